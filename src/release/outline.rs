//! A plan as people want to see it: what moves and why, and what does not ship.

use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};

use crate::ecosystem::Ecosystem;
use crate::plan::{Kind, Plan};
use crate::version::{Bump, Version};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Outline {
    /// `None` for an ordinary release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) prerelease: Option<Stage>,
    pub(crate) packages: Vec<Move>,
    /// The changesets that ship.
    pub(crate) consumed_changesets: Vec<RelativePathBuf>,
    /// Those that have shipped before, and are only deleted.
    pub(crate) skipped_changesets: Vec<SetAside>,
    /// Those that stay pending.
    pub(crate) held_changesets: Vec<SetAside>,
}

/// What sets a release apart, with the channel of its series or the tag of its snapshot.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "mode", content = "channel", rename_all = "lowercase")]
pub(crate) enum Stage {
    Pre(String),
    /// The stable release that ends a series.
    Exit(String),
    Snapshot(String),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Move {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) ecosystem: Ecosystem,
    pub(crate) current_version: Version,
    pub(crate) next_version: Version,
    pub(crate) bump: Bump,
    pub(crate) why: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct SetAside {
    pub(crate) id: String,
    pub(crate) path: RelativePathBuf,
    pub(crate) reason: String,
}

impl Outline {
    pub(crate) fn is_snapshot(&self) -> bool {
        matches!(self.prerelease, Some(Stage::Snapshot(_)))
    }

    pub(crate) fn of(plan: &Plan) -> Self {
        let workspace = plan.workspace;
        let packages = plan.releases().map(|release| Move {
            id: release.package.id.clone(),
            name: release.package.name().into(),
            ecosystem: release.package.ecosystem(),
            current_version: release.current.clone(),
            next_version: release.next.clone(),
            bump: release.bump,
            why: plan.why(release),
        });
        let set_aside = |changeset: &crate::changeset::Changeset, reason| SetAside {
            id: changeset.id.clone(),
            path: changeset.path().into(),
            reason,
        };
        let skipped = workspace.pending.released.iter();
        let skipped = skipped.map(|shipped| {
            set_aside(
                &shipped.changeset,
                format!("was already released, as {} records", shipped.list),
            )
        });
        Self {
            prerelease: match &plan.kind {
                Kind::Stable => None,
                Kind::Prerelease(series) => Some(Stage::Pre(series.channel.clone())),
                Kind::Graduation(series) => Some(Stage::Exit(series.channel.clone())),
                Kind::Snapshot(snapshot) => Some(Stage::Snapshot(snapshot.tag.clone())),
            },
            packages: packages.collect(),
            consumed_changesets: plan
                .consumed
                .iter()
                .map(|change| workspace[*change].changeset.path().into())
                .collect(),
            skipped_changesets: skipped.collect(),
            held_changesets: plan
                .held
                .iter()
                .map(|(change, held)| set_aside(&workspace[*change].changeset, held.to_string()))
                .collect(),
        }
    }
}
