//! Which rules run on which file, at which level and with which options.
//!
//! Later settings win: `use` in order, `rules`, then each matching scope's `use` and `rules`.

use std::borrow::Cow;

use indexmap::IndexMap;
use relative_path::RelativePath;

use super::options::Options;
use super::{Level, PRESETS, Preset, Rule};
use crate::config::{Lints, RuleKey, RuleTables, Selector};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Severity, Suggestion};
use crate::glob::Glob;
use crate::text::{Literal, Span, Spanned};
use crate::version::Bump;
use crate::workspace::{Change, Package, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum LevelError {
    #[error("there is no {kind} `{name}`")]
    #[diagnostic(severity(Warning), help("{suggestion}"))]
    Unknown { kind: &'static str, name: String, suggestion: Suggestion },
    #[error("this is no value for `{option}`")]
    #[diagnostic(help("write {wanted}"))]
    Misfit { option: &'static str, wanted: String },
}

/// A file to lint.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Manifest(&'a Package),
    Changeset(&'a Change),
}

impl<'a> Subject<'a> {
    pub(super) fn path(self) -> &'a RelativePath {
        match self {
            Self::Manifest(package) => package.manifest.path(),
            Self::Changeset(change) => change.changeset.path(),
        }
    }
}

/// A rule as it runs.
#[derive(Clone, Debug)]
pub(super) struct Active {
    pub(super) rule: &'static Rule,
    pub(super) level: Level,
    pub(super) options: Options,
}

type ActiveRules = IndexMap<String, Active>;

/// What one preset or one line of `rules` says about one rule.
struct Layer {
    id: String,
    rule: &'static Rule,
    level: Option<Level>,
    /// `None` for a bare level, which drops the earlier options.
    options: Option<Options>,
}

pub(super) struct Levels<'a> {
    workspace: &'a Workspace,
    base: ActiveRules,
    scopes: Vec<(&'a Selector, Vec<Layer>)>,
}

impl<'a> Levels<'a> {
    pub(super) fn new(workspace: &'a Workspace, problems: &mut Diagnostics) -> Self {
        let mut levels = Self { workspace, base: ActiveRules::new(), scopes: Vec::new() };
        let Some(lints) = &workspace.config.lints else {
            // A config that does not load may well have a `[lints]`.
            if workspace.config.problems.has_errors() {
                return levels;
            }
            // Advice that nobody asked for must not fail a build.
            let recommended = PRESETS.iter().filter(|preset| {
                preset.id.ends_with("/recommended") && !preset.id.starts_with("changesets/")
            });
            let layers = recommended
                .flat_map(preset_layers)
                .map(|layer| Layer { level: Some(Level::Warning), ..layer });
            apply(&mut levels.base, &layers.collect::<Vec<_>>());
            return levels;
        };
        let mut reader = Reader { workspace, problems };
        apply(&mut levels.base, &reader.layers(&lints.presets, &lints.rules));
        for scope in &lints.scopes {
            reader.check_ids(&scope.selector);
            levels.scopes.push((&scope.selector, reader.layers(&scope.presets, &scope.rules)));
        }
        levels
    }

    pub(super) fn of(&self, subject: Subject) -> Cow<'_, ActiveRules> {
        if self.workspace.config.lints.as_ref().is_some_and(|lints| !covers(lints, subject)) {
            return Cow::default();
        }
        let mut rules = Cow::Borrowed(&self.base);
        for (_, layers) in
            self.scopes.iter().filter(|(selector, _)| self.selects(selector, subject))
        {
            apply(rules.to_mut(), layers);
        }
        rules
    }

    /// A changeset is selected by its own path, and by any package that it names.
    fn selects(&self, selector: &Selector, subject: Subject) -> bool {
        let workspace = self.workspace;
        let is_among = |ids: &[Spanned<String>], id: Option<&str>| {
            ids.is_empty() || ids.iter().any(|listed| Some(listed.as_str()) == id)
        };
        let fits = |package: &Package| {
            let publishable = !package.manifest.private && package.manifest.name.is_some();
            (selector.ecosystems.is_empty() || selector.ecosystems.contains(&package.ecosystem()))
                && (selector.paths.is_empty()
                    || any_covers(&selector.paths, package.manifest.path())
                    || any_covers(&selector.paths, subject.path()))
                && is_among(&selector.package_ids, Some(package.id()))
                && is_among(
                    &selector.group_ids,
                    package.group.map(|group| workspace[group].id.as_str()),
                )
                && selector.managed.is_none_or(|managed| managed == package.is_managed())
                && selector.private.is_none_or(|private| private == package.manifest.private)
                && selector.publishable.is_none_or(|wanted| wanted == publishable)
        };
        match subject {
            Subject::Manifest(package) => fits(package),
            Subject::Changeset(change) => change
                .aims
                .iter()
                .flat_map(|aim| workspace.members(aim.target))
                .any(|member| fits(&workspace[*member])),
        }
    }
}

/// `include` lists manifests, so it does not keep changesets out.
fn covers(lints: &Lints, subject: Subject) -> bool {
    let included = lints.include.is_empty()
        || matches!(subject, Subject::Changeset(_))
        || any_covers(&lints.include, subject.path());
    included && !any_covers(&lints.exclude, subject.path())
}

fn any_covers(patterns: &[Glob], path: &RelativePath) -> bool {
    patterns.iter().any(|pattern| pattern.covers(path))
}

fn apply(rules: &mut ActiveRules, layers: &[Layer]) {
    for Layer { id, rule, level, options } in layers {
        // Whoever gives options to a rule that nothing turned on wants it on.
        let active = rules.entry(id.clone()).or_insert(Active {
            rule,
            level: Level::Error,
            options: Options::default(),
        });
        active.level = level.unwrap_or(active.level);
        match options {
            Some(options) => active.options.0.extend(options.0.clone()),
            None => active.options.0.clear(),
        }
    }
}

fn preset_layers(preset: &Preset) -> impl Iterator<Item = Layer> {
    preset.members().filter_map(|member| {
        let options =
            (!member.options.is_empty()).then(|| Options(member.options.into_iter().collect()));
        Some(Layer {
            rule: Rule::find(&member.id)?,
            id: member.id,
            level: Some(member.level),
            options,
        })
    })
}

/// Checks `[lints]` against the rules that exist.
struct Reader<'a> {
    workspace: &'a Workspace,
    problems: &'a mut Diagnostics,
}

