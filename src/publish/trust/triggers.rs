//! What starts a GitHub workflow, and which tags pass its filters.

use regex::Regex;

use crate::text::Node;

/// The `on` of a workflow.
#[derive(Clone, Copy)]
pub(super) struct Triggers<'a>(pub(super) &'a Node);

impl<'a> Triggers<'a> {
    pub(super) fn events(self) -> Vec<&'a str> {
        let keys = self.0.entries().iter().map(|entry| entry.key.as_str());
        keys.chain(strings(self.0)).collect()
    }

    /// `tags` or `tags-ignore`.
    pub(super) fn tag_filter(self) -> Option<&'a Node> {
        self.filter("tags").or(self.filter("tags-ignore"))
    }

    pub(super) fn filters_branches(self) -> bool {
        self.filter("branches").or(self.filter("branches-ignore")).is_some()
    }

    /// Whether pushing `tag` starts the workflow.
    pub(super) fn takes(self, tag: &str) -> bool {
        match (self.filter("tags"), self.filter("tags-ignore")) {
            (Some(wanted), _) => selects(wanted, tag),
            (None, Some(ignored)) => !selects(ignored, tag),
            (None, None) => self.events().contains(&"push") && !self.filters_branches(),
        }
    }

    fn filter(self, key: &str) -> Option<&'a Node> {
        self.0.at(&["push", key])
    }
}

/// A string, or those of a list.
fn strings(node: &Node) -> impl DoubleEndedIterator<Item = &str> {
    node.items().iter().chain([node]).filter_map(Node::as_str)
}

/// The last pattern that matches decides.
fn selects(patterns: &Node, tag: &str) -> bool {
    let verdict = |pattern: &str| match pattern.strip_prefix('!') {
        Some(negated) => matches(negated, tag).then_some(false),
        None => matches(pattern, tag).then_some(true),
    };
    strings(patterns).rev().find_map(verdict).unwrap_or(false)
}

/// Unlike in a glob, `?` and `+` repeat what stands before them. A faulty pattern matches nothing.
fn matches(pattern: &str, tag: &str) -> bool {
    let literal = |letter: char| regex::escape(letter.encode_utf8(&mut [0; 4]));
    let mut letters = pattern.chars().peekable();
    let mut regex = String::new();
    while let Some(letter) = letters.next() {
        let piece = match letter {
            '*' if letters.next_if_eq(&'*').is_some() => "(?:.*)".into(),
            '*' => "(?:[^/]*)".into(),
            '?' | '+' => letter.into(),
            '[' => {
                let class = letters.by_ref().take_while(|letter| *letter != ']');
                let member = |letter| if letter == '-' { "-".into() } else { literal(letter) };
                format!("[{}]", class.map(member).collect::<String>())
            }
            '\\' => literal(letters.next().unwrap_or(letter)),
            _ => literal(letter),
        };
        regex += &piece;
    }
    Regex::new(&format!("^(?:{regex})$")).is_ok_and(|regex| regex.is_match(tag))
}
