//! `group-drift`: the members of a group are at different versions.

use relative_path::RelativePath;

use super::Examination;
use crate::diagnostic::Diagnostics;
use crate::{config, plan};

pub(super) fn check(&Examination { workspace, .. }: &Examination) -> Diagnostics {
    if !workspace.config.defaults.warn_on_group_mismatch {
        return Diagnostics::default();
    }
    let drifts = workspace.groups.iter().filter_map(|group| plan::drift(workspace, group));
    drifts.map(|drift| drift.in_file(RelativePath::new(config::FILE))).collect()
}
