//! Lays an entry out as `@changesets/cli` does: a section for each bump, then the dependencies.

mod dependencies;
mod github;
mod summary;

pub(super) use github::{TOKENS, unknown_tokens};

use super::contents::{Aimed, Contents, Note};
use super::layout::{NoteSection, Notes};
use super::markdown::bullet;
use crate::config::{ChangelogFormat, Preset};
use crate::diagnostic::Result;
use crate::plan::Cause;
use crate::version::Bump;
use crate::workspace::Package;

const SECTIONS: [(Bump, &str); 3] = [
    (Bump::Major, "Major Changes"),
    (Bump::Minor, "Minor Changes"),
    (Bump::Patch, "Patch Changes"),
];

pub(super) fn notes(title: String, contents: &Contents, aimed: &Aimed) -> Result<Notes> {
    let owner = contents.owner;
    let config = &owner.workspace.config;
    let mut notes: Vec<_> = contents.notes.iter().chain(&contents.blank).collect();
    notes.sort_by_key(|note| note.change.index);

    let (mut sections, mut blocks) = (Vec::new(), Vec::new());
    for (bump, heading) in SECTIONS {
        let notes = notes.iter().filter(|note| section(note) == bump);
        let mut items: Vec<_> = notes.map(|note| item(note)).collect();
        if bump == Bump::Patch {
            items.extend(dependency_item(contents, aimed, items.is_empty()));
        }
        if !items.is_empty() {
            let list = list(&items, config.changelog.changesets.formatted);
            blocks.push(format!("### {heading}\n\n{list}"));
            let entries = items.iter().map(|item| item.trim().to_owned()).collect();
            sections.push(NoteSection { title: heading.into(), collapsed: false, entries });
        }
    }

    let mut summary = Vec::new();
    if sections.is_empty() {
        let built_in = (config.policy.preset != Preset::Changesets2)
            .then(|| "No changes in this release.".to_owned());
        summary.extend(owner.empty_update_message()?.or(built_in));
        blocks.clone_from(&summary);
    }
    Ok(Notes { title, summary, sections, body: blocks.join("\n\n") })
}

/// The bump whose section shows `note`. Only Changesets' own rules drop a note that has no bump.
fn section(note: &Note) -> Bump {
    let drops = note.owner.workspace.config.policy.is_changesets() || note.is_blank();
    let least = if drops { Bump::None } else { Bump::Patch };
    note.aims.iter().map(|aim| aim.bump).fold(least, Bump::max)
}

fn item(note: &Note) -> String {
    let Note { owner, change, .. } = *note;
    if owner.format() == ChangelogFormat::ChangesetsGithub {
        return github::item(note);
    }
    let text = note.body().text().trim_start();
    let text = match owner.credits(change) {
        Some(credits) => format!("{}: {text}", credits.unlinked().introduced()),
        None => text.to_owned(),
    };
    // Even a changeset without text gets its bullet.
    without_trailing_spaces(&if text.is_empty() { "-".into() } else { bullet(&text) })
}

fn dependency_item(contents: &Contents, aimed: &Aimed, opens_list: bool) -> Option<String> {
    let owner = contents.owner;
    let updated = dependencies::updated(contents);
    if updated.is_empty() {
        return None;
    }
    let policy = &owner.workspace.config.policy;
    // Changesets forgets the notes without a bump of a package that a dependency then moves.
    let is_credited = |package: &&Package| {
        let release = owner.context.plan.release(package.index);
        let first = release.and_then(|release| release.causes.first());
        !matches!(first, Some((Cause::Dependency(_), _))) || !policy.is_changesets()
    };
    let changes = aimed.about(updated.iter().map(|(package, _)| *package).filter(is_credited));
    let credits = changes.into_iter().map(|change| owner.credits(&owner.workspace[change]));
    let mut lines: Vec<_> = if owner.format() == ChangelogFormat::ChangesetsGithub {
        let commits: Vec<_> = credits.filter_map(|credits| Some(credits?.introduced())).collect();
        vec![format!("- Updated dependencies [{}]:", commits.join(", "))]
    } else {
        let line = credits.map(|credits| match credits {
            Some(credits) => {
                format!("- Updated dependencies [{}]", credits.unlinked().introduced())
            }
            None => "- Updated dependencies".to_owned(),
        });
        line.collect()
    };

    // With nothing to hang from, generation 2 leaves the versions flat, and 3 lifts only the first.
    let is_third = policy.preset == Preset::Changesets3;
    let is_flat = opens_list && lines.is_empty() && !is_third;
    let indent = if is_flat { "" } else { "  " };
    let versions = updated.iter().map(|(package, version)| (package.name(), version));
    lines.extend(versions.map(|(name, version)| format!("{indent}- {name}@{version}")));
    let text = lines.join("\n");
    Some(if is_third { text.trim_start().into() } else { text })
}

/// Joins `items`, which ask for a blank line between them by the line ends at their edges.
///
/// If the list is `formatted`, an item with a blank line in it gets one after it, as from Prettier.
fn list(items: &[String], formatted: bool) -> String {
    let mut text = items.first().map_or("", |item| item.trim()).to_owned();
    for [previous, item] in items.array_windows() {
        let (above, below) = (previous.trim_end_matches('\n'), item.trim_start_matches('\n'));
        let line_ends = previous.len() - above.len() + item.len() - below.len();
        let is_apart = line_ends > 1 || formatted && previous.trim().contains("\n\n");
        text.extend([if is_apart { "\n\n" } else { "\n" }, below.trim_end()]);
    }
    text
}

fn without_trailing_spaces(text: &str) -> String {
    text.split('\n').map(str::trim_end).collect::<Vec<_>>().join("\n")
}
