//! Cutting a text to what a forge takes.

use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) enum Limit {
    Characters(usize),
    Bytes(usize),
}

pub(super) const TITLE: Limit = Limit::Characters(255);
const ELLIPSIS: &str = "…";

impl Limit {
    pub(super) fn cut(self, text: &str) -> Cow<'_, str> {
        self.cut_before(text, "")
    }

    /// `body` with `marker` in it, which is how the comment is known again.
    pub(super) fn comment(self, body: &str, marker: &str) -> String {
        let cut = self.cut(body);
        if cut.contains(marker) {
            return cut.into_owned();
        }
        let tail = format!("\n\n{marker}");
        format!("{}{tail}", self.cut_before(body, &tail))
    }

    /// Leaves room for `tail`.
    fn cut_before<'t>(self, text: &'t str, tail: &str) -> Cow<'t, str> {
        if self.end(text, tail) == text.len() {
            return text.into();
        }
        format!("{}{ELLIPSIS}", &text[..self.end(text, &format!("{ELLIPSIS}{tail}"))]).into()
    }

    /// How many bytes of `text` fit before `tail`.
    fn end(self, text: &str, tail: &str) -> usize {
        match self {
            Self::Bytes(most) => text.floor_char_boundary(most.saturating_sub(tail.len())),
            Self::Characters(most) => {
                let room = most.saturating_sub(tail.chars().count());
                text.char_indices().nth(room).map_or(text.len(), |(end, _)| end)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_between_characters() {
        assert_eq!(Limit::Characters(3).cut("äöü"), "äöü");
        assert_eq!(Limit::Characters(3).cut("äöüß"), "äö…");
        assert_eq!(Limit::Bytes(6).cut("äöüß"), "ä…");
    }

    #[test]
    fn comment_keeps_its_marker() {
        assert_eq!(Limit::Characters(8).comment("ab <m>", "<m>"), "ab <m>");
        assert_eq!(Limit::Characters(8).comment("ab", "<m>"), "ab\n\n<m>");
        assert_eq!(Limit::Characters(8).comment("abcdefgh <m>", "<m>"), "ab…\n\n<m>");
    }
}
