//! The options of a rule: how it declares them, and how it reads them.

use std::collections::HashMap;

use crate::text::Literal;

/// One option. A rule keeps it in a constant, lists it, and reads it through that constant.
#[derive(Debug)]
pub(crate) struct Setting {
    pub(crate) name: &'static str,
    pub(crate) default: Unset,
    pub(crate) about: &'static str,
}

/// An option's type, and its value when it is not set.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unset {
    Flag(bool),
    Count(Option<usize>),
    /// One of these words.
    Choice(&'static [&'static str], Option<&'static str>),
    Version(&'static str),
    List(&'static [&'static str]),
}

impl Setting {
    pub(super) const FIX: Self =
        Self { name: "fix", default: Unset::Flag(true), about: "Whether `--fix` mends this" };

    pub(super) fn accepts(&self, value: &Literal) -> bool {
        match (self.default, value) {
            (Unset::Flag(_), Literal::Bool(_)) | (Unset::List(_), Literal::List(_)) => true,
            (Unset::Count(_), Literal::Text(text)) => text.parse::<usize>().is_ok(),
            (Unset::Choice(words, _), Literal::Text(text)) => words.contains(&text.as_str()),
            (Unset::Version(_), Literal::Text(text)) => semver::Version::parse(text).is_ok(),
            _ => false,
        }
    }

    /// What it accepts, in words.
    pub(crate) fn takes(&self) -> String {
        match self.default {
            Unset::Flag(_) => "`true` or `false`".into(),
            Unset::Count(_) => "a whole number".into(),
            Unset::Choice(words, _) => format!("one of {}", crate::diagnostic::quoted(words)),
            Unset::Version(_) => "a version such as \"3.6.0\"".into(),
            Unset::List(_) => "a list of strings".into(),
        }
    }
}

/// The options that were set, each of the right type.
#[derive(Clone, Debug, Default)]
pub(super) struct Options(pub(super) HashMap<&'static str, Literal>);

impl Options {
    pub(super) fn flag(&self, setting: &Setting) -> bool {
        self.0.get(setting.name).map_or(matches!(setting.default, Unset::Flag(true)), |value| {
            *value == Literal::Bool(true)
        })
    }

    pub(super) fn count(&self, setting: &Setting) -> Option<usize> {
        match (self.0.get(setting.name), setting.default) {
            (Some(Literal::Text(text)), _) => text.parse().ok(),
            (_, Unset::Count(default)) => default,
            _ => None,
        }
    }

    pub(super) fn text(&self, setting: &Setting) -> Option<&str> {
        match (self.0.get(setting.name), setting.default) {
            (Some(Literal::Text(text)), _) => Some(text),
            (_, Unset::Choice(_, default)) => default,
            (_, Unset::Version(default)) => Some(default),
            _ => None,
        }
    }

    pub(super) fn list(&self, setting: &Setting) -> Vec<&str> {
        match (self.0.get(setting.name), setting.default) {
            (Some(Literal::List(items)), _) => items.iter().map(String::as_str).collect(),
            (_, Unset::List(default)) => default.to_vec(),
            _ => Vec::new(),
        }
    }
}
