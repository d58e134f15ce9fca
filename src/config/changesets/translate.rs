//! Says in `monochange.toml` what the Changesets config says.

use serde_json::Value;

use super::file::{ChangelogOptions, File, Hook, PrivatePackages, WithOptions};
use crate::config::{NamePattern, Preset};
use crate::diagnostic::Problem;
use crate::ecosystem::Ecosystem;
use crate::text::Span;

/// Something that `mc` does otherwise. None changes a version or a tag.
#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum Difference {
    #[error("`mc` does not run the changelog generator `{0}`, and writes Changesets' git layout")]
    #[diagnostic(
        severity(Warning),
        help("to silence this, use `@changesets/cli/changelog` or `@changesets/changelog-github`")
    )]
    Generator(String),
    #[error("`mc` cannot use the changelog option `{0}`, and leaves it out")]
    #[diagnostic(
        severity(Warning),
        help(
            "it knows `repo` (\"owner/name\"), `disableThanks` (true or false) and `template` (text)"
        )
    )]
    Option(String),
    #[error("`mc release` does not commit")]
    #[diagnostic(severity(Warning), help("run `mc commit-release` in its place"))]
    Commit,
    #[error("`mc` does not support staged publishing")]
    #[diagnostic(
        severity(Warning),
        help("keep `changeset publish` for that; versions and tags are the same")
    )]
    Staging,
}

/// The text of a TOML file, table by table.
struct Toml(String);

impl Toml {
    fn table(&mut self, name: &str) -> &mut Self {
        self.0.extend(["\n[", name, "]\n"]);
        self
    }

    /// Left out if there is no value.
    fn set(&mut self, key: &str, value: Option<impl serde::Serialize>) -> &mut Self {
        if let Some(value) = value.and_then(|value| toml::Value::try_from(value).ok()) {
            self.0.extend([key, " = ", &value.to_string(), "\n"]);
        }
        self
    }
}

pub(super) fn to_toml(
    file: &File,
    preset: Preset,
    warn: &mut impl FnMut(Span, Difference),
) -> String {
    let mut toml = Toml("# Translated from .changeset/config.json, which `mc` no longer reads once this file exists.\n".into());
    policy(&mut toml, file, preset);
    changelog(&mut toml, file, warn);
    snapshot(&mut toml, file);
    for (kind, groups) in [("fixed", &file.fixed), ("linked", &file.linked)] {
        for (index, packages) in groups.iter().enumerate() {
            let key = if kind == "fixed" { "separate" } else { "linked" };
            toml.table(&format!("group.{kind}-{}", index + 1))
                .set("packages", Some(names(packages, preset)))
                .set(key, Some(true));
        }
    }
    branches(&mut toml, file);
    toml.0 += "\n# Changesets releases only JavaScript packages.";
    toml.table("ecosystems").set("npm.publish.access", file.access);
    for ecosystem in Ecosystem::ALL.into_iter().filter(|ecosystem| *ecosystem != Ecosystem::Npm) {
        toml.set(&format!("{ecosystem}.enabled"), Some(false));
    }

    if let Some(commit) =
        file.commit.as_ref().filter(|commit| !matches!(***commit, Hook::Bool(false)))
    {
        warn(commit.span(), Difference::Commit);
    }
    if let Some(staged) = file.staged_publishing.as_ref().filter(|staged| ***staged) {
        warn(staged.span(), Difference::Staging);
    }
    toml.0
}

/// A list that only takes names out starts from all of them, but in generation 3 from none.
fn names(patterns: &[String], preset: Preset) -> &[String] {
    let only_negations = patterns.iter().all(|pattern| NamePattern::negated(pattern).is_some());
    if only_negations && preset == Preset::Changesets3 { &[] } else { patterns }
}

