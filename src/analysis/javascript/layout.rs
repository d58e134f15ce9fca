//! Finds the source that a path means, though the path may name a file that only a build makes.

use relative_path::{RelativePath, RelativePathBuf};

use super::super::sources::Sources;
use super::entries::targets;
use super::parse::{is_typed, split_extension};
use crate::text::{Format, Node};

/// Folders that builds write to, or that they sort their formats into.
const BUILT: [&str; 22] = [
    "dist",
    "lib",
    "build",
    "out",
    "esm",
    "cjs",
    "es",
    "es6",
    "mjs",
    "umd",
    "commonjs",
    "module",
    "types",
    "typings",
    "dts",
    "declarations",
    "modern",
    "legacy",
    "es5",
    "es2015",
    "esnext",
    "src",
];
const SOURCES: [&str; 4] = ["src", "source", "lib", ""];
/// As in `index.esm.js`.
const FORMATS: [&str; 7] = [".esm", ".es", ".cjs", ".umd", ".module", ".modern", ".min"];
const TYPED: [&str; 7] = [".ts", ".tsx", ".mts", ".cts", ".d.ts", ".d.mts", ".d.cts"];
const PLAIN: [&str; 4] = [".js", ".jsx", ".mjs", ".cjs"];

pub(super) struct Layout<'a> {
    pub(super) sources: &'a Sources<'a>,
    /// The package's name without its scope, which bundlers give to what they make of the index.
    bundle: String,
    /// Each folder that the compiler writes to, and the one that it reads for it.
    outputs: Vec<(RelativePathBuf, RelativePathBuf)>,
    /// Specifiers, perhaps with a `*`, and the paths that they stand for. The most specific is first.
    aliases: Vec<(String, String)>,
}

impl<'a> Layout<'a> {
    /// Of a package without a manifest.
    pub(super) fn bare(sources: &'a Sources<'a>) -> Self {
        Self { sources, bundle: String::new(), outputs: Vec::new(), aliases: Vec::new() }
    }

    pub(super) fn new(sources: &'a Sources<'a>, manifest: &Node) -> Self {
        let name = manifest.get("name").and_then(Node::as_str).unwrap_or_default();
        let bundle = name.rsplit('/').next().unwrap_or(name).into();
        let mut layout = Self { bundle, ..Self::bare(sources) };
        for table in ["imports", "exports"] {
            for entry in manifest.get(table).into_iter().flat_map(Node::entries) {
                let key = entry
                    .key
                    .strip_prefix('.')
                    .map_or(entry.key.clone(), |it| format!("{name}{it}"));
                // In Deno's import maps a final slash does what `*` does.
                let star = if key.ends_with('/') { "*" } else { "" };
                let paths = targets(&entry.node).into_iter().filter(|it| it.path.starts_with("./"));
                layout.aliases.extend(paths.map(|it| (format!("{key}{star}"), it.path + star)));
            }
        }
        let is_config = |path: &&RelativePath| {
            let name = path.as_str();
            (name.starts_with("tsconfig") || name.starts_with("jsconfig"))
                && path.extension() == Some("json")
        };
        for config in
            sources.paths().filter(is_config).filter_map(|it| sources.document(it, Format::Jsonc))
        {
            if let Some(options) = config.root.get("compilerOptions") {
                layout.heed(options);
            }
        }
        layout
            .aliases
            .sort_by_key(|(key, _)| std::cmp::Reverse(key.find('*').unwrap_or(usize::MAX)));
        layout
    }

    fn heed(&mut self, options: &Node) {
        let folder = |key| {
            let text = options.get(key)?.as_str()?;
            Some(RelativePath::new(text.trim_start_matches("${configDir}")).normalize())
        };
        for output in ["outDir", "declarationDir"].into_iter().filter_map(folder) {
            self.outputs.push((output, folder("rootDir").unwrap_or_else(|| "src".into())));
        }
        let base = folder("baseUrl").unwrap_or_default();
        for alias in options.get("paths").into_iter().flat_map(Node::entries) {
            let paths = alias.node.items().iter().filter_map(Node::as_str);
            self.aliases
                .extend(paths.map(|path| (alias.key.clone(), base.join(path).into_string())));
        }
    }

