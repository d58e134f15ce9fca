//! From differences to the changesets that would tell of them.

use std::collections::BTreeMap;
use std::fmt;

use relative_path::RelativePathBuf;
use serde::Serialize;

use super::surface::Category;
use super::{Analysis, Difference, Impact};
use crate::config::ArtifactType;
use crate::version::Bump;

/// How many changed pages are better summarised than listed.
const MANY_PAGES: usize = 10;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Suggestion {
    pub(crate) bump: Bump,
    pub(crate) grouping: Grouping,
    pub(crate) summary: String,
    pub(crate) items: Vec<String>,
    /// Whether it tells of a break that is only possible.
    pub(crate) is_doubtful: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Grouping {
    /// One change, in a changeset of its own.
    Separate,
    /// One changeset that lists the items.
    Group,
    /// One changeset that describes them as a whole.
    Summarize,
}

impl fmt::Display for Grouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Separate => "on its own",
            Self::Group => "grouped",
            Self::Summarize => "summarised",
        })
    }
}

/// The gravest first. Each break stands alone, so that none hides among features.
pub(super) fn changesets(analysis: &Analysis) -> Vec<Suggestion> {
    let whole = |bump, grouping, summary: &str| {
        vec![Suggestion {
            bump,
            grouping,
            summary: summary.into(),
            items: Vec::new(),
            is_doubtful: false,
        }]
    };
    if analysis.changed_files.is_empty() {
        return Vec::new();
    }
    if analysis.is_new {
        let is_library = analysis.artifact_type == ArtifactType::Library;
        let is_first = is_library && !analysis.package.manifest.private;
        let bump = if is_first { Bump::Major } else { Bump::Minor };
        return whole(bump, Grouping::Summarize, "the package is new");
    }

    // Code that its authors call internal is theirs to change. A flag or a route is never internal.
    let faces_users =
        |found: &&Difference| found.is_promised || found.category != Category::PublicApi;
    let (mut breaks, mut additions) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for found in analysis.semantic_changes.iter().filter(faces_users) {
        match found.impact {
            Impact::Addition => additions.entry(found.category).or_default().push(found),
            Impact::PossibleBreak | Impact::CertainBreak => breaks.push(found),
        }
    }
    breaks.sort_by_key(|found| std::cmp::Reverse(found.impact));
    let breaks = breaks.into_iter().map(|found| separate(Bump::Major, found));
    let additions = additions
        .into_iter()
        .flat_map(|(category, found)| features(analysis.artifact_type, category, &found));
    let suggestions: Vec<_> = breaks.chain(additions).collect();

    let files = &analysis.changed_files;
    match (suggestions.is_empty(), files.iter().all(is_page)) {
        (false, _) => suggestions,
        (true, false) => {
            whole(Bump::Patch, Grouping::Separate, "no change to the surface was seen")
        }
        (true, true) => {
            let is_many = files.len() >= MANY_PAGES;
            let grouping = if is_many { Grouping::Summarize } else { Grouping::Separate };
            whole(Bump::Patch, grouping, "only documentation changed")
        }
    }
}

fn separate(bump: Bump, found: &Difference) -> Suggestion {
    let items = vec![found.item_path.clone()];
    Suggestion {
        bump,
        grouping: Grouping::Separate,
        summary: found.summary.clone(),
        items,
        is_doubtful: found.impact == Impact::PossibleBreak,
    }
}

fn features(artifact: ArtifactType, category: Category, found: &[&Difference]) -> Vec<Suggestion> {
    let is_library = matches!(artifact, ArtifactType::Library | ArtifactType::Mixed);
    let (from, grouping, what) = match category {
        Category::PublicApi => (if is_library { 3 } else { 2 }, Grouping::Group, "API additions"),
        Category::Flag => (2, Grouping::Group, "new flags"),
        Category::Command => (2, Grouping::Summarize, "new commands"),
        Category::Route => (2, Grouping::Summarize, "new routes"),
        Category::Tool => (2, Grouping::Summarize, "new tools"),
    };
    if found.len() < from {
        return found.iter().map(|found| separate(Bump::Minor, found)).collect();
    }
    let items = found.iter().map(|found| found.item_path.clone()).collect();
    vec![Suggestion {
        bump: Bump::Minor,
        grouping,
        summary: format!("{} {what}", found.len()),
        items,
        is_doubtful: false,
    }]
}

fn is_page(path: &RelativePathBuf) -> bool {
    let is_prose = |end: &str| ["md", "rst", "adoc"].iter().any(|it| end.eq_ignore_ascii_case(it));
    path.extension().is_some_and(is_prose) || path.iter().any(|part| matches!(part, "doc" | "docs"))
}
