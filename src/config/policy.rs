//! `[policy]`: the rules by which one planner serves monochange's users and Changesets' alike.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::NamePattern;
use crate::ecosystem::Requirement;
use crate::version::{Bump, Dialect, ZeroMajor};

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
pub(crate) enum Preset {
    #[default]
    #[serde(rename = "monochange")]
    Monochange,
    #[serde(rename = "changesets-2")]
    Changesets2,
    #[serde(rename = "changesets-3")]
    Changesets3,
}

/// When a package is released because a dependency is.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Dependents {
    Always,
    OutOfRange,
}

/// What a package gets when a peer dependency moves by a minor or a major.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PeerDependents {
    AsOthers,
    Major,
    /// A major, but only if the peer also leaves the range.
    MajorOutOfRange,
}

/// The preset, with the keys of the table laid over it.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(from = "PolicyTable")]
#[expect(clippy::struct_excessive_bools, reason = "each is a key of the table")]
pub(crate) struct Policy {
    pub(crate) preset: Preset,
    pub(crate) zero_major: ZeroMajor,
    pub(crate) dependents: Dependents,
    pub(crate) dev_dependents: bool,
    pub(crate) peer_dependents: PeerDependents,
    pub(crate) private: bool,
    pub(crate) tag_private: bool,
    pub(crate) ignore: Vec<NamePattern>,
    pub(crate) update_ranges: Bump,
    pub(crate) update_peer_ranges: bool,
    pub(crate) workspace_protocol_only: bool,
    pub(crate) max_bump: Option<Bump>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct PolicyTable {
    /// The tool whose rules apply. Any other key overrides one of them.
    preset: Preset,
    /// What a bump means below 1.0.0.
    zero_major: Option<ZeroMajor>,
    /// When a package is released because a dependency is.
    dependents: Option<Dependents>,
    /// Whether a development dependency counts.
    dev_dependents: Option<bool>,
    /// What a package gets when a peer dependency moves by a minor or a major.
    peer_dependents: Option<PeerDependents>,
    /// Whether private packages are versioned.
    private: Option<bool>,
    /// Whether a private package that was discovered is tagged.
    tag_private: Option<bool>,
    /// Patterns for packages that are never versioned.
    ignore: Vec<NamePattern>,
    /// The least bump after which a released dependent's range follows although it still holds.
    update_ranges: Option<Bump>,
    /// Whether a peer range follows although it still holds.
    update_peer_ranges: Option<bool>,
    /// Whether only `workspace:` ranges lead to members.
    workspace_protocol_only: bool,
    /// A plan with a higher bump is refused, unless `--allow-bump` is given.
    max_bump: Option<Bump>,
}

impl Policy {
    fn of(preset: Preset) -> Self {
        let monochange = preset == Preset::Monochange;
        Self {
            preset,
            zero_major: if monochange { ZeroMajor::Shift } else { ZeroMajor::Literal },
            dependents: if monochange { Dependents::Always } else { Dependents::OutOfRange },
            dev_dependents: monochange,
            peer_dependents: match preset {
                Preset::Changesets2 => PeerDependents::Major,
                Preset::Monochange | Preset::Changesets3 => PeerDependents::AsOthers,
            },
            private: preset != Preset::Changesets3,
            tag_private: monochange,
            ignore: Vec::new(),
            update_ranges: Bump::Patch,
            update_peer_ranges: true,
            workspace_protocol_only: false,
            max_bump: None,
        }
    }

    pub(crate) fn is_changesets(&self) -> bool {
        self.preset != Preset::Monochange
    }

    /// Whether a note without a bump waits until one of its packages is released.
    pub(crate) fn holds_notes(&self) -> bool {
        self.preset == Preset::Monochange
    }

    /// Whether a range that misses the current version still makes a dependent.
    pub(crate) fn follows_stale_ranges(&self) -> bool {
        self.preset == Preset::Monochange
    }

    /// Whether a range that names a member is the release's business.
    pub(crate) fn covers(&self, requirement: &Requirement) -> bool {
        !self.workspace_protocol_only
            || requirement.dialect != Dialect::Npm
            || requirement.field.value.starts_with("workspace:")
    }

    /// Whether a prerelease version stays one when only a dependency moves it.
    pub(crate) fn keeps_prereleases(&self) -> bool {
        self.preset == Preset::Monochange
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::of(Preset::default())
    }
}

impl From<PolicyTable> for Policy {
    fn from(table: PolicyTable) -> Self {
        let preset = Self::of(table.preset);
        Self {
            preset: table.preset,
            zero_major: table.zero_major.unwrap_or(preset.zero_major),
            dependents: table.dependents.unwrap_or(preset.dependents),
            dev_dependents: table.dev_dependents.unwrap_or(preset.dev_dependents),
            peer_dependents: table.peer_dependents.unwrap_or(preset.peer_dependents),
            private: table.private.unwrap_or(preset.private),
            tag_private: table.tag_private.unwrap_or(preset.tag_private),
            ignore: table.ignore,
            update_ranges: table.update_ranges.unwrap_or(preset.update_ranges),
            update_peer_ranges: table.update_peer_ranges.unwrap_or(preset.update_peer_ranges),
            workspace_protocol_only: table.workspace_protocol_only,
            max_bump: table.max_bump,
        }
    }
}

/// `bump_propagation`, as written.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum PropagationKey {
    Inherit,
    None,
    Patch,
    Minor,
    Major,
}

/// What the dependents of a package get when it is released.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Propagation {
    Fixed(Bump),
    Inherit { max: Bump },
}

impl Propagation {
    pub(super) fn new(key: PropagationKey, max: Option<Bump>) -> Self {
        match key {
            PropagationKey::Inherit => Self::Inherit { max: max.unwrap_or(Bump::Major) },
            PropagationKey::None => Self::Fixed(Bump::None),
            PropagationKey::Patch => Self::Fixed(Bump::Patch),
            PropagationKey::Minor => Self::Fixed(Bump::Minor),
            PropagationKey::Major => Self::Fixed(Bump::Major),
        }
    }

    /// The dependents' bump, given the package's own.
    pub(crate) fn after(self, own: Bump) -> Bump {
        match self {
            Self::Fixed(bump) => bump,
            Self::Inherit { max } => own.min(max),
        }
    }
}
