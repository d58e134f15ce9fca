//! Adds entries to a changelog as one insertion, so that every old byte stays.

use std::borrow::Cow;
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::{Context, Entry, place};
use crate::diagnostic::Result;
use crate::text::{Draft, Source, with_line_feeds};

/// The edit to one changelog.
#[derive(Debug)]
pub(crate) enum Insertion {
    Create { path: RelativePathBuf, text: String },
    Into { source: Arc<Source>, at: usize, text: String },
}

impl Context<'_> {
    /// The edit that adds `entries` to the changelog at `path`.
    ///
    /// # Panics
    ///
    /// If `entries` is empty.
    pub(crate) fn insert(
        &self,
        entries: &[&Entry],
        path: &RelativePath,
        existing: Option<&Arc<Source>>,
    ) -> Result<Insertion> {
        let owner = |entry: &Entry| self.owner(entry.owner, &self.plan.targets[entry.release]);
        let first = entries.first().expect("a changelog is only edited to add an entry");
        let filled = existing.filter(|source| !source.text().trim_start().is_empty());

        let mut blocks = Vec::<Cow<str>>::new();
        if filled.is_none() {
            let preamble = owner(first).preamble(first.format)?;
            blocks.extend((!preamble.is_empty()).then(|| preamble.into()));
        }
        for entry in entries {
            // Paths that differ in the config may still be one file, through a symlink.
            blocks.push(match entries {
                [_] => entry.rendered().into(),
                _ => entry.notes.under(&owner(entry).signed_title()?).into(),
            });
        }
        let text = blocks.join("\n\n");
        Ok(match existing {
            None => Insertion::Create { path: path.to_owned(), text: text + "\n" },
            Some(source) => {
                let at = filled.map_or(0, |source| {
                    place::find(&with_line_feeds(source.text()), &first.notes.title)
                });
                Insertion::between_blank_lines(source, at, &text)
            }
        })
    }
}

impl Insertion {
    pub(crate) fn add_to(self, draft: &mut Draft) {
        match self {
            Self::Create { path, text } => draft.create(path, text),
            Self::Into { source, at, text } => draft.splice(&source, at..at, text),
        }
    }

    fn between_blank_lines(source: &Arc<Source>, at: usize, block: &str) -> Self {
        let old = with_line_feeds(source.text());
        let (before, after) = old.split_at(at);
        let line_ends = before[before.trim_end().len()..].matches('\n').count();
        let above = match line_ends {
            _ if before.is_empty() => "",
            0 => "\n\n",
            1 if before.ends_with('\n') => "\n",
            _ if before.ends_with('\n') => "",
            _ => "\n",
        };
        let below = if after.trim_start().is_empty() { "\n" } else { "\n\n" };
        let text = [above, block, below].concat().replace('\n', source.line_ending());
        Self::Into { source: Arc::clone(source), at, text }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;
    use pulldown_cmark::{Event, Parser, Tag};

    use super::*;

    const LINES: &[&str] = &[
        "",
        "",
        " ",
        "# Changelog",
        "## Unreleased",
        "## 1.0.0",
        "1.0.0",
        "===",
        "```",
        "~~~",
        "<!--",
        "-->",
        "<div>",
        "- é",
        "  more",
        "> 変",
        "    code",
        "[a]: b",
        "text",
    ];

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_old_byte_stays_and_the_entry_is_a_heading(
            lines in prop::collection::vec(select(LINES), 0..12),
            ending in select(&["\n", "\r\n"][..]),
        ) {
            let old = lines.join(ending);
            let source = Arc::new(Source::new("CHANGELOG.md", old.as_str()));
            let at = place::find(&old, "new");
            let mut draft = Draft::default();
            Insertion::between_blank_lines(&source, at, "## new\n\n- Note").add_to(&mut draft);
            let edits = draft.finish().unwrap();
            let new = edits.iter().next().unwrap().1.text().unwrap();

            let added = new.strip_prefix(&old[..at]).and_then(|rest| rest.strip_suffix(&old[at..]));
            let entry = "## new\n\n- Note".replace('\n', source.line_ending());
            prop_assert_eq!(added.map(str::trim), Some(entry.as_str()));
            let mut events = Parser::new(&new).into_offset_iter();
            let is_heading = events.any(|(event, span)| {
                matches!(event, Event::Start(Tag::Heading { .. })) && new[span].trim() == "## new"
            });
            prop_assert!(is_heading, "{}", new);
        }
    }
}
