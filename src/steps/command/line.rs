//! A rendered command whose values are still apart from its text, and how to start it.

use std::path::Path;

use super::places::{self, Place};
use super::words;
use crate::diagnostic::Problem;
use crate::process::Shell;

/// Stands for a value in a [`Line`]. No program can be given this character, so no text needs it.
pub(super) const HOLE: char = '\0';

/// The shells whose quoting [`places`] knows.
const POSIX_SHELLS: [&str; 10] =
    ["sh", "ash", "bash", "dash", "ksh", "ksh93", "mksh", "oksh", "yash", "zsh"];

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum LineError {
    #[error("the command is empty")]
    #[diagnostic(help("write a command, or skip the step with `when`"))]
    Empty,
    #[error("the command holds a NUL character")]
    #[diagnostic(help("remove it; no program can be given one"))]
    Nul,
    #[error("the command ends {0}")]
    #[diagnostic(help("close what is open, or escape the character that opens it"))]
    Unclosed(&'static str),
    #[error("a value cannot be passed safely {0}")]
    #[diagnostic(help(
        "move it elsewhere, such as into a shell variable (`v={{{{ value }}}}`), or write `{{{{ value | raw }}}}` if you trust it as code"
    ))]
    Misplaced(&'static str),
    #[error("a value cannot be passed safely to `{0}`, which is not a POSIX shell")]
    #[diagnostic(help(
        "remove `shell` and give the value to a script as an argument, or write `{{{{ value | raw }}}}` if you trust it as code"
    ))]
    ForeignShell(String),
}

pub(super) struct Line {
    /// With a [`HOLE`] for each value.
    pub(super) text: String,
    /// The words of each value.
    pub(super) values: Vec<Vec<String>>,
}

pub(super) struct Invocation {
    /// The program and its arguments.
    pub(super) words: Vec<String>,
    pub(super) environment: Vec<(String, String)>,
}

impl Line {
    pub(super) fn invocation(self, shell: &Shell) -> Result<Invocation, LineError> {
        let Shell::Named(name) = shell else {
            return Ok(Invocation { words: words::split(self)?, environment: Vec::new() });
        };
        let is_posix = Path::new(name)
            .file_stem()
            .is_some_and(|stem| POSIX_SHELLS.iter().any(|known| stem == *known));
        let mut environment = Vec::new();
        let script = match (is_posix, self.values.is_empty()) {
            (true, _) => self.script(&mut environment)?,
            (false, true) => self.text,
            (false, false) => return Err(LineError::ForeignShell(name.clone())),
        };
        Ok(Invocation { words: vec![name.clone(), "-c".into(), script], environment })
    }

    /// The text, with a reference to a variable for each word. A shell does not parse what a
    /// variable expands to, so even a misjudged place cannot run a value. Positional parameters
    /// would not do: `shift`, `set --` and functions replace them.
    fn script(self, environment: &mut Vec<(String, String)>) -> Result<String, LineError> {
        let mut refer = |word: String| {
            let name = format!("_mc{}", environment.len());
            let reference = format!("${{{name}}}");
            environment.push((name, word));
            reference
        };
        let mut texts = self.text.split(HOLE);
        let mut script = texts.next().unwrap_or_default().to_owned();
        let holes = places::find(&self.text)?.into_iter().zip(self.values);
        for ((place, words), text) in holes.zip(texts) {
            let reference = match place {
                Place::Bare if !words.is_empty() => {
                    let quoted = words.into_iter().map(|word| format!("\"{}\"", refer(word)));
                    quoted.collect::<Vec<_>>().join(" ")
                }
                // Unquoted and empty it makes no word, yet keeps its neighbours apart.
                Place::Bare | Place::Expanded => refer(words.join(" ")),
                Place::OneWord => format!("\"{}\"", refer(words.join(" "))),
                Place::SingleQuoted => format!("'\"{}\"'", refer(words.join(" "))),
            };
            script.extend([&reference, text]);
        }
        Ok(script)
    }
}
