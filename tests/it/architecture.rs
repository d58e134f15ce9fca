//! Imports go one way, as the table of modules in docs/architecture.md says.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use regex::Regex;

/// Files that only tests use. They may reach up to build what they need.
const TEST_FILES: [&str; 6] = ["tests", "testing", "fixture", "sandbox", "seeded", "damage"];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// Each module, and its row counted from the top.
fn rows() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(project().join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Row |"));
    let cells = table.map_while(|line| line.split('|').nth(2));
    let mut rows = BTreeMap::new();
    for (row, cell) in cells.enumerate() {
        let names = cell.split('`').skip(1).step_by(2);
        rows.extend(names.map(|name| (name.trim_end_matches('/').to_owned(), row)));
    }
    rows
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| !TEST_FILES.contains(&stem(path)))
}

fn modules() -> Vec<PathBuf> {
    entries(&project().join("src")).filter(|path| !["lib", "main"].contains(&stem(path))).collect()
}

/// The code of a file or folder, without its unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).map(|inner| code(&inner)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.split("#[cfg(test)]\nmod tests {").next().unwrap().into()
}

#[test]
fn the_table_lists_every_module() {
    let mut names: Vec<_> = modules().iter().map(|path| stem(path).to_owned()).collect();
    names.sort();
    assert_eq!(rows().into_keys().collect::<Vec<_>>(), names);
}

#[test]
fn imports_go_down_and_never_in_a_circle() {
    let (rows, import) = (rows(), Regex::new(r"\bcrate::(\w+|\{[^;]*)").unwrap());
    let mut graph = DiGraph::<&str, ()>::new();
    let nodes: BTreeMap<_, _> = rows.keys().map(|name| (&**name, graph.add_node(name))).collect();
    for module in modules() {
        let (from, code) = (stem(&module), code(&module));
        let lists = import.captures_iter(&code).map(|found| found.get(1).unwrap().as_str());
        let paths = lists.flat_map(|list| list.split(['{', ',', '}']));
        let firsts = paths.filter_map(|path| path.trim().split("::").next());
        for to in firsts.filter(|name| rows.contains_key(*name)) {
            assert!(rows[from] <= rows[to], "`{from}` imports `{to}`, which is in a row above it");
            graph.update_edge(nodes[from], nodes[to], ());
        }
    }
    assert!(graph.edge_count() > rows.len());
    for circle in tarjan_scc(&graph) {
        let names: Vec<_> = circle.into_iter().map(|node| graph[node]).collect();
        assert_eq!(names.len(), 1, "{names:?} import each other");
    }
}