fn branches(toml: &mut Toml, file: &File) {
    if file.base_branch.is_some() || file.changed_file_patterns.is_some() {
        toml.table("changesets.affected")
            .set("base", file.base_branch.as_ref())
            .set("package_paths", file.changed_file_patterns.as_ref());
    }
    if toml.0.contains("\n[source]\n") {
        let base = file.base_branch.as_deref().map(|base| base.trim_start_matches("origin/"));
        if base.is_some() {
            toml.table("source.pull_requests").set("base", base);
        }
        toml.0 += "\n# Changesets tags and publishes from any branch.";
        toml.table("source.releases")
            .set("branches", base.map(|base| [base]))
            .set("enforce_for_tags", Some(false))
            .set("enforce_for_publish", Some(false));
    }
}

fn policy(toml: &mut Toml, file: &File, preset: Preset) {
    let (private, tag_private) = match &file.private_packages {
        None => (None, None),
        Some(PrivatePackages::Bool(both)) => (Some(*both), Some(*both)),
        Some(PrivatePackages::Table(table)) => (table.version, table.tag),
    };
    let only_out_of_range = file.experimental.only_update_peer_dependents_when_out_of_range;
    toml.table("policy")
        .set("preset", Some(preset))
        .set("dependents", file.experimental.update_internal_dependents)
        .set(
            "peer_dependents",
            (only_out_of_range && preset == Preset::Changesets2).then_some("major-out-of-range"),
        )
        .set("update_peer_ranges", only_out_of_range.then_some(false))
        .set("update_ranges", file.update_internal_dependencies)
        .set(
            "workspace_protocol_only",
            file.bump_versions_with_workspace_protocol_only.then_some(true),
        )
        .set("private", private)
        .set("tag_private", tag_private)
        .set("ignore", Some(names(&file.ignore, preset)).filter(|patterns| !patterns.is_empty()));
}

fn snapshot(toml: &mut Toml, file: &File) {
    let older_key = file.experimental.use_calculated_version_for_snapshots.then_some(true);
    let calculated = file.snapshot.use_calculated_version.or(older_key);
    let template = file.snapshot.prerelease_template.as_ref();
    if calculated.is_some() || template.is_some() {
        toml.table("snapshot")
            .set("use_calculated_version", calculated)
            .set("prerelease_template", template);
    }
}

fn changelog(toml: &mut Toml, file: &File, warn: &mut impl FnMut(Span, Difference)) {
    let mut style = Toml(String::new());
    style.set("formatted", (file.prettier == false || file.format == false).then_some(false));
    generator(toml, &mut style, file, warn);
    if !style.0.is_empty() {
        toml.table("changelog.changesets").0 += &style.0;
    }
}

fn generator(
    toml: &mut Toml,
    style: &mut Toml,
    file: &File,
    warn: &mut impl FnMut(Span, Difference),
) {
    let Some(changelog) = &file.changelog else { return };
    let (generator, options): (&str, Option<&ChangelogOptions>) = match &**changelog {
        Hook::Bool(enabled) => {
            toml.table("defaults").set("changelog", Some(enabled));
            return;
        }
        Hook::Text(generator) => (generator, None),
        Hook::List(WithOptions(generator, options)) => (generator, options.as_ref()),
    };
    match generator {
        "@changesets/cli/changelog" | "@changesets/changelog-git" => {}
        "@changesets/changelog-github" => {
            toml.table("defaults").set("changelog.format", Some("changesets_github"));
            for (name, value) in options.into_iter().flatten() {
                let slug = value.as_str().and_then(|slug| slug.split_once('/'));
                match (name.as_str(), value, slug) {
                    ("repo", _, Some((owner, repo))) => {
                        toml.table("source").set("owner", Some(owner)).set("repo", Some(repo));
                    }
                    ("disableThanks", Value::Bool(disabled), _) => {
                        style.set("thanks", disabled.then_some(false));
                    }
                    ("template", Value::String(template), _) => {
                        style.set("template", Some(template));
                    }
                    _ => warn(changelog.span(), Difference::Option(name.clone())),
                }
            }
        }
        other => warn(changelog.span(), Difference::Generator(other.into())),
    }
}
