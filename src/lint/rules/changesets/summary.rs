//! `changesets/summary`

use super::outline::Outline;
use crate::diagnostic::Problem;
use crate::lint::context::ChangesetContext;
use crate::lint::options::{Options, Setting, Unset};
use crate::lint::rule::{Check, Rule};

pub(super) const RULE: Rule = Rule {
    id: "changesets/summary",
    summary: "A summary that is missing or out of shape",
    explanation: r#"The summary is the heading or paragraph that opens a changeset, and the line that a changelog shows first.
A changeset that names no package needs none.

```toml
[lints.rules]
"changesets/summary" = { level = "error", required = true, forbid_trailing_period = true, forbid_conventional_commit_prefix = true }
```"#,
    bad: "---\ncore: fix\n---\n\nfix(parser): keep comments.\n",
    good: "---\ncore: fix\n---\n\n# Keep comments when parsing\n",
    options: &[
        REQUIRED,
        HEADING_LEVEL,
        MIN_LENGTH,
        MAX_LENGTH,
        MAX_HEADING_LENGTH,
        NO_PERIOD,
        NO_PREFIX,
        DESCRIPTION,
    ],
    check: Check::Changeset(check),
};

const REQUIRED: Setting = Setting {
    name: "required",
    default: Unset::Flag(false),
    about: "The body must open with a heading",
};
const HEADING_LEVEL: Setting = Setting {
    name: "heading_level",
    default: Unset::Choice(&["1", "2", "3", "4", "5", "6"], None),
    about: "The level of an opening heading",
};
const MIN_LENGTH: Setting =
    Setting { name: "min_length", default: Unset::Count(None), about: "The fewest characters" };
const MAX_LENGTH: Setting =
    Setting { name: "max_length", default: Unset::Count(None), about: "The most characters" };
const MAX_HEADING_LENGTH: Setting = Setting {
    name: "max_heading_length",
    default: Unset::Count(None),
    about: "The most characters in a heading; 60 if `max_length` is unset too",
};
const NO_PERIOD: Setting = Setting {
    name: "forbid_trailing_period",
    default: Unset::Flag(false),
    about: "It must not end with `.`",
};
const NO_PREFIX: Setting = Setting {
    name: "forbid_conventional_commit_prefix",
    default: Unset::Flag(false),
    about: "It must not start like `fix:` or `feat(ui)!:`",
};
const DESCRIPTION: Setting = Setting {
    name: "require_description",
    default: Unset::Flag(false),
    about: "Details must follow it",
};

const LONGEST_HEADING: usize = 60;
const COMMIT_TYPES: [&str; 11] =
    ["build", "chore", "ci", "docs", "feat", "fix", "perf", "refactor", "revert", "style", "test"];

#[derive(Debug, Problem, thiserror::Error)]
enum Fault {
    #[error("the changeset does not open with a summary heading")]
    #[diagnostic(help("start the body with a line such as `{0} Add retries`"))]
    NoHeading(String),
    #[error("the summary is a heading of level {found}")]
    #[diagnostic(help("start it with `{marks} `"))]
    Level { found: usize, marks: String },
    #[error("the summary has {length} characters, fewer than {limit}")]
    #[diagnostic(help("say what changes for the user"))]
    Short { length: usize, limit: usize },
    #[error("the summary has {length} characters, more than {limit}")]
    #[diagnostic(help("move the rest into a paragraph below it"))]
    Long { length: usize, limit: usize },
    #[error("the summary ends with a period")]
    #[diagnostic(help("remove it"))]
    Period,
    #[error("the summary starts with the commit prefix `{0}:`")]
    #[diagnostic(help("remove it: the frontmatter gives the type"))]
    Prefix(String),
    #[error("nothing follows the summary")]
    #[diagnostic(help("add a paragraph that describes the change"))]
    NoDescription,
}

fn check(context: &mut ChangesetContext) {
    let (changeset, options) = (&context.change.changeset, context.options);
    let Some(first) = changeset.targets.first() else { return };
    let body = &changeset.body;
    let level = options.text(&HEADING_LEVEL).and_then(|level| level.parse().ok());
    let marks = "#".repeat(level.unwrap_or(1));
    let mut faults = Vec::new();
    match body.heading_level.filter(|_| !body.summary().is_empty()) {
        None if options.flag(&REQUIRED) => faults.push(Fault::NoHeading(marks)),
        Some(found) if level.is_some_and(|level| level != found) => {
            faults.push(Fault::Level { found, marks })
        }
        _ => {}
    }
    if !body.summary().is_empty() {
        faults.extend(wording(body.summary(), body.heading_level.is_some(), options));
    }
    if options.flag(&DESCRIPTION) && body.details().is_empty() {
        faults.push(Fault::NoDescription);
    }
    for fault in faults {
        let opening = Outline::of(changeset).blocks.into_iter().next();
        context.report(opening.map_or_else(|| first.id.span(), |block| block.span), fault);
    }
}

fn wording(summary: &str, is_heading: bool, options: &Options) -> impl Iterator<Item = Fault> {
    let length = summary.chars().count();
    let longest = options.count(&MAX_LENGTH);
    let longest_heading = options.count(&MAX_HEADING_LENGTH).or(longest).unwrap_or(LONGEST_HEADING);
    let longest = longest.into_iter().chain(is_heading.then_some(longest_heading)).min();
    [
        options
            .count(&MIN_LENGTH)
            .filter(|limit| length < *limit)
            .map(|limit| Fault::Short { length, limit }),
        longest.filter(|limit| length > *limit).map(|limit| Fault::Long { length, limit }),
        (options.flag(&NO_PERIOD) && summary.ends_with('.')).then_some(Fault::Period),
        commit_prefix(summary)
            .filter(|_| options.flag(&NO_PREFIX))
            .map(|prefix| Fault::Prefix(prefix.into())),
    ]
    .into_iter()
    .flatten()
}

/// The `feat(ui)!` of `feat(ui)!: add tabs`.
fn commit_prefix(summary: &str) -> Option<&str> {
    let (prefix, _) = summary.split_once(':').filter(|(_, rest)| !rest.starts_with(':'))?;
    let scoped = prefix.trim_end_matches('!');
    let kind = scoped
        .strip_suffix(')')
        .and_then(|open| open.split_once('('))
        .map_or(scoped, |(kind, _)| kind);
    COMMIT_TYPES.iter().any(|known| known.eq_ignore_ascii_case(kind)).then_some(prefix)
}
