//! The versions that a release wrote, and whether they are still in effect.

use relative_path::{RelativePath, RelativePathBuf};

use crate::diagnostic::Result;
use crate::ecosystem::past;
use crate::workspace::{Change, Workspace};

/// A version that a commit raised a manifest to.
#[derive(Clone, Debug)]
pub(super) struct Raise {
    pub(super) manifest: RelativePathBuf,
    pub(super) version: String,
}

impl Raise {
    /// `None` if either is no version.
    pub(super) fn is_above(&self, other: &str) -> Option<bool> {
        let adapter = past::adapter(&self.manifest)?;
        Some(
            adapter
                .is_above(&adapter.parse_version(&self.version)?, &adapter.parse_version(other)?),
        )
    }
}

/// The raises of the packages that `change` names, or all if there is none: a release can be undone in part.
pub(super) fn concerning<'a>(
    workspace: &Workspace,
    change: &Change,
    raises: &'a [Raise],
) -> Vec<&'a Raise> {
    let members = change.aims.iter().flat_map(|aim| workspace.members(aim.target));
    let fields = members.filter_map(|member| workspace[*member].manifest.version.as_ref());
    let manifests: Vec<_> = fields.map(|field| field.place().0).collect();
    let own: Vec<_> =
        raises.iter().filter(|raise| manifests.contains(&raise.manifest.as_str())).collect();
    if own.is_empty() { raises.iter().collect() } else { own }
}

/// Whether every version has fallen back, going by `version_in`. A manifest that is gone has no say.
pub(super) fn are_undone(
    raises: &[&Raise],
    mut version_in: impl FnMut(&RelativePath) -> Result<Option<String>>,
) -> Result<bool> {
    let mut any_fell = false;
    for raise in raises {
        match version_in(&raise.manifest)?.and_then(|version| raise.is_above(&version)) {
            Some(true) => any_fell = true,
            Some(false) => return Ok(false),
            None => {}
        }
    }
    Ok(any_fell)
}
