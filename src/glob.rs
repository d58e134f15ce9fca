//! Patterns over workspace paths, in which `*` stops at a `/` and `**` does not.

use std::sync::OnceLock;

use globset::{GlobBuilder, GlobMatcher};
use relative_path::{RelativePath, RelativePathBuf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Problem};
use crate::text::{Files, path_order};

/// Folders that no wildcard enters: what is in them is installed or built, not written.
pub(crate) const GENERATED_FOLDERS: [&str; 4] =
    ["node_modules", "bower_components", "target", ".git"];

/// The matcher panics if its automaton grows too large.
const LONGEST: usize = 16 << 10;

#[derive(Debug, Problem, thiserror::Error)]
pub(crate) enum GlobError {
    #[error(transparent)]
    #[diagnostic(help(
        "correct the pattern, or put the special character in brackets, as in `[{{]`"
    ))]
    Syntax(#[from] globset::Error),
    #[error("this pattern is longer than the limit of {LONGEST} bytes")]
    #[diagnostic(help("split it into several"))]
    TooLong,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Glob {
    parsed: globset::Glob,
    /// Compiled on first use, since most commands use few of a config's patterns.
    matcher: OnceLock<GlobMatcher>,
}

impl Glob {
    /// A leading `./` and a trailing `/` mean nothing.
    pub(crate) fn new(pattern: &str) -> Result<Self, GlobError> {
        if pattern.len() > LONGEST {
            return Err(GlobError::TooLong);
        }
        let pattern = RelativePath::new(&with_slashes(pattern)).normalize();
        let parsed = GlobBuilder::new(pattern.as_str())
            .literal_separator(true)
            .empty_alternates(true)
            .build()?;
        Ok(Self { parsed, matcher: OnceLock::new() })
    }

    pub(crate) fn as_str(&self) -> &str {
        self.parsed.glob()
    }

    pub(crate) fn is_literal(&self) -> bool {
        is_literal(self.as_str())
    }

    pub(crate) fn matches(&self, path: impl AsRef<str>) -> bool {
        if self.is_literal() {
            return self.as_str() == path.as_ref();
        }
        self.matcher.get_or_init(|| self.parsed.compile_matcher()).is_match(path.as_ref())
    }

    /// Whether `path` or a folder above it matches.
    pub(crate) fn covers(&self, path: &RelativePath) -> bool {
        std::iter::successors(Some(path), |path| path.parent()).any(|path| self.matches(path))
    }

    /// The folders below `base` that match, in order. A literal pattern gives its path, whether it exists or not.
    pub(crate) fn folders(
        &self,
        files: &Files,
        base: &RelativePath,
    ) -> Result<Vec<RelativePathBuf>, Diagnostic> {
        self.expand(files, base, true)
    }

    /// The files that match, in order. A literal pattern gives its path, whether it exists or not.
    pub(crate) fn files(&self, files: &Files) -> Result<Vec<RelativePathBuf>, Diagnostic> {
        self.expand(files, RelativePath::new(""), false)
    }

    /// Lists only the folders that the pattern can reach, one part of it at a time.
    fn expand(
        &self,
        files: &Files,
        base: &RelativePath,
        want_dirs: bool,
    ) -> Result<Vec<RelativePathBuf>, Diagnostic> {
        let mut parts = split(self.as_str());
        // Braces that hold a `/` cannot be taken part by part: list everything, then filter.
        let spanning = parts.iter().position(|part| part.contains('/'));
        if let Some(at) = spanning {
            parts.splice(at.., ["**"]);
        }
        if !want_dirs && parts.last() == Some(&"**") {
            parts.push("*");
        }
        let mut found = vec![base.to_owned()];
        for (index, part) in parts.iter().enumerate() {
            let want_dirs = want_dirs || index + 1 < parts.len();
            found = match *part {
                "**" => descend(files, found)?,
                name if is_literal(name) => {
                    found.iter().map(|folder| folder.join_normalized(name)).collect()
                }
                pattern => children(files, &found, &Self::new(pattern)?, want_dirs)?,
            };
        }
        if spanning.is_some() {
            found.retain(|path| self.matches(base.relative(path)));
        }
        if !self.is_literal() && parts.last().is_some_and(|last| is_literal(last)) {
            found.retain(|path| {
                path.to_path(files.root()).metadata().is_ok_and(|found| found.is_dir() == want_dirs)
            });
        }
        found.sort_by(|a, b| path_order(a, b));
        found.dedup_by(|a, b| a.as_str() == b.as_str());
        Ok(found)
    }
}

/// Reads `packages\*` as Windows does. Before other punctuation, a backslash stays an escape.
fn with_slashes(pattern: &str) -> String {
    let (mut path, mut rest) = (String::new(), pattern);
    while let Some((before, after)) = rest.split_once('\\') {
        path.push_str(before);
        let is_name =
            |first: char| !first.is_ascii() || first.is_alphanumeric() || "*@_".contains(first);
        if after.is_empty() || after.starts_with(is_name) || after.starts_with("..") {
            path.push('/');
            rest = after;
        } else {
            path.extend(["\\", &after[..1]]);
            rest = &after[1..];
        }
    }
    path + rest
}

fn is_literal(pattern: &str) -> bool {
    !pattern.contains(['*', '?', '[', '{', '\\'])
}

/// Splits at each `/` outside braces.
fn split(pattern: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == '/' && depth == 0
    };
    pattern.split(separates).collect()
}

