//! The text of a release and of a release request.

use crate::config::{BodyStyle, PullRequests};
use crate::record::{Record, Target};

const CUT: &str = "\n\n… The rest is in the changelogs.";

/// The notes that were written for the forge, or else the changelog entries without their titles.
pub(super) fn notes(record: &Record, target: &Target) -> String {
    if let Some(notes) = &target.release_notes {
        return notes.trim().into();
    }
    let entries = |id: &str| -> Vec<_> {
        let own = record.changelogs.iter().filter(|entry| entry.owner_id == id);
        own.map(|entry| untitled(&entry.rendered)).collect()
    };
    let mut found = entries(&target.id);
    if found.is_empty() {
        found = target.members.iter().flat_map(|member| entries(member)).collect();
    }
    found.join("\n\n")
}

fn untitled(entry: &str) -> &str {
    entry.split_once('\n').filter(|_| entry.starts_with('#')).map_or(entry, |(_, rest)| rest).trim()
}

pub(super) fn request(record: &Record, settings: &PullRequests) -> String {
    let targets = &record.release_targets;
    let list: Vec<_> =
        targets.iter().map(|target| format!("- `{}` {}", target.id, target.version)).collect();
    let mut parts = vec!["Merge this to release:".to_owned(), list.join("\n")];
    if settings.body_style == BodyStyle::Full {
        let section = |target: &Target| {
            let notes = notes(record, target);
            (!notes.is_empty()).then(|| format!("## {} {}\n\n{notes}", target.id, target.version))
        };
        parts.extend(targets.iter().filter_map(section));
    }
    let body = parts.join("\n\n");
    match settings.max_body_chars {
        Some(limit) if body.chars().count() > limit => {
            let notice = if limit > CUT.len() { CUT } else { "" };
            body.chars().take(limit - notice.chars().count()).chain(notice.chars()).collect()
        }
        _ => body,
    }
}
