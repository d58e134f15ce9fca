//! `release_title` and `changelog_version_title`.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde_json::{Value, json};

use super::markdown::{link, one_line};
use super::owner::Owner;
use super::variables::{Variable, fill};
use crate::config::TagFormat;
use crate::diagnostic::Result;
use crate::template::Template;
use crate::text::Spanned;

type Getter = fn(&Title) -> Value;

pub(super) const VARIABLES: &[Variable<Getter>] = &[
    ("id", |title| json!(title.id)),
    ("version", |title| json!(title.owner.release.version)),
    ("previous_version", |title| json!(title.owner.release.previous)),
    ("date", |title| json!(title.now().date().to_string())),
    ("time", |title| json!(format!("{:.0}", title.now().time()))),
    ("datetime", |title| json!(format!("{:.0}", title.now()))),
    ("changes_count", |title| json!(title.changes_count())),
    ("tag_url", |title| json!(title.tag_url())),
    ("compare_url", |title| json!(title.compare_url())),
];

/// A title in the making.
pub(super) struct Title<'a> {
    owner: Owner<'a>,
    id: &'a str,
}

impl<'a> Owner<'a> {
    pub(super) fn release_title(self) -> Result<String> {
        self.title().for_release()
    }

    pub(super) fn changelog_title(self) -> Result<String> {
        self.title().for_changelog()
    }

    /// The changelog title with the owner's own id in it, for a file that others write to as well.
    pub(super) fn signed_title(self) -> Result<String> {
        let id = self.id();
        let title = Title { owner: self, id }.for_changelog()?;
        let is_id = |word: &str| {
            let word = word.trim_matches(['[', ']', '(', ')', '*', '`', ':', ',']);
            word.strip_prefix(id)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['@', ']']))
        };
        Ok(if title.split(' ').any(is_id) { title } else { format!("{id} {title}") })
    }

    /// A member goes by the name of its group.
    fn title(self) -> Title<'a> {
        let id = self.package().map_or(self.id(), |_| self.workspace.id(self.release.target));
        Title { owner: self, id }
    }
}

impl Title<'_> {
    fn for_release(&self) -> Result<String> {
        let title = self.templated(self.owner.settings().release_title.as_ref())?;
        Ok(title.unwrap_or_else(|| {
            if self.owner.format().is_changesets() {
                self.owner.release.tag.clone()
            } else {
                self.dated(None)
            }
        }))
    }

    fn for_changelog(&self) -> Result<String> {
        let title = self.templated(self.owner.settings().changelog_version_title.as_ref())?;
        Ok(title.unwrap_or_else(|| {
            if self.owner.format().is_changesets() {
                self.owner.version().to_string()
            } else {
                self.dated(self.tag_url())
            }
        }))
    }

    /// `None` if there is no template, or it gives nothing.
    fn templated(&self, template: Option<&Spanned<Template>>) -> Result<Option<String>> {
        let Some(template) = template else { return Ok(None) };
        let title = one_line(&fill(template, VARIABLES, self, &self.owner.workspace.config)?);
        Ok(Some(title).filter(|title| !title.is_empty()))
    }

    /// The version, linked to `url`, and the date.
    fn dated(&self, url: Option<String>) -> String {
        let Owner { workspace, release, .. } = self.owner;
        let (version, date) = (link(&release.version, url), self.now().date());
        match workspace.settings(release.target).tag_format {
            TagFormat::Primary => format!("{version} ({date})"),
            _ => format!("{} {version} ({date})", self.id),
        }
    }

    fn now(&self) -> DateTime {
        Offset::UTC.to_datetime(self.owner.context.now)
    }

    fn changes_count(&self) -> usize {
        let Owner { context, workspace, release, .. } = self.owner;
        let whole = context.owner(release.target, release);
        let changes = context.plan.consumed.iter().map(|change| &workspace[*change]);
        changes.filter(|change| change.aims.iter().any(|aim| whole.is_meant_by(aim.target))).count()
    }

    fn tag_url(&self) -> Option<String> {
        Some(self.owner.workspace.config.forge.as_ref()?.tag_url(&self.owner.release.tag))
    }

    fn compare_url(&self) -> Option<String> {
        let Owner { workspace, release, .. } = self.owner;
        Some(workspace.config.forge.as_ref()?.compare_url(&release.previous_tag, &release.tag))
    }
}
