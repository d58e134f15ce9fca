//! The changesets that wait for release, sorted by the ledger and resolved against the packages.

use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::lookup::LookupError;
use super::{Target, Workspace};
use crate::changeset::{self, Changeset};
use crate::config::{ChangeType, Config, Preset};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Severity, Suggestion};
use crate::ledger::{Ledger, Verdict};
use crate::prerelease;
use crate::text::{Files, Span, Spanned};
use crate::version::{Bump, Version};

#[derive(Debug, Problem, thiserror::Error)]
enum ChangeError {
    #[error("`{word}` is no bump")]
    #[diagnostic(help("{suggestion}"))]
    UnknownBump { word: String, suggestion: Suggestion },
    #[error("`{word}` is no bump, nor a type that `{id}` may use")]
    #[diagnostic(help("{suggestion}"))]
    UnknownType { word: String, id: String, suggestion: Suggestion },
    #[error("`{word}` is no type that `{id}` may use")]
    #[diagnostic(help("{suggestion}; `extra_changelog_sections` in `monochange.toml` adds types"))]
    UnknownComment { word: String, id: String, suggestion: Suggestion },
    #[error("`{0}` is not a valid version")]
    #[diagnostic(help("write it with three numbers, as in `\"2.0.0\"`"))]
    InvalidVersion(String),
    #[error("`{id}` has no version to raise")]
    #[diagnostic(help("give it one in `{manifest}`, or take it out of this changeset"))]
    Versionless { id: String, manifest: String },
    #[error("`{id}` has a dynamic version, which `{manifest}` does not hold")]
    #[diagnostic(help(
        "give the package a `versioned_files` entry whose `regex` or `format` finds it, or `version_source = \"tag\"`"
    ))]
    Dynamic { id: String, manifest: String },
    #[error("a different changeset named `{id}` was already released, as `{list}` records")]
    #[diagnostic(help(
        "rename this file if it is a new change, or delete it if it is that one, reworded"
    ))]
    NameReused { id: String, list: RelativePathBuf },
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct ChangeIndex(pub(crate) usize);

#[derive(Debug, Default)]
pub(crate) struct Pending {
    /// What has not shipped yet, in order of id.
    pub(crate) changes: Vec<Change>,
    /// Copies of what has shipped, which the next release deletes.
    pub(crate) released: Vec<Shipped>,
    /// New changesets under a name that has shipped.
    pub(crate) reused: Vec<Shipped>,
    pub(crate) ledger: Ledger,
    /// What is wrong with the files themselves.
    pub(crate) problems: Diagnostics,
}

impl Pending {
    /// An error for each placeholder of a template that is still there.
    pub(crate) fn unfilled(&self) -> Diagnostics {
        self.changes.iter().flat_map(|change| change.changeset.unfilled()).collect()
    }

    pub(crate) fn carried(&self) -> impl Iterator<Item = &Change> {
        self.changes.iter().filter(|change| change.carried)
    }
}

/// A changeset whose id is in the ledger, or is that of one which a prerelease has moved aside.
#[derive(Debug)]
pub(crate) struct Shipped {
    pub(crate) changeset: Changeset,
    pub(crate) list: RelativePathBuf,
}

impl Shipped {
    pub(crate) fn report_reuse(&self) -> Diagnostic {
        let error =
            ChangeError::NameReused { id: self.changeset.id.clone(), list: self.list.clone() };
        Diagnostic::new(error).in_file(self.changeset.path())
    }
}

/// A changeset, with its names resolved.
#[derive(Debug)]
pub(crate) struct Change {
    pub(crate) index: ChangeIndex,
    pub(crate) changeset: Changeset,
    pub(crate) aims: Vec<Aim>,
    /// Whether a prerelease had it already. It waits for the stable release.
    pub(crate) carried: bool,
}

