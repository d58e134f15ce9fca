//! Which commit a draft was made from, as its name tells.
//!
//! The name is all that outlives an edit and a release. It is `WORDS-MARK`: the words of the summary,
//! eight hex digits for the commit's author and date, and four for its files' contents. A rebase,
//! a new message and an amend each leave some of the three alone. A draft for only one of the
//! commit's packages ends in `-for-` and six digits more. Ledgers hold such names, so none of this
//! may change.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use jiff::Timestamp;
use relative_path::RelativePath;

use super::message::Message;
use crate::changeset::{self, slug};
use crate::diagnostic::Result;
use crate::digest::short_hash;
use crate::git::{Difference, Logged};
use crate::workspace::{Owners, Workspace};

/// A name without its package.
#[derive(Clone, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Stem {
    words: String,
    authorship: String,
    contents: String,
}

/// The drafts that share a stem.
#[derive(Default)]
struct Family {
    ids: BTreeSet<String>,
    /// Whether the branch added them, rather than found them in its base or in the ledger.
    is_own: bool,
}

pub(super) struct Names {
    families: BTreeMap<Stem, Family>,
    /// For each commit of the log, the stem that its drafts have or will have.
    stems: Vec<Stem>,
}

impl Stem {
    fn of(logged: &Logged) -> Self {
        let commit = &logged.commit;
        let changes = logged.changes.iter().filter(|change| !Owners::is_bookkeeping(&change.path));
        let words = Some(slug(Message::of(commit).summary)).filter(|words| !words.is_empty());
        Self {
            words: words.unwrap_or_else(|| "commit".into()),
            authorship: short_hash(
                &format!("{} {}", commit.author_email, commit.authored_at.as_second()),
                4,
            ),
            contents: short_hash(&changes.flat_map(Difference::identity).collect::<Vec<_>>(), 2),
        }
    }

    fn parse(id: &str) -> Option<Self> {
        let is_hex = |text: &str, length| {
            text.len() == length && text.bytes().all(|it| it.is_ascii_hexdigit())
        };
        let part = id.rsplit_once("-for-").filter(|(_, package)| is_hex(package, 6));
        let (words, mark) = part.map_or(id, |(stem, _)| stem).rsplit_once('-')?;
        let (authorship, contents) = is_hex(mark, 12).then(|| mark.split_at(8))?;
        Some(Self { words: words.into(), authorship: authorship.into(), contents: contents.into() })
    }

    /// The id of the draft for all of the commit's packages, or else for one.
    pub(super) fn id(&self, package: Option<&str>) -> String {
        let part = package.map(|package| format!("-for-{}", short_hash(package, 3)));
        format!("{}-{}{}{}", self.words, self.authorship, self.contents, part.unwrap_or_default())
    }

    /// How surely the drafts named `drafted` are of this commit, if they may be. Lower is surer.
    fn doubt(&self, is_date_unique: bool, drafted: &Self, is_own: bool) -> Option<usize> {
        let words = self.words == drafted.words;
        let authorship = self.authorship == drafted.authorship;
        let contents = self.contents == drafted.contents;
        let signs = [
            authorship && contents && words,
            authorship && contents,
            authorship && is_date_unique,
            is_own && contents,
            is_own && words,
        ];
        signs.into_iter().position(|holds| holds)
    }
}

impl Names {
    /// `forked_at` is the date of the commit before `log`. `own` are the files that the branch has changed.
    pub(super) fn new<'a>(
        workspace: &Workspace,
        log: &'a [Logged],
        forked_at: Timestamp,
        own: impl Iterator<Item = &'a RelativePath>,
    ) -> Result<Self> {
        let mut families: BTreeMap<_, Family> = BTreeMap::new();
        let mut note = |id: &str, is_own| {
            if let Some(stem) = Stem::parse(id) {
                let family = families.entry(stem).or_default();
                family.ids.insert(id.into());
                family.is_own |= is_own;
            }
        };
        // From the folder, since a draft that is half edited may not parse.
        let listed = workspace.files.list(changeset::FOLDER.as_ref())?;
        let present = listed.iter().filter_map(|entry| changeset::id_of(&entry.name));
        let carried = workspace.pending.carried().map(|change| change.changeset.id.as_str());
        present.chain(carried).chain(workspace.pending.ledger.ids()).for_each(|id| note(id, false));
        let standing =
            own.filter(|path| workspace.files.is_file(path)).filter_map(changeset::id_at);
        standing.chain(log.iter().flat_map(written)).for_each(|id| note(id, true));

        // A script makes many commits in a second, and then a date tells none of them apart.
        let mut dates = HashMap::from([(forked_at, 1)]);
        for logged in log {
            *dates.entry(logged.commit.authored_at).or_default() += 1;
        }
        let mut stems: Vec<_> = log.iter().map(Stem::of).collect();
        let mut matches = Vec::new();
        for (at, logged) in log.iter().enumerate().filter(|(_, logged)| !logged.is_merge) {
            let is_date_unique = dates[&logged.commit.authored_at] == 1;
            matches.extend(families.iter().filter_map(|(stem, family)| {
                Some((stems[at].doubt(is_date_unique, stem, family.is_own)?, at, stem))
            }));
        }
        matches.sort();
        let (mut settled, mut taken) = (BTreeSet::new(), BTreeSet::new());
        for (_, at, stem) in matches {
            if !settled.contains(&at) && taken.insert(stem.clone()) {
                settled.insert(at);
                stems[at] = stem.clone();
            }
        }
        for (_, stem) in stems.iter_mut().enumerate().filter(|(at, _)| !settled.contains(at)) {
            // Only a commit that repeats another in every way finds its name in use.
            while families.contains_key(stem) || !taken.insert(stem.clone()) {
                stem.words.push_str("-again");
            }
        }
        Ok(Self { families, stems })
    }

    pub(super) fn stem(&self, at: usize) -> &Stem {
        &self.stems[at]
    }

    /// The ids of the drafts that the commit at this place of the log has had.
    pub(super) fn drafts(&self, at: usize) -> impl Iterator<Item = &str> {
        self.families.get(&self.stems[at]).into_iter().flat_map(|it| &it.ids).map(String::as_str)
    }

    /// Whether `id` was drafted from one of the log's commits.
    pub(super) fn is_draft(&self, id: &str) -> bool {
        Stem::parse(id).is_some_and(|stem| self.stems.contains(&stem))
    }
}

/// The ids of the changesets that a commit adds or edits.
pub(super) fn written(logged: &Logged) -> impl Iterator<Item = &str> {
    let kept = logged.changes.iter().filter(|change| change.new.is_some());
    kept.filter_map(|change| changeset::id_at(&change.path))
}
