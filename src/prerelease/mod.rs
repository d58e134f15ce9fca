//! A series of prereleases, from `mc pre enter` to the stable release that ends it.
//!
//! A prerelease does not use its changesets up. The series *carries* them, so that the next
//! prerelease knows what is new, and the stable release ships them all. Only that one writes to
//! the ledger.

mod numbering;
mod snapshot;
mod state;
mod switch;

use relative_path::RelativePath;
use serde::{Deserialize, Serialize};

pub(crate) use snapshot::Snapshot;
pub(crate) use switch::{enter, exit};

use self::state::{Keeper, Progress, State};
use crate::changeset::Changeset;
use crate::clock;
use crate::config::{Base, Config, Numbering, PrereleaseTable};
use crate::diagnostic::{Diagnostic, Problem, Result};
use crate::text::{Draft, Files};
use crate::version::Version;

/// Where the state of a series is, outside a Changesets repository.
pub(crate) const STATE_FILE: &str = ".monochange/prerelease-state.json";

/// Where the carried changesets wait, in a series that moves them aside.
pub(crate) const FOLDER: &str = ".changeset/pre";

#[derive(Debug, Problem, thiserror::Error)]
#[error("`[prerelease]` has `base = \"fixed\"`, but no `base_version`")]
#[diagnostic(help("add one, as in `base_version = \"2.0.0\"`"))]
struct NoBaseVersion;

/// What the next release of a series is.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    /// One more prerelease.
    Pre,
    /// The stable one.
    Exit,
}

#[derive(Debug)]
pub(crate) struct Series {
    pub(crate) mode: Mode,
    pub(crate) channel: String,
    pub(crate) settings: PrereleaseTable,
    /// The date that stands in place of the counter, if the numbering asks for one.
    stamp: Option<String>,
    state: State,
}

impl Series {
    /// The series that is on, if one is.
    pub(crate) fn read(files: &Files, config: &Config) -> Result<Option<Self>> {
        let (state, settings) = (State::read(files, config)?, config.prerelease());
        let (mode, channel) = match (settings.switch(), &state.channel) {
            (Some(_), _) => (Mode::Pre, settings.channel().to_owned()),
            // A state without a mode is one that the config began, and has now switched off.
            (None, Some(channel)) => (state.mode.unwrap_or(Mode::Exit), channel.clone()),
            (None, None) => return Ok(None),
        };
        if settings.base == Base::Fixed && settings.base_version.is_none() {
            return Err(Diagnostic::new(NoBaseVersion)
                .in_file(crate::config::FILE.as_ref())
                .into());
        }
        let stamp = match settings.numbering {
            Numbering::Increment => None,
            Numbering::Date => Some(clock::now()?.strftime("%Y%m%d").to_string()),
            Numbering::Datetime => Some(clock::now()?.strftime("%Y%m%d%H%M").to_string()),
        };
        Ok(Some(Self { mode, channel, settings, stamp, state }))
    }

    /// The file that holds its state.
    pub(crate) fn path(&self) -> &'static RelativePath {
        self.state.keeper.path().as_ref()
    }

    /// Whether a prerelease of this series had `changeset`.
    pub(crate) fn carries(&self, changeset: &Changeset) -> bool {
        is_aside(changeset) || self.state.changesets.contains(&changeset.id)
    }

    /// Whether the series moved the package that monochange's JSON calls `key`. Changesets does
    /// not keep track, and takes every prerelease for its own.
    pub(crate) fn has_moved(&self, key: &str) -> bool {
        self.state.keeper == Keeper::Changesets || self.progress(key).is_some()
    }

    pub(crate) fn progress(&self, key: &str) -> Option<&Progress> {
        self.state.packages.get(key)
    }

    /// Notes a prerelease of `new` changesets, after the `carried` ones.
    pub(crate) fn record<'a>(
        &self,
        carried: &[&Changeset],
        new: &[&Changeset],
        packages: impl Iterator<Item = Step<'a>>,
        groups: impl Iterator<Item = Step<'a>>,
        draft: &mut Draft,
    ) {
        let stay = self.settings.keep_changesets && self.state.lists_changesets;
        for changeset in new.iter().filter(|_| !stay) {
            let name = changeset.path().file_name().expect("a changeset is a file");
            draft.delete(&changeset.source);
            draft.create(RelativePath::new(FOLDER).join(name), changeset.source.text());
        }
        let listed = carried.iter().chain(new.iter().filter(|_| stay));
        let listed = listed.filter(|changeset| !is_aside(changeset));
        let mut state = self.state.clone();
        state.changesets = listed.map(|changeset| changeset.id.clone()).collect();
        state.channel = Some(self.channel.clone());
        if self.settings.switch().is_some() {
            state.mode = (state.keeper == Keeper::Changesets).then_some(Mode::Pre);
        }
        packages.for_each(|step| Progress::note(&mut state.packages, step));
        groups.for_each(|step| Progress::note(&mut state.groups, step));
        state.save(&self.settings, draft);
    }

    /// Removes the state.
    pub(crate) fn end(&self, draft: &mut Draft) {
        self.state.source.iter().for_each(|source| draft.delete(source));
    }
}

/// What one prerelease does to a package or a group.
pub(crate) struct Step<'a> {
    pub(crate) key: String,
    pub(crate) from: &'a Version,
    pub(crate) to: &'a Version,
}

/// Whether a prerelease has moved `changeset` to [`FOLDER`].
pub(crate) fn is_aside(changeset: &Changeset) -> bool {
    changeset.path().parent() == Some(RelativePath::new(FOLDER))
}
