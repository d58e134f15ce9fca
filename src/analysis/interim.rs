//! What a package offered between two points, and may have lost again.

use std::collections::HashSet;

use super::mentions::words;
use super::side::Side;
use super::surface::Scope;
use super::{Analysis, Context, readers};
use crate::diagnostic::Result;
use crate::git::Point;

/// Each one is parsed, so only the latest are.
const MOST_COMMITS: usize = 20;

impl Context<'_, '_> {
    /// Those of the [`words`] in `wanted` that were in the name of an item at some commit since the base.
    pub(super) fn once_offered(
        &self,
        analysis: &Analysis,
        mut wanted: HashSet<String>,
    ) -> Result<HashSet<String>> {
        let mut found = HashSet::new();
        let folder = &analysis.package.manifest.folder;
        let Some(readers) = readers::of(analysis.package.ecosystem(), analysis.artifact_type)
        else {
            return Ok(found);
        };
        for commit in self.commits_with(analysis, &wanted)? {
            let listing = self.repository.listing_of(&commit, [folder.as_str()])?;
            let side = Side::new(self.repository, &self.owners, &listing, folder);
            for read in &readers {
                let offered = names(&read(&side.sources()).root);
                found.extend(wanted.extract_if(|word| offered.contains(word)));
            }
            if wanted.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    /// The commits since the base that add or delete a line with one of `words`, the latest first.
    fn commits_with(&self, analysis: &Analysis, words: &HashSet<String>) -> Result<Vec<Point>> {
        let Point::Commit(base) = &analysis.base.point else { return Ok(Vec::new()) };
        let head = match self.head_point {
            Point::Commit(head) => head,
            Point::Index | Point::WorkingTree => "HEAD",
        };
        let unfolded = |word: &String| {
            word.chars().flat_map(|it| [it].into_iter().chain("[-_]*".chars())).collect()
        };
        let patterns: Vec<String> = words.iter().map(unfolded).collect();
        let log =
            "log --format=%H --no-patch --no-show-signature --no-textconv --regexp-ignore-case";
        let query = [
            format!("--max-count={MOST_COMMITS}"),
            format!("-G{}", patterns.join("|")),
            format!("{base}..{head}"),
            "--".into(),
            format!(":(literal)./{}", analysis.package.manifest.folder),
            ":(exclude)*.md".into(),
        ];
        let log = self.repository.git(log.split(' ').map(String::from).chain(query)).answer()?;
        Ok(log.unwrap_or_default().lines().map(|commit| Point::Commit(commit.into())).collect())
    }
}

/// The words in the names of all items, at any depth.
fn names(root: &Scope) -> HashSet<String> {
    let (mut pending, mut names) = (vec![root], HashSet::new());
    while let Some(scope) = pending.pop() {
        for (key, item) in &scope.items {
            names.extend(words(&key.name));
            pending.extend(item.definitions().map(|it| &it.members));
        }
    }
    names
}
