//! Who made a change and where it was discussed, as far as the history tells.

use indexmap::IndexMap;

use super::markdown::link;
use crate::config::{Forge, MetadataStyle};
use crate::git::{Commit, Provenance};

const CLOSING_WORDS: [&str; 9] =
    ["close", "closes", "closed", "fix", "fixes", "fixed", "resolve", "resolves", "resolved"];

#[derive(Clone, Copy)]
pub(super) struct Credits<'a> {
    pub(super) provenance: &'a Provenance,
    /// Where links lead. With none, all is plain text.
    pub(super) forge: Option<&'a Forge>,
    pub(super) linked: bool,
}

/// What a commit message does to an issue that it mentions.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Mention {
    Related,
    Closed,
}

impl<'a> Credits<'a> {
    pub(super) fn unlinked(self) -> Self {
        Self { linked: false, ..self }
    }

    pub(super) fn owner(self) -> Option<String> {
        if let Some(login) = &self.provenance.login {
            let page = self.site().map(|forge| forge.user_url(login));
            return Some(link(format_args!("@{login}"), page));
        }
        Some(self.provenance.introduced.author_name.clone()).filter(|name| !name.is_empty())
    }

    /// The author's name on the forge. Without asking it, only GitHub's private addresses tell.
    pub(super) fn login(self) -> Option<&'a str> {
        if let Some(login) = &self.provenance.login {
            return Some(login);
        }
        let email = &self.provenance.introduced.author_email;
        let user = email.strip_suffix("@users.noreply.github.com")?;
        Some(user.split_once('+').map_or(user, |(_id, login)| login))
            .filter(|login| !login.is_empty())
    }

    pub(super) fn pull_request(self) -> Option<u64> {
        self.provenance.pull_request
    }

    /// Of the commit that introduced it.
    pub(super) fn sha(self) -> &'a str {
        &self.provenance.introduced.sha
    }

    pub(super) fn review(self) -> Option<String> {
        let number = self.pull_request()?;
        let label =
            self.forge.map_or_else(|| format!("PR #{number}"), |forge| forge.request_label(number));
        Some(link(label, self.site().map(|forge| forge.request_url(number))))
    }

    pub(super) fn introduced(self) -> String {
        self.commit(&self.provenance.introduced)
    }

    /// `None` if nothing changed it after the commit that introduced it.
    pub(super) fn last_updated(self) -> Option<String> {
        let Provenance { introduced, last_updated, .. } = self.provenance;
        (introduced.sha != last_updated.sha).then(|| self.commit(last_updated))
    }

    pub(super) fn issues(self, wanted: Mention) -> Option<String> {
        let issues: Vec<_> = issues(self.provenance)
            .filter(|&(_, mention)| mention == wanted)
            .map(|(number, _)| {
                link(format_args!("#{number}"), self.site().map(|forge| forge.issue_url(number)))
            })
            .collect();
        (!issues.is_empty()).then(|| issues.join(", "))
    }

    /// Every known fact, labelled.
    pub(super) fn context(self, style: MetadataStyle) -> Option<String> {
        let (start, separator) = match style {
            MetadataStyle::Plain => ("", "\n"),
            MetadataStyle::Blockquote => ("> ", "\n"),
            MetadataStyle::Inline => ("", " · "),
            MetadataStyle::Omit => return None,
        };
        let facts = [
            ("Owner", self.owner()),
            ("Review", self.review()),
            ("Introduced in", Some(self.introduced())),
            ("Last updated in", self.last_updated()),
            ("Closed issues", self.issues(Mention::Closed)),
            ("Related issues", self.issues(Mention::Related)),
        ];
        let lines = facts
            .into_iter()
            .filter_map(|(label, fact)| Some(format!("{start}_{label}:_ {}", fact?)));
        Some(lines.collect::<Vec<_>>().join(separator))
    }

    fn commit(self, commit: &Commit) -> String {
        let sha = commit.short_sha();
        if self.linked {
            link(format_args!("`{sha}`"), self.site().map(|forge| forge.commit_url(&commit.sha)))
        } else {
            sha.to_owned()
        }
    }

    fn site(self) -> Option<&'a Forge> {
        self.forge.filter(|_| self.linked)
    }
}

/// The issues that the commit which added a file names or its pull request closes.
pub(crate) fn issues(provenance: &Provenance) -> impl Iterator<Item = (u64, Mention)> {
    let mut found = mentions(&provenance.introduced.message);
    found.extend(provenance.closes.iter().map(|&number| (number, Mention::Closed)));
    found.into_iter().filter(|&(number, _)| Some(number) != provenance.pull_request)
}

/// The issues of this repository that `message` names. A closing word covers the list after it.
fn mentions(message: &str) -> IndexMap<u64, Mention> {
    let mut issues = IndexMap::new();
    for line in message.lines().filter(|line| line.contains('#')) {
        let mut mention = Mention::Related;
        for word in line.split([' ', '\t', ',', '(', ')', '[', ']']).filter(|word| !word.is_empty())
        {
            let word = word.trim_end_matches(['.', ':', ';', '!', '?']);
            if let Some(number) = word.strip_prefix('#').and_then(|digits| digits.parse().ok()) {
                let known = issues.entry(number).or_insert(mention);
                *known = mention.max(*known);
            } else if CLOSING_WORDS.iter().any(|closing| closing.eq_ignore_ascii_case(word)) {
                mention = Mention::Closed;
            } else if word != "and" {
                mention = Mention::Related;
            }
        }
    }
    issues
}

#[cfg(test)]
mod tests {
    use super::Mention::{Closed, Related};
    use super::*;

    #[test]
    fn a_closing_word_covers_only_the_list_after_it() {
        let found = mentions("fix: tabs (#1)\n\nFixes: #2, #3 and #4. See #5, a/b#6, #fff, #2\n#7");
        let expected =
            [(1, Related), (2, Closed), (3, Closed), (4, Closed), (5, Related), (7, Related)];
        assert_eq!(Vec::from_iter(found), expected);
    }
}
