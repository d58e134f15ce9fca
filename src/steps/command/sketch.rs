//! What a template could render to, so that a faulty command is refused before any step runs.
//!
//! This is a forecast. The line that is really rendered is judged again.

use std::sync::LazyLock;

use indexmap::IndexSet;
use minijinja::context;
use regex::{Captures, Regex};

use super::line::{HOLE, Line, LineError};
use crate::process::Shell;
use crate::template;

/// Every combination of this many conditions is tried. Further ones follow the first.
const CONDITIONS: usize = 6;

static TAG: LazyLock<Regex> = LazyLock::new(|| {
    let inside = r#"(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^"'])*?"#;
    let verbatim = r"\{%[-+]?\s*raw\s*[-+]?%\}.*?\{%[-+]?\s*endraw\s*[-+]?%\}|\{#.*?#\}";
    let expression = format!(r"\{{\{{[-+]?(?<expression>{inside})[-+]?\}}\}}");
    let statement = format!(r"\{{%[-+]?(?<statement>\s*(?<keyword>\w+)(?<rest>{inside}))[-+]?%\}}");
    Regex::new(&format!("(?s){verbatim}|{expression}|{statement}")).expect("the pattern is valid")
});

static RAW: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\|\s*raw\b").expect("the pattern is valid"));

/// A template that needs no variables: values are holes, loops run once, and `taken` decides
/// each condition.
pub(super) struct Sketch {
    source: String,
    conditions: usize,
    /// Whether a raw value could close a quote.
    has_raw: bool,
}

impl Sketch {
    pub(super) fn of(source: &str) -> Self {
        let mut conditions = IndexSet::new();
        let mut has_raw = false;
        let sketched = TAG.replace_all(source, |tag: &Captures| {
            let (part, replacement) = if let Some(expression) = tag.name("expression") {
                let is_raw = RAW.is_match(expression.as_str());
                has_raw |= is_raw;
                (expression, if is_raw { "'raw'" } else { "hole" }.to_owned())
            } else if let Some(statement) = tag.name("statement") {
                let replacement = match &tag["keyword"] {
                    keyword @ ("if" | "elif") => {
                        let (index, _) = conditions.insert_full(tag["rest"].trim().to_owned());
                        format!("{keyword} taken[{}]", index % CONDITIONS)
                    }
                    keyword @ ("else" | "endif" | "endfor") => keyword.to_owned(),
                    "for" => "for once in [0]".to_owned(),
                    _ => "set nothing = 0".to_owned(),
                };
                (statement, replacement)
            } else {
                return tag[0].to_owned();
            };
            let whole = tag.get_match();
            let (open, close) = (whole.start()..part.start(), part.end()..whole.end());
            format!("{} {replacement} {}", &source[open], &source[close])
        });
        Self { source: sketched.into(), conditions: conditions.len().min(CONDITIONS), has_raw }
    }

    /// Fails if some branch misplaces a value, or if none closes its quotes.
    pub(super) fn check(&self, shell: &Shell) -> Result<(), LineError> {
        let mut unclosed = None;
        let mut closes = self.has_raw;
        for line in self.lines() {
            match line.invocation(shell) {
                // Conditions may depend on each other, so this branch may never be taken.
                Err(problem @ LineError::Unclosed(_)) => unclosed = Some(problem),
                Ok(_) | Err(LineError::Empty) => closes = true,
                Err(problem) => return Err(problem),
            }
        }
        unclosed.filter(|_| !closes).map_or(Ok(()), Err)
    }

    fn lines(&self) -> impl Iterator<Item = Line> {
        let environment = template::environment();
        (0..1_usize << self.conditions).filter_map(move |choice| {
            let taken: Vec<_> = (0..CONDITIONS).map(|bit| choice >> bit & 1 == 1).collect();
            let text =
                environment.render_str(&self.source, context! { taken, hole => HOLE }).ok()?;
            let values = text.matches(HOLE).map(|_| vec!["value".to_owned()]).collect();
            Some(Line { text, values })
        })
    }
}
