//! Lists of patterns as Changesets has them, for package names and for a package's files.

use regex::Regex;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Problem;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{0}` is no pattern that `mc` can read")]
#[diagnostic(help("close each bracket that it opens, and use `!(…)` at most once"))]
pub(crate) struct BadPattern(String);

/// A glob that may also hold `@(a|b)`, `?(…)`, `+(…)`, `*(…)` and one `!(…)`, or start with `!` to
/// take names out again.
#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct NamePattern {
    written: String,
    /// What it matches, less what `!(…)` takes out. A plain name needs neither.
    within: Option<Regex>,
    except: Option<Regex>,
}

impl NamePattern {
    pub(crate) fn is_pattern(text: &str) -> bool {
        text.contains(['*', '?', '[', '{', '(', '!'])
    }

    /// The pattern whose names `text` takes out, if it is a negation.
    pub(super) fn negated(text: &str) -> Option<&str> {
        text.strip_prefix('!').filter(|rest| !rest.starts_with('('))
    }

    /// Whether `name` is among those that the list picks. The last pattern that matches decides.
    pub(crate) fn picks(patterns: &[Self], name: &str) -> bool {
        let adds = |pattern: &Self| Self::negated(&pattern.written).is_none();
        match patterns.iter().rfind(|pattern| pattern.matches(name)) {
            Some(pattern) => adds(pattern),
            // A list that only takes names out starts from all of them.
            None => !patterns.is_empty() && !patterns.iter().any(adds),
        }
    }

    fn matches(&self, name: &str) -> bool {
        let Some(within) = &self.within else { return self.written == name };
        within.is_match(name) && !self.except.as_ref().is_some_and(|except| except.is_match(name))
    }
}

impl TryFrom<String> for NamePattern {
    type Error = BadPattern;

    fn try_from(written: String) -> Result<Self, BadPattern> {
        if !Self::is_pattern(&written) {
            return Ok(Self { written, within: None, except: None });
        }
        let pattern = Self::negated(&written).unwrap_or(&written).trim_start_matches("./");
        let compile = |parts: &[Option<&str>]| {
            let text: Option<String> = parts.iter().copied().collect();
            let regex = text.and_then(|text| Regex::new(&format!("^(?:{text})$")).ok());
            regex.map(Some).ok_or_else(|| BadPattern(written.clone()))
        };
        let parts = pattern
            .split_once("!(")
            .and_then(|(before, rest)| Some((before, rest.split_once(')')?)));
        let (within, except) = match parts {
            Some((before, (inner, after))) => {
                let anything = if inner.contains('/') { ".*" } else { "[^/]*" };
                let [before, inner, after] = [before, &format!("({inner})"), after].map(to_regex);
                let (before, after) = (before.as_deref(), after.as_deref());
                (
                    compile(&[before, Some(anything), after])?,
                    compile(&[before, inner.as_deref(), after])?,
                )
            }
            None => (compile(&[to_regex(pattern).as_deref()])?, None),
        };
        Ok(Self { written, within, except })
    }
}

/// `None` if a bracket is left open, or for a `!(…)`, which no regular expression can say.
fn to_regex(glob: &str) -> Option<String> {
    let (mut regex, mut rest) = (String::new(), glob);
    // For each open bracket: its separator, its closer, and how often it may repeat.
    let mut open = Vec::new();
    while let Some(first) = rest.chars().next() {
        let starts_part =
            rest.len() == glob.len() || glob[..glob.len() - rest.len()].ends_with('/');
        let mut opens = |length, bracket| {
            open.push(bracket);
            (length, "(?:".to_owned())
        };
        let (length, text) = match rest.as_bytes() {
            [b'!', b'(', ..] => return None,
            [b'@', b'(', ..] => opens(2, ('|', ')', "")),
            [b'?' | b'+' | b'*', b'(', ..] => opens(2, ('|', ')', &rest[..1])),
            [b'(', ..] => opens(1, ('|', ')', "")),
            [b'{', ..] => opens(1, (',', '}', "")),
            [b'*', b'*', b'/', ..] if starts_part => (3, "(?:.*/)?".into()),
            [b'*', b'*'] if starts_part => (2, ".*".into()),
            [b'*', ..] => (1, "[^/]*".into()),
            [b'?', ..] => (1, "[^/]".into()),
            [b'[', ..] => {
                let class = &rest[..=rest.find(']')?];
                (class.len(), class.replacen("[!", "[^", 1))
            }
            _ => match open.last() {
                Some((separator, ..)) if first == *separator => (1, "|".into()),
                Some((_, closer, _)) if first == *closer => (1, format!("){}", open.pop()?.2)),
                _ => (first.len_utf8(), regex::escape(&first.to_string())),
            },
        };
        regex += &text;
        rest = &rest[length..];
    }
    open.is_empty().then_some(regex)
}

impl From<NamePattern> for String {
    fn from(pattern: NamePattern) -> Self {
        pattern.written
    }
}

#[cfg(test)]
mod tests {
    use super::NamePattern;

    /// The expected names are those that `@changesets/cli` 2.31 picks.
    #[test]
    fn picks_what_changesets_does() {
        for (patterns, expected) in [
            ("a", "a"),
            ("*", "a b ex-1"),
            ("**", "a b ex-1 @s/a @s/ab @s/b @t/x"),
            ("**/a", "a @s/a"),
            ("**a", "a"),
            ("@s/**", "@s/a @s/ab @s/b"),
            ("!(a|b)", "ex-1"),
            ("!(ex)*", "a b"),
            ("!(@s/a|b)", "a ex-1 @s/ab @s/b @t/x"),
            ("!(@s/*)", "a b ex-1 @t/x"),
            ("@s/!(a)", "@s/ab @s/b"),
            ("@s/{a,b}", "@s/a @s/b"),
            ("@(a|b)", "a b"),
            ("@s/+(a|b)", "@s/a @s/ab @s/b"),
            ("@s/?(a)b", "@s/ab @s/b"),
            ("@s/* !@s/a", "@s/ab @s/b"),
            ("!@s/a @s/*", "@s/a @s/ab @s/b"),
            ("!@s/* @s/a", "@s/a"),
            ("!a !@s/**", "b ex-1 @t/x"),
        ] {
            let list: Vec<_> =
                patterns.split(' ').map(|text| text.to_owned().try_into().unwrap()).collect();
            let names = ["a", "b", "ex-1", "@s/a", "@s/ab", "@s/b", "@t/x"].into_iter();
            let picked: Vec<_> = names.filter(|name| NamePattern::picks(&list, name)).collect();
            assert_eq!(picked.join(" "), expected, "{patterns}");
        }
    }

    #[test]
    fn what_cannot_be_matched_is_refused() {
        for text in ["{a", "@(a", "[a", "!(a", "!(a)/!(b)"] {
            assert!(NamePattern::try_from(text.to_owned()).is_err(), "{text}");
        }
    }
}