impl Reader<'_> {
    fn layers(&mut self, presets: &[Spanned<String>], rules: &RuleTables) -> Vec<Layer> {
        let mut layers = Vec::new();
        for id in presets {
            match Preset::find(id) {
                Some(preset) => layers.extend(preset_layers(preset)),
                None => self.report(
                    id.span(),
                    unknown("preset", id, PRESETS.iter().map(|preset| preset.id)),
                ),
            }
        }
        layers.extend(rules.iter().filter_map(|(id, key)| self.layer(id, key)));
        layers
    }

    fn layer(&mut self, id: &str, key: &Spanned<RuleKey>) -> Option<Layer> {
        let rule = self.rule(id).map_err(|error| self.report(key.span(), error)).ok()?;
        let mut layer = Layer { id: id.to_owned(), rule, level: None, options: None };
        match &**key {
            RuleKey::Text(level) => layer.level = Some(self.level(level, key.span())?),
            RuleKey::Table(table) => {
                let options = layer.options.insert(Options::default());
                for (name, value) in table {
                    match (rule.options.iter().find(|setting| setting.name == name), &**value) {
                        (None, Literal::Text(level)) if name == "level" => {
                            layer.level = Some(self.level(level, value.span())?);
                        }
                        (None, _) => self.report(
                            value.span(),
                            unknown(
                                "option",
                                name,
                                rule.options.iter().map(|setting| setting.name).chain(["level"]),
                            ),
                        ),
                        (Some(setting), literal) if setting.accepts(literal) => {
                            options.0.insert(setting.name, literal.clone());
                        }
                        (Some(setting), _) => self.report(
                            value.span(),
                            LevelError::Misfit { option: setting.name, wanted: setting.takes() },
                        ),
                    }
                }
            }
        }
        Some(layer)
    }

    fn rule(&self, id: &str) -> Result<&'static Rule, LevelError> {
        let rule = Rule::find(id).ok_or_else(|| LevelError::Unknown {
            kind: "rule",
            name: id.into(),
            suggestion: Rule::suggest(id),
        })?;
        let Some(parameter) = rule.parameter(id) else { return Ok(rule) };
        let groups = self.workspace.groups.iter().map(|group| &group.settings);
        let settings = groups.chain(self.workspace.packages().filter_map(Package::settings));
        let (kind, valid): (_, indexmap::IndexSet<_>) = if rule.id.ends_with("<type>") {
            (
                "change type",
                settings
                    .flat_map(|settings| settings.types.iter().map(|kind| kind.name.as_str()))
                    .collect(),
            )
        } else {
            ("bump", Bump::NAMES.into())
        };
        if valid.contains(parameter) { Ok(rule) } else { Err(unknown(kind, parameter, valid)) }
    }

    fn level(&mut self, name: &str, span: Span) -> Option<Level> {
        let level = Level::parse(name);
        if level.is_none() {
            self.report(
                span,
                Diagnostic::new(unknown("level", name, Level::NAMES))
                    .with_severity(Severity::Error),
            );
        }
        level
    }

    fn check_ids(&mut self, selector: &Selector) {
        let workspace = self.workspace;
        let packages: Vec<_> = workspace.packages.iter().map(Package::id).collect();
        let groups: Vec<_> = workspace.groups.iter().map(|group| group.id.as_str()).collect();
        for (kind, ids, valid) in
            [("package", &selector.package_ids, packages), ("group", &selector.group_ids, groups)]
        {
            for id in ids.iter().filter(|id| !valid.contains(&id.as_str())) {
                self.report(id.span(), unknown(kind, id, &valid));
            }
        }
    }

    fn report(&mut self, span: Span, problem: impl Into<Diagnostic>) {
        self.problems.push(self.workspace.config.report(span, problem));
    }
}

fn unknown(
    kind: &'static str,
    name: &str,
    valid: impl IntoIterator<Item = impl AsRef<str>>,
) -> LevelError {
    LevelError::Unknown { kind, name: name.into(), suggestion: Suggestion::new(name, valid) }
}