/// What a change asks for one package or group.
#[derive(Debug)]
pub(crate) struct Aim {
    pub(crate) target: Target,
    /// As written, else the type's, else what the explicit version amounts to.
    pub(crate) bump: Bump,
    pub(crate) change_type: Option<Arc<ChangeType>>,
    pub(crate) version: Option<Spanned<Version>>,
    pub(crate) caused_by: Vec<Target>,
    /// The whole entry in the changeset.
    pub(crate) span: Span,
}

/// What can be read while the packages are still being discovered.
pub(super) struct Unresolved {
    changesets: Vec<Changeset>,
    ledger: Ledger,
    problems: Diagnostics,
}

impl Unresolved {
    pub(super) fn read(files: &Files, config: &Config, in_series: bool) -> Self {
        let mut problems = Diagnostics::default();
        let mut changesets =
            Changeset::read_all(files, RelativePath::new(changeset::FOLDER), &mut problems);
        if in_series || config.policy.preset == Preset::Changesets3 {
            let aside = Changeset::read_all(files, prerelease::FOLDER.as_ref(), &mut problems);
            if !aside.is_empty() {
                // Of two with one id, the one that has shipped comes first.
                changesets.splice(..0, aside);
                changesets.sort_by(|a, b| a.id.cmp(&b.id));
            }
        }
        let ledger = if config.ledger.enabled {
            Ledger::read(files, &mut problems)
        } else {
            Ledger::default()
        };
        Self { changesets, ledger, problems }
    }

    pub(super) fn resolve(self, workspace: &Workspace) -> Pending {
        let mut pending =
            Pending { ledger: self.ledger, problems: self.problems, ..Pending::default() };
        for mut changeset in self.changesets {
            let before = pending.changes.last().map(|change| &change.changeset);
            let verdict = match before
                .filter(|before| before.id == changeset.id && prerelease::is_aside(before))
            {
                Some(twin) if twin.fingerprint() == changeset.fingerprint() => {
                    Verdict::Released(twin.path().into())
                }
                Some(twin) => Verdict::NameReused(twin.path().into()),
                None => pending.ledger.judge(&changeset),
            };
            match verdict {
                Verdict::Released(list) => pending.released.push(Shipped { changeset, list }),
                Verdict::NameReused(list) => pending.reused.push(Shipped { changeset, list }),
                Verdict::New => {
                    let aims = workspace.aims(&mut changeset, &mut pending.problems);
                    pending.changes.push(Change {
                        index: ChangeIndex(pending.changes.len()),
                        carried: workspace.carries(&changeset),
                        changeset,
                        aims,
                    });
                }
            }
        }
        if workspace.config.policy.preset == Preset::Changesets3 {
            // Its changelogs tell the new changes first, then those of the series.
            pending.changes.sort_by_key(|change| prerelease::is_aside(&change.changeset));
            for (index, change) in pending.changes.iter_mut().enumerate() {
                change.index = ChangeIndex(index);
            }
        }
        pending
    }
}

impl Workspace {
    fn carries(&self, changeset: &Changeset) -> bool {
        self.series.as_ref().is_some_and(|series| series.carries(changeset))
    }

    /// Resolves the targets of `changeset`. A faulty one is reported and left out.
    pub(crate) fn aims(&self, changeset: &mut Changeset, problems: &mut Diagnostics) -> Vec<Aim> {
        // To Changesets a comment is text, and its presets write what it would.
        if !self.config.policy.is_changesets() {
            changeset.take_type_comments();
        }
        let (mut faults, carried) = (Vec::new(), self.carries(changeset));
        let mut aims: Vec<_> = changeset
            .targets
            .iter()
            .filter_map(|target| Some((target, self.aim(target, carried, &mut faults)?)))
            .collect();
        if let Some(word) = changeset.type_comments.first() {
            faults.extend(self.give_type(word, &mut aims).map(|fault| (word.span(), fault.into())));
        }
        problems
            .extend(faults.into_iter().map(|(span, fault)| changeset.source.report(span, fault)));
        problems.extend(changeset.rival_types().chain(changeset.conflict()));
        aims.into_iter().map(|(_, aim)| aim).collect()
    }