    /// `None` for another package, and for a file that is not there.
    pub(super) fn import(&self, from: &RelativePath, specifier: &str) -> Option<RelativePathBuf> {
        let wants_types = is_typed(from.as_str());
        if specifier.starts_with('.') {
            return self.source(&from.parent()?.join_normalized(specifier), wants_types);
        }
        self.aliases.iter().find_map(|(key, path)| {
            let path = path.replace('*', matched(key, specifier)?);
            self.source(RelativePath::new(&path), wants_types)
        })
    }

    pub(super) fn source(&self, path: &RelativePath, wants_types: bool) -> Option<RelativePathBuf> {
        self.origins(path).iter().find_map(|path| self.file(path.as_str(), wants_types))
    }

    /// The path itself, then those that a build may have made it from, the likeliest first.
    pub(super) fn origins(&self, path: &RelativePath) -> Vec<RelativePathBuf> {
        let path = path.normalize();
        let configured = self
            .outputs
            .iter()
            .filter_map(|(output, root)| Some(root.join(path.strip_prefix(output).ok()?)));
        let mut origins: Vec<_> = std::iter::once(path.clone()).chain(configured).collect();
        let mut rest = path.as_str();
        while let Some((_, inner)) =
            rest.split_once('/').filter(|(folder, _)| BUILT.contains(folder))
        {
            origins.extend(SOURCES.map(|folder| RelativePath::new(folder).join(inner)));
            rest = inner;
        }
        let is_bundle = rest.split_once('.').is_some_and(|(stem, _)| stem == self.bundle);
        if is_bundle && rest != path.as_str() && split_extension(rest).is_some() {
            origins.push("src/index.js".into());
        }
        // What is missing from the sources themselves was not built from anything else.
        if path.starts_with("src") {
            origins.truncate(1);
        } else {
            origins.push(RelativePath::new("src").join(&path));
        }
        origins
    }

    /// The file at `path`, under any extension or as a folder's index.
    pub(super) fn file(&self, path: &str, wants_types: bool) -> Option<RelativePathBuf> {
        let (stem, extension) = split_extension(path).unwrap_or((path, ""));
        // `a.mjs` is described by `a.mts` or `a.d.mts` before any other.
        let flavour =
            extension.trim_start_matches(".d").trim_start_matches('.').replace("js", "ts");
        let own = [format!(".{flavour}"), format!(".d.{flavour}")];
        let typed = own
            .iter()
            .map(String::as_str)
            .filter(|it| it.len() > 3 && flavour.len() == 3)
            .chain(TYPED);
        let plain = PLAIN.into_iter().filter(|it| *it == extension).chain(PLAIN);
        let extensions: Vec<_> = match (is_typed(path), wants_types) {
            (true, _) => std::iter::once(extension).chain(typed).chain(plain).collect(),
            (false, true) => typed.chain(plain).collect(),
            (false, false) => plain.chain(typed).collect(),
        };
        let bare = FORMATS.iter().find_map(|format| stem.strip_suffix(format));
        let stems = [Some(stem.to_owned()), bare.map(String::from), Some(format!("{stem}/index"))];
        let paths = stems
            .iter()
            .flatten()
            .flat_map(|stem| extensions.iter().map(move |it| format!("{stem}{it}")));
        paths.map(|it| RelativePath::new(&it).normalize()).find(|it| self.sources.has(it))
    }
}

/// What the `*` of a pattern stands for in `text`. Without one, the two must be equal.
pub(super) fn matched<'t>(pattern: &str, text: &'t str) -> Option<&'t str> {
    match pattern.split_once('*') {
        Some((start, end)) => {
            text.strip_prefix(start)?.strip_suffix(end).filter(|it| !it.is_empty())
        }
        None => (pattern == text).then_some(""),
    }
}
