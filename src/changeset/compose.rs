//! The text and the name of a new changeset.

use super::marks::FILL_IN;
use crate::digest::short_hash;
use crate::version::Bump;

/// The longest readable part of a name, in characters.
const LONGEST_SLUG: usize = 48;

#[derive(Debug, Default)]
pub(crate) struct NewChangeset {
    pub(crate) targets: Vec<NewTarget>,
    pub(crate) summary: String,
    pub(crate) details: String,
    /// Whether it is spelt as Changesets does: every name quoted, and the summary no heading.
    pub(crate) plain: bool,
    /// Whether its body is to start from the template of its packages' artifact type.
    pub(crate) templated: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NewTarget {
    pub(crate) id: String,
    pub(crate) bump: Option<Bump>,
    pub(crate) change_type: Option<String>,
    pub(crate) version: Option<String>,
    pub(crate) caused_by: Vec<String>,
}

impl NewChangeset {
    pub(crate) fn text(&self) -> String {
        let frontmatter: String =
            self.targets.iter().map(|target| target.lines(self.plain)).collect();
        let heading = if self.plain || self.summary.trim().is_empty() { "" } else { "# " };
        let body = format!(
            "{heading}{}\n\n{}",
            self.summary.trim(),
            self.details.trim_start_matches('\n')
        );
        let text = format!("---\n{frontmatter}---\n\n{}", body.trim_start_matches('\n'));
        format!("{}\n", text.trim_end())
    }

    /// Names to try in turn: words from the summary, and a few digits drawn from the text.
    ///
    /// Two branches cannot see each other's files. The digits keep their `fix-typo` notes apart
    /// unless the notes are the same.
    pub(crate) fn names(&self) -> impl Iterator<Item = String> {
        let first_target = self.targets.first().map_or("", |target| &target.id);
        let slug = [&self.summary, first_target, "empty"]
            .into_iter()
            .filter(|words| !words.starts_with(FILL_IN))
            .map(slug)
            .find(|slug| !slug.is_empty());
        let (slug, text) = (slug.unwrap_or_default(), self.text());
        (0_u32..)
            .map(move |attempt| format!("{slug}-{}", short_hash(&format!("{text}{attempt}"), 2)))
    }
}

impl NewTarget {
    /// Whether nothing says yet how far the version moves.
    pub(crate) fn is_undecided(&self) -> bool {
        self.bump.is_none() && self.change_type.is_none() && self.version.is_none()
    }

    fn lines(&self, quote: bool) -> String {
        let bump = self.bump.map(Bump::as_str);
        let causes: Vec<_> = self.caused_by.iter().map(|id| scalar(id)).collect();
        let fields = [
            ("bump", bump.map(scalar)),
            ("type", self.change_type.as_deref().map(scalar)),
            ("version", self.version.as_deref().map(quoted)),
            ("caused_by", (!causes.is_empty()).then(|| format!("[{}]", causes.join(", ")))),
        ];
        let fields: Vec<_> =
            fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
        let value = match fields.as_slice() {
            [("bump" | "type", word)] => format!(" {word}"),
            _ => fields.iter().flat_map(|(key, value)| ["\n  ", key, ": ", value]).collect(),
        };
        format!("{}:{value}\n", if quote { quoted(&self.id) } else { scalar(&self.id) })
    }
}

/// `text` bare if it is a simple word that YAML reads as itself, which `true` and `1.0` are not.
fn scalar(text: &str) -> String {
    let simple =
        text.chars().all(|character| character.is_alphanumeric() || "-_.".contains(character));
    let reads_back = || serde_yaml::from_str(text).ok() == Some(serde_yaml::Value::from(text));
    if simple && reads_back() { text.to_owned() } else { quoted(text) }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The first words of `text`, fit for a file name.
pub(crate) fn slug(text: &str) -> String {
    let text = text.lines().next().unwrap_or_default().to_lowercase().replace(['\'', '’'], "");
    let mut slug = String::new();
    for word in
        text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty())
    {
        if slug.is_empty() {
            slug.extend(word.chars().take(LONGEST_SLUG));
        } else if slug.chars().count() + word.chars().count() < LONGEST_SLUG {
            slug.extend(["-", word]);
        } else {
            break;
        }
    }
    slug
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_quoted_only_where_yaml_needs_it() {
        let target =
            |id: &str| NewTarget { id: id.into(), bump: Some(Bump::Patch), ..NewTarget::default() };
        let mut targets = ["core", "@acme/ui", "true", "1.0"].map(target).to_vec();
        targets[0].caused_by = vec!["@acme/ui".into()];
        let changeset = NewChangeset {
            targets,
            summary: "Don't stop: a # b".into(),
            details: "More.".into(),
            ..NewChangeset::default()
        };
        assert_eq!(
            changeset.text(),
            "---\ncore:\n  bump: patch\n  caused_by: [\"@acme/ui\"]\n\"@acme/ui\": patch\n\"true\": patch\n\
             \"1.0\": patch\n---\n\n# Don't stop: a # b\n\nMore.\n"
        );
        assert!(changeset.names().next().unwrap().starts_with("dont-stop-a-b-"));
    }
}