    /// Gives the type `word` to each entry that names none. The bumps stay as they are.
    fn give_type(&self, word: &str, aims: &mut [(&changeset::Target, Aim)]) -> Option<ChangeError> {
        let types = |aim: &Aim| &self.settings(aim.target).types;
        // A word that no package knows is a mistake, even where none needs it.
        let is_known = aims.iter().any(|(_, aim)| types(aim).get(word).is_some());
        for (written, aim) in aims {
            match types(aim).get(word) {
                _ if is_known && written.names_a_type() => {}
                Some(found) => aim.change_type = Some(Arc::clone(found)),
                None => {
                    let (id, suggestion) = (written.id.to_string(), types(aim).suggest(word));
                    return Some(ChangeError::UnknownComment { word: word.into(), id, suggestion });
                }
            }
        }
        None
    }

    fn aim(
        &self,
        written: &changeset::Target,
        carried: bool,
        faults: &mut Vec<(Span, Diagnostic)>,
    ) -> Option<Aim> {
        let known_faults = faults.len();
        let mut find = |id: &Spanned<String>| {
            let found = self.find(id).map_err(|error| {
                // A package may be deleted during a series, after its notes have shipped.
                let is_gone = carried && matches!(error, LookupError::Unknown { .. });
                let severity = if is_gone { Severity::Warning } else { Severity::Error };
                faults.push((id.span(), Diagnostic::new(error).with_severity(severity)));
            });
            found.ok()?
        };
        let target = find(&written.id);
        let caused_by = written.caused_by.iter().filter_map(find).collect();

        let mut fail =
            |at: &Spanned<String>, error: ChangeError| faults.push((at.span(), error.into()));
        let bump = written.bump.as_ref().and_then(|word| {
            Bump::parse(word).or_else(|| {
                fail(
                    word,
                    ChangeError::UnknownBump {
                        word: word.to_string(),
                        suggestion: Suggestion::new(word, Bump::NAMES),
                    },
                );
                None
            })
        });
        let target = target?;
        let types = &self.settings(target).types;
        let change_type = written.change_type.as_ref().and_then(|word| {
            types.get(word).cloned().or_else(|| {
                fail(
                    word,
                    ChangeError::UnknownType {
                        word: word.to_string(),
                        id: written.id.to_string(),
                        suggestion: types.suggest(word),
                    },
                );
                None
            })
        });
        let version = written.version.as_ref().and_then(|text| {
            let version = Version::parse(text)
                .map_err(|_| fail(text, ChangeError::InvalidVersion(text.to_string())));
            Some(Spanned::new(version.ok()?, text.span()))
        });

        let current =
            self.members(target).iter().filter_map(|member| self[*member].version()).max();
        let inferred =
            version.as_ref().zip(current).map(|(version, current)| Bump::between(current, version));
        let bump = bump.or(change_type.as_ref().map(|change_type| change_type.bump));
        // An explicit version moves the package, whatever else is written.
        let bump = bump.filter(|bump| *bump != Bump::None).or(inferred).unwrap_or_default();
        // Changesets holds such a change, as it does for an ignored package.
        let needs_version = bump != Bump::None && !self.config.policy.is_changesets();
        if let (Target::Package(package), None, true) = (target, current, needs_version) {
            let manifest = self[package].manifest_path().to_owned();
            let id = written.id.to_string();
            let error = if self[package].has_dynamic_version() {
                ChangeError::Dynamic { id, manifest }
            } else {
                ChangeError::Versionless { id, manifest }
            };
            fail(&written.id, error);
        }
        let span = written.id.span().start..written.span.end;
        let is_sound =
            faults[known_faults..].iter().all(|(_, fault)| fault.severity() != Severity::Error);
        is_sound.then_some(Aim { target, bump, change_type, version, caused_by, span })
    }
}
