//! One changeset as Markdown: through the first template that fits, and with its labels.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::contents::Note;
use super::credits::{Credits, Mention};
use super::markdown::{nested, one_line};
use super::variables::{self, Variable};
use crate::config::{LabelPlacement, LabelStyle, Style};
use crate::diagnostic::Result;
use crate::version::Bump;

type Getter = fn(&Parts) -> Value;

pub(super) const VARIABLES: &[Variable<Getter>] = &[
    ("summary", |parts| json!(parts.summary)),
    ("details", |parts| json!(parts.details)),
    ("context", |parts| json!(parts.context)),
    ("package", |parts| json!(parts.package())),
    ("version", |parts| json!(parts.note.owner.version())),
    ("target_id", |parts| json!(parts.note.owner.id())),
    ("bump", |parts| json!(parts.note.aims.iter().map(|aim| aim.bump).max())),
    ("type", |parts| json!(parts.note.lead().change_type.as_ref().map(|found| &found.name))),
    ("changeset_path", |parts| json!(parts.note.change.changeset.path())),
    ("change_owner", |parts| json!(parts.plain().and_then(Credits::owner))),
    ("change_owner_link", |parts| json!(parts.credits.and_then(Credits::owner))),
    ("review_request", |parts| json!(parts.plain().and_then(Credits::review))),
    ("review_request_link", |parts| json!(parts.credits.and_then(Credits::review))),
    ("introduced_commit", |parts| json!(parts.plain().map(Credits::introduced))),
    ("introduced_commit_link", |parts| json!(parts.credits.map(Credits::introduced))),
    ("last_updated_commit", |parts| json!(parts.plain().and_then(Credits::last_updated))),
    ("last_updated_commit_link", |parts| json!(parts.credits.and_then(Credits::last_updated))),
    ("closed_issues", |parts| issues(parts.plain(), Mention::Closed)),
    ("closed_issue_links", |parts| issues(parts.credits, Mention::Closed)),
    ("related_issues", |parts| issues(parts.plain(), Mention::Related)),
    ("related_issue_links", |parts| issues(parts.credits, Mention::Related)),
];

fn issues(credits: Option<Credits>, mention: Mention) -> Value {
    json!(credits.and_then(|credits| credits.issues(mention)))
}

/// What a note is put together from. A part that it lacks is empty.
pub(super) struct Parts<'a> {
    note: &'a Note<'a>,
    summary: String,
    details: Cow<'a, str>,
    context: String,
    credits: Option<Credits<'a>>,
}

impl Note<'_> {
    pub(super) fn render(&self, style: Style) -> Result<String> {
        let parts = Parts::new(self, style);
        let label_style = style.package_label_style.unwrap_or_default();
        let labels = if label_style == LabelStyle::Omit { Vec::new() } else { self.labels() };
        let text = parts.templated()?.unwrap_or_else(|| parts.built_in(labels.len()));
        Ok(parts.labelled(text, &labels, style))
    }
}

impl<'a> Parts<'a> {
    fn new(note: &'a Note<'a>, style: Style) -> Self {
        let (body, owner) = (note.body(), note.owner);
        let credits = owner.credits(note.change);
        let context =
            credits.and_then(|credits| credits.context(style.metadata_style.unwrap_or_default()));
        Self {
            note,
            summary: one_line(body.summary()),
            details: nested(body.details(), body.heading_level),
            context: context.unwrap_or_default(),
            credits,
        }
    }

    fn plain(&self) -> Option<Credits<'a>> {
        self.credits.map(Credits::unlinked)
    }

    /// The package's name, or in a group's entry the ids that the changeset names.
    fn package(&self) -> String {
        let Note { owner, aims, .. } = self.note;
        match owner.package() {
            Some(package) => package.name().to_owned(),
            None => {
                aims.iter().map(|aim| owner.workspace.id(aim.target)).collect::<Vec<_>>().join(", ")
            }
        }
    }

    /// The text of the first configured template whose variables all have values.
    fn templated(&self) -> Result<Option<String>> {
        let config = &self.note.owner.workspace.config;
        for template in &config.changelog.templates {
            let values = variables::values(template, VARIABLES, self);
            let fits = values.values().all(|value| !value.is_null() && value != "");
            // Without a summary, the details are all that the author wrote.
            if fits && (!self.summary.is_empty() || values.contains_key("details")) {
                let text = variables::render(template, &values, config)?;
                if !text.is_empty() {
                    return Ok(Some(text));
                }
            }
        }
        Ok(None)
    }

    /// A bullet where one line tells it all, and else a heading with the rest below.
    fn built_in(&self, labels: usize) -> String {
        let Self { summary, details, context, .. } = self;
        if details.is_empty() && context.is_empty() && labels <= 1 {
            return format!("- {summary}");
        }
        let heading = if summary.is_empty() { String::new() } else { format!("#### {summary}") };
        let blocks = [heading.as_str(), details, context];
        blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n\n")
    }

    fn labelled(&self, text: String, labels: &[(&str, Bump)], style: Style) -> String {
        let label = |&(id, bump): &(&str, Bump), mark: &str| {
            let symbol = if style.package_bump_symbols == Some(true) { symbol(bump) } else { "" };
            format!("{symbol}{mark}{id}{mark}")
        };
        // A list that the author wrote is not ours to write into.
        let item =
            text.strip_prefix("- ").filter(|item| !self.summary.is_empty() && !item.contains('\n'));
        match (labels, item) {
            ([], _) => return text,
            ([only], Some(item)) => return format!("- {}: {item}", label(only, "**")),
            _ => {}
        }
        let mark = if style.package_label_style == Some(LabelStyle::Badge) { "*" } else { "_" };
        let labels = labels.iter().map(|member| label(member, mark)).collect::<Vec<_>>();
        let line = format!("_Packages:_ {}", labels.join(", "));
        let (first, rest) = text.split_at(text.find('\n').unwrap_or(text.len()));
        match style.package_label_placement.unwrap_or_default() {
            _ if item.is_some() => format!("{text}\n  {line}"),
            LabelPlacement::AfterHeading if first.starts_with('#') => {
                format!("{first}\n{line}{rest}")
            }
            _ => format!("{text}\n\n{line}"),
        }
    }
}

fn symbol(bump: Bump) -> &'static str {
    match bump {
        Bump::Major => "🔴 ",
        Bump::Minor => "🟠 ",
        Bump::Patch => "🟢 ",
        Bump::None => "⚪ ",
    }
}
