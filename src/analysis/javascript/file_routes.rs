//! The routes that a framework makes of where a file lies.

use std::collections::BTreeSet;

use relative_path::RelativePath;

type Route = fn(&str) -> Option<String>;

/// A dependency, a folder of routes, and the route of a path in it that has lost its extension.
const FRAMEWORKS: [(&str, &str, Route); 12] = [
    ("next", "app", |path| folder_of(path, &["page", "route"])),
    ("next", "pages", page),
    ("@sveltejs/kit", "routes", |path| folder_of(path, &["+page", "+server"])),
    ("nuxt", "pages", page),
    ("nuxt", "app/pages", page),
    ("nuxt", "server/routes", page),
    ("nuxt", "server/api", |path| page(&format!("api/{path}"))),
    ("astro", "pages", page),
    ("@remix-run/react", "app/routes", flat),
    ("@react-router/fs-routes", "app/routes", flat),
    ("fresh", "routes", page),
    ("$fresh/", "routes", page),
];

const EXTENSIONS: [&str; 10] =
    ["js", "jsx", "mjs", "ts", "tsx", "vue", "svelte", "astro", "md", "mdx"];

pub(super) fn route(path: &RelativePath, dependencies: &BTreeSet<String>) -> Option<String> {
    let (stem, _) = path.as_str().rsplit_once('.').filter(|it| EXTENSIONS.contains(&it.1))?;
    let stem = stem.strip_prefix("src/").unwrap_or(stem);
    let mut used = FRAMEWORKS.iter().filter(|(name, ..)| dependencies.contains(*name));
    used.find_map(|(_, folder, route)| route(stem.strip_prefix(folder)?.strip_prefix('/')?))
}

/// A URL's path, with one spelling for all parameters, since users do not see their names.
pub(super) fn url<'a>(segments: impl Iterator<Item = &'a str>) -> String {
    let segments = segments.filter(|it| !it.is_empty()).map(|segment| match segment {
        _ if segment == "$" || segment.starts_with('*') || segment.contains("[...") => "*",
        _ if segment.starts_with([':', '[', '$', '{']) => ":param",
        _ => segment,
    });
    format!("/{}", segments.collect::<Vec<_>>().join("/"))
}

/// Groups such as `(shop)` and slots such as `@modal` are no part of the URL.
fn nested(path: &str) -> Option<String> {
    let is_hidden = path.split('/').any(|it| it.starts_with('_'));
    (!is_hidden).then(|| url(path.split('/').filter(|it| !it.starts_with(['(', '@']))))
}

fn page(path: &str) -> Option<String> {
    folder_of(path, &["index"]).or_else(|| nested(path))
}

fn folder_of(path: &str, names: &[&str]) -> Option<String> {
    let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
    names.contains(&name).then(|| nested(folder))?
}

/// Remix writes a slash as a dot, and a layout without a URL with a leading underscore.
fn flat(path: &str) -> Option<String> {
    let name = path.strip_suffix("/route").unwrap_or(path);
    let last = name.rsplit('.').next()?;
    let is_route = !name.contains('/') && (last == "_index" || !last.starts_with('_'));
    let segments = name.split('.').filter(|it| !it.starts_with('_'));
    is_route.then(|| url(segments.map(|it| it.trim_end_matches('_'))))
}
