//! What a changeset must hold once it has an entry of some bump or type.

use super::outline::Outline;
use crate::diagnostic::Problem;
use crate::lint::context::ChangesetContext;
use crate::lint::options::{Setting, Unset};
use crate::version::Bump;
use crate::workspace::Aim;

pub(super) const OPTIONS: &[Setting] =
    &[SECTIONS, FORBIDDEN, MIN_CHARS, MAX_CHARS, CODE_BLOCK, BUMP];

const SECTIONS: Setting = Setting {
    name: "required_sections",
    default: Unset::List(&[]),
    about: "Headings that the body must have, at any level and in any letter case",
};
const FORBIDDEN: Setting = Setting {
    name: "forbidden_headings",
    default: Unset::List(&[]),
    about: "Headings that it must not have",
};
const MIN_CHARS: Setting = Setting {
    name: "min_body_chars",
    default: Unset::Count(None),
    about: "The fewest characters, summary included",
};
const MAX_CHARS: Setting = Setting {
    name: "max_body_chars",
    default: Unset::Count(None),
    about: "The most characters, summary included",
};
const CODE_BLOCK: Setting = Setting {
    name: "require_code_block",
    default: Unset::Flag(false),
    about: "The body must have a code block",
};
const BUMP: Setting = Setting {
    name: "required_bump",
    default: Unset::Choice(&Bump::NAMES, None),
    about: "The bump that each such entry must have",
};

#[derive(Debug, Problem, thiserror::Error)]
enum Fault {
    #[error("a `{kind}` change needs the section `{title}`")]
    #[diagnostic(help("add the heading `## {title}` to the body, outside any code block"))]
    NoSection { kind: String, title: String },
    #[error("a `{kind}` change must not have the heading `{title}`")]
    #[diagnostic(help("remove or reword it"))]
    Forbidden { kind: String, title: String },
    #[error("the body has {length} characters, fewer than {limit}")]
    #[diagnostic(help("say more about what changes for the user"))]
    Short { length: usize, limit: usize },
    #[error("the body has {length} characters, more than {limit}")]
    #[diagnostic(help("shorten it, and link to the rest"))]
    Long { length: usize, limit: usize },
    #[error("a `{0}` change needs a code block")]
    #[diagnostic(help("add an example to the body"))]
    NoCode(String),
    #[error("a `{kind}` change needs the bump `{wanted}`, and this has `{found}`")]
    #[diagnostic(help("set `bump: {wanted}`, or choose another type"))]
    WrongBump { kind: String, wanted: Bump, found: Bump },
}

/// What the body lacks is reported once, at the first entry that `concerns` picks.
pub(super) fn check(context: &mut ChangesetContext, concerns: impl Fn(&Aim) -> bool) {
    let (change, options, kind) = (context.change, context.options, context.parameter);
    let aims: Vec<_> = change.aims.iter().filter(|aim| concerns(aim)).collect();
    let Some(first) = aims.first() else { return };
    let outline = Outline::of(&change.changeset);
    let length = change.changeset.body.text().chars().count();

    let missing = options
        .list(&SECTIONS)
        .into_iter()
        .filter(|title| outline.headings(title).next().is_none());
    let missing = missing.map(|title| Fault::NoSection { kind: kind.into(), title: title.into() });
    let others = [
        options
            .count(&MIN_CHARS)
            .filter(|limit| length < *limit)
            .map(|limit| Fault::Short { length, limit }),
        options
            .count(&MAX_CHARS)
            .filter(|limit| length > *limit)
            .map(|limit| Fault::Long { length, limit }),
        (options.flag(&CODE_BLOCK) && !outline.has_code).then(|| Fault::NoCode(kind.into())),
    ];
    for fault in missing.chain(others.into_iter().flatten()) {
        context.report(first.span.clone(), fault);
    }
    for title in options.list(&FORBIDDEN) {
        for heading in outline.headings(title) {
            context.report(
                heading.span.clone(),
                Fault::Forbidden { kind: kind.into(), title: title.into() },
            );
        }
    }
    if let Some(wanted) = options.text(&BUMP).and_then(Bump::parse) {
        for aim in aims.iter().filter(|aim| aim.bump != wanted) {
            context.report(
                aim.span.clone(),
                Fault::WrongBump { kind: kind.into(), wanted, found: aim.bump },
            );
        }
    }
}
