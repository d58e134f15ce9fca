//! Lays an entry out in sections, one for each kind of change.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::markdown::bullet;
use crate::config::{CollapsedSectionStyle, Section, SectionSeparator, Style};
use crate::diagnostic::Result;

/// An entry in parts. Each section has an entry.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Notes {
    pub(super) title: String,
    /// Paragraphs above the first section.
    pub(super) summary: Vec<String>,
    pub(super) sections: Vec<NoteSection>,
    /// All that is below the title, as Markdown.
    #[serde(skip)]
    pub(super) body: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct NoteSection {
    pub(super) title: String,
    pub(super) collapsed: bool,
    pub(super) entries: Vec<String>,
}

/// Where a note goes. One without a type goes last.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
enum Slot<'a> {
    Typed(&'a Section),
    Untyped,
}

impl Notes {
    pub(super) fn new(title: String, contents: &Contents, style: Style) -> Result<Self> {
        let owner = contents.owner;
        let thresholds = &owner.workspace.config.changelog.section_thresholds;
        let is_shown = |section: &Section| section.priority <= thresholds.ignored;

        let mut slots = BTreeMap::<Slot, IndexSet<String>>::new();
        for note in contents.notes.iter().filter(|note| note.section().is_none_or(is_shown)) {
            let slot = note.section().map_or(Slot::Untyped, Slot::Typed);
            slots.entry(slot).or_default().insert(note.render(style)?);
        }
        let mut message = if slots.is_empty() { owner.empty_update_message()? } else { None };
        let section = owner.settings().types.dependency_section();
        for release in contents.dependencies.iter().filter(|_| is_shown(section)) {
            let line = format!("- Updated `{}` to {}", release.package.name(), release.next);
            slots.entry(Slot::Typed(section)).or_default().insert(line);
        }
        if slots.is_empty() && message.is_none() {
            message = Some(if contents.filtered {
                "No changes to list for the group; see the changelogs of its packages.".into()
            } else {
                owner.bare_update()
            });
        }
        slots.extend(message.map(|message| (Slot::Untyped, IndexSet::from([bullet(&message)]))));

        let sections = slots.into_iter().map(|(slot, entries)| {
            let mut entries = Vec::from_iter(entries);
            // Below a note's heading, a bullet would read as part of that note.
            entries.sort_by_key(|entry| entry.starts_with('#'));
            let (title, collapsed) = match slot {
                Slot::Typed(section) => {
                    (section.heading.clone(), section.priority >= thresholds.collapse)
                }
                Slot::Untyped => ("Changed".into(), false),
            };
            NoteSection { title, collapsed, entries }
        });
        let summary =
            owner.package().is_none().then(|| format!("Release of the group `{}`.", owner.id()));
        let (summary, sections) = (Vec::from_iter(summary), sections.collect());
        let notes = Self { title, summary, sections, body: String::new() };
        Ok(Self { body: notes.laid_out(style), ..notes })
    }

    /// The whole entry, with `title` for its heading.
    pub(super) fn under(&self, title: &str) -> String {
        let gap = if self.body.is_empty() { "" } else { "\n\n" };
        format!("## {title}{gap}{}", self.body)
    }

    fn laid_out(&self, style: Style) -> String {
        let mut text = String::new();
        text.extend(self.summary.iter().flat_map(|paragraph| [paragraph, "\n\n"]));
        let folds =
            style.collapsed_section_style.unwrap_or_default() == CollapsedSectionStyle::Details;
        let mut separator = "";
        for section in &self.sections {
            text.push_str(separator);
            if section.collapsed && folds {
                text.extend([
                    "<details>\n<summary><strong>",
                    &section.title,
                    "</strong></summary>\n\n",
                ]);
                section.write_entries(&mut text);
                text.push_str("\n\n</details>");
            } else {
                text.extend(["### ", &section.title, "\n\n"]);
                section.write_entries(&mut text);
            }
            separator = match style.section_separator.unwrap_or_default() {
                SectionSeparator::ThematicBreak => "\n\n---\n\n",
                // Only a blank line ends a block of HTML.
                SectionSeparator::None if !text.ends_with('>') => "\n",
                SectionSeparator::None | SectionSeparator::BlankLine => "\n\n",
            };
        }
        text
    }
}

impl NoteSection {
    /// One-line bullets form a tight list; all else stands apart.
    fn write_entries(&self, text: &mut String) {
        let is_item = |entry: &str| entry.starts_with("- ") && !entry.contains('\n');
        text.extend(self.entries.first().map(String::as_str));
        for [previous, entry] in self.entries.array_windows() {
            text.extend([if is_item(previous) && is_item(entry) { "\n" } else { "\n\n" }, entry]);
        }
    }
}