fn children(
    files: &Files,
    folders: &[RelativePathBuf],
    part: &Glob,
    want_dirs: bool,
) -> Result<Vec<RelativePathBuf>, Diagnostic> {
    let mut found = Vec::new();
    for folder in folders.iter().filter(|folder| folder.to_path(files.root()).is_dir()) {
        let listed = files.list(folder)?.into_iter().filter(|entry| {
            let hidden =
                entry.is_dir && entry.name.starts_with('.') && !part.as_str().starts_with('.');
            entry.is_dir == want_dirs
                && !hidden
                && entry.name != "node_modules"
                && (part.as_str() == "*" || part.matches(&entry.name))
        });
        found.extend(listed.map(|entry| folder.join(entry.name)));
    }
    Ok(found)
}

/// `folders` and every folder below them. Links are not followed, so a loop cannot hold us.
fn descend(
    files: &Files,
    mut folders: Vec<RelativePathBuf>,
) -> Result<Vec<RelativePathBuf>, Diagnostic> {
    folders.retain(|folder| folder.to_path(files.root()).is_dir());
    let mut next = 0;
    while let Some(folder) = folders.get(next).cloned() {
        let inside = files.list(&folder)?.into_iter().filter(|entry| {
            entry.is_dir
                && !entry.is_link
                && !entry.name.starts_with('.')
                && !GENERATED_FOLDERS.contains(&&*entry.name)
        });
        folders.extend(inside.map(|entry| folder.join(entry.name)));
        next += 1;
    }
    Ok(folders)
}

impl TryFrom<String> for Glob {
    type Error = GlobError;

    fn try_from(pattern: String) -> Result<Self, GlobError> {
        Self::new(&pattern)
    }
}

impl From<Glob> for String {
    fn from(glob: Glob) -> Self {
        glob.as_str().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expansion_reaches_only_what_the_pattern_names() {
        let root = tempfile::tempdir().unwrap();
        for path in ["p/a/m", "p/b/deep/m", "p/b/node_modules/x/m", "p/.hidden/m", "q/m"] {
            std::fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(path), "").unwrap();
        }
        let files = Files::new(root.path());
        let folders =
            |pattern| Glob::new(pattern).unwrap().folders(&files, RelativePath::new("")).unwrap();
        assert_eq!(folders("./p/*/"), ["p/a", "p/b"]);
        assert_eq!(folders("p/**"), ["p", "p/a", "p/b", "p/b/deep"]);
        assert_eq!(folders("{q,p/a}"), ["p/a", "q"]);
        assert_eq!(
            Glob::new("**/m").unwrap().files(&files).unwrap(),
            ["p/a/m", "p/b/deep/m", "q/m"]
        );
    }
}
