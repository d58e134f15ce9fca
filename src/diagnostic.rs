//! What went wrong, where, and what to do next.
//!
//! Each module lists its failures in an enum that derives [`Problem`]: the variant holds the facts,
//! `#[error]` the wording and `#[diagnostic(help)]` the next step. A [`Diagnostic`] adds the place.
//! Operations gather them in [`Diagnostics`], so that one run reports everything.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use miette::Diagnostic as Problem;
use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

pub(crate) type Result<T, E = Diagnostics> = std::result::Result<T, E>;

/// Whether a diagnostic stops the command.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Probably a mistake, but the command goes on.
    Warning,
    /// The command cannot give a right result.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// The lines of a file that a diagnostic points into.
#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    /// Where the mark starts in the file, from 1. Columns count characters.
    pub(crate) line: usize,
    pub(crate) column: usize,
    /// The same for its end.
    pub(crate) end: (usize, usize),
    /// The marked bytes of the file's text.
    pub(crate) span: Range<usize>,
    /// The marked lines, clipped if they are very long.
    pub(crate) text: String,
    /// The bytes of `text` to underline.
    pub(crate) mark: Range<usize>,
}

/// One problem and its place.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    problem: Arc<dyn Problem + Send + Sync>,
    path: Option<RelativePathBuf>,
    excerpt: Option<Box<Excerpt>>,
    /// The rule or check that found it.
    code: Option<Box<str>>,
}

impl Diagnostic {
    pub(crate) fn new(problem: impl Problem + Send + Sync + 'static) -> Self {
        let severity = match problem.severity() {
            None | Some(miette::Severity::Error) => Severity::Error,
            Some(_) => Severity::Warning,
        };
        Self { severity, problem: Arc::new(problem), path: None, excerpt: None, code: None }
    }

    pub(crate) fn in_file(self, path: &RelativePath) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    pub(crate) fn with_excerpt(self, excerpt: Excerpt) -> Self {
        Self { excerpt: Some(Box::new(excerpt)), ..self }
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub(crate) fn with_code(self, code: impl Into<Box<str>>) -> Self {
        Self { code: Some(code.into()), ..self }
    }

    pub(crate) fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    pub(crate) fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_deref()
    }

    /// Whether this stops the command.
    #[must_use]
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What went wrong, followed by its causes.
    #[must_use]
    pub fn message(&self) -> String {
        let causes = std::iter::successors(self.problem.source(), |cause| cause.source());
        causes.fold(self.problem.to_string(), |message, cause| format!("{message}: {cause}"))
    }

    pub(crate) fn message_with_help(&self) -> String {
        self.help().map_or_else(|| self.message(), |help| format!("{}; {help}", self.message()))
    }

    /// What to do next.
    #[must_use]
    pub fn help(&self) -> Option<String> {
        self.problem.help().map(|help| help.to_string())
    }

    /// The file at fault, from the workspace root, with `/` between its parts.
    #[must_use]
    pub fn path(&self) -> Option<&str> {
        self.path.as_deref().map(RelativePath::as_str)
    }

    /// The line at fault, from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.excerpt().map(|excerpt| excerpt.line)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.line()) {
            (Some(path), Some(line)) => write!(f, "{path}:{line}: ")?,
            (Some(path), None) => write!(f, "{path}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message_with_help())
    }
}

impl<P: Problem + Send + Sync + 'static> From<P> for Diagnostic {
    fn from(problem: P) -> Self {
        Self::new(problem)
    }
}

/// Every problem that an operation found. As an error, it holds at least one of [`Severity::Error`].
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn push(&mut self, diagnostic: impl Into<Diagnostic>) {
        self.0.push(diagnostic.into());
    }

    /// Keeps the value of `result`, or notes its problems so that the caller can go on looking.
    pub(crate) fn ok<T>(&mut self, result: Result<T, impl Into<Self>>) -> Option<T> {
        result.map_err(|problems| self.extend(problems.into())).ok()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Fails with everything gathered if there is an error, and else hands back the warnings.
    pub(crate) fn into_warnings(self) -> Result<Self> {
        if self.has_errors() { Err(self.distinct()) } else { Ok(self.distinct()) }
    }

    /// Without repeats. A file that many packages share is found faulty by each.
    pub(crate) fn distinct(mut self) -> Self {
        let mut seen = std::collections::HashSet::new();
        self.0
            .retain(|found| seen.insert((found.to_string(), found.excerpt().map(|at| at.column))));
        self
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        self.into_iter().map(|diagnostic| diagnostic.with_severity(severity)).collect()
    }

    /// The problems, in the order in which they were found.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.0.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> =
            self.iter().map(|found| format!("{}: {found}", found.severity)).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl<P: Problem + Send + Sync + 'static> From<P> for Diagnostics {
    fn from(problem: P) -> Self {
        Diagnostic::new(problem).into()
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        self.0.extend(diagnostics);
    }
}

impl FromIterator<Diagnostic> for Diagnostics {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Self {
        Self(diagnostics.into_iter().collect())
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The next step after an unknown name: the nearest valid one, or else a few of them.
#[derive(Clone, Debug)]
pub(crate) enum Suggestion {
    Nearest(String),
    OneOf { shown: Vec<String>, more: usize },
}

impl Suggestion {
    const SHOWN: usize = 12;

    pub(crate) fn new(typed: &str, valid: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let valid: Vec<String> = valid.into_iter().map(|name| name.as_ref().into()).collect();
        let typed = typed.to_lowercase();
        let tolerance = (typed.chars().count() / 3).clamp(1, 6);
        let nearest = valid
            .iter()
            .filter(|name| name.len().abs_diff(typed.len()) <= 4 * tolerance)
            .map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name))
            .filter(|&(distance, _)| distance <= tolerance)
            .min_by_key(|&(distance, _)| distance);
        if let Some((_, name)) = nearest {
            return Self::Nearest(name.clone());
        }
        Self::one_of(&valid)
    }

    pub(crate) fn one_of(valid: &[String]) -> Self {
        let (shown, more) = valid.split_at(valid.len().min(Self::SHOWN));
        Self::OneOf { shown: shown.to_vec(), more: more.len() }
    }
}

impl fmt::Display for Suggestion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nearest(name) => write!(f, "did you mean `{name}`?"),
            Self::OneOf { shown, .. } if shown.is_empty() => f.write_str("none is defined"),
            Self::OneOf { shown, more: 0 } => write!(f, "use one of {}", quoted(shown)),
            Self::OneOf { shown, more } => write!(f, "use one of {} or {more} more", quoted(shown)),
        }
    }
}

/// A path of the system as all output writes it: with `/`, also on Windows.
pub(crate) fn slashed(path: &std::path::Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Writes names as messages do: in backticks, with commas between.
pub(crate) fn quoted(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swap_of_two_letters_finds_the_name() {
        let suggestion = Suggestion::new("mnior", ["major", "minor", "patch"]);
        assert_eq!(suggestion.to_string(), "did you mean `minor`?");
    }

    #[test]
    fn a_far_name_lists_the_choices() {
        let suggestion = Suggestion::new("huge", ["major", "minor"]);
        assert_eq!(suggestion.to_string(), "use one of `major`, `minor`");
    }
}
