//! The manual is true: its sessions replay, its commands parse, its configs load, its links lead somewhere.

use std::collections::BTreeMap;

use rayon::prelude::*;
use regex::Regex;
use relative_path::RelativePath;
use serde_json::{Value, json};

use crate::manual::{Block, Page, config_examples, pages, project, read};
use crate::repo::Repo;

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[cfg(unix)]
mod sessions {
    use std::path::Path;

    use rayon::prelude::*;

    use super::{Block, Page, Regex, Repo, assert_none, pages};

    #[test]
    fn every_console_block_shows_what_its_commands_print() {
        assert_none(&pages().par_iter().flat_map_iter(replay).collect::<Vec<_>>());
    }

    /// A comment `<!-- fixture: NAME -->` starts afresh in a copy of `fixtures/NAME`, after running
    /// any further lines of the comment. Each later block goes on from the one before it.
    fn replay(page: &Page) -> Vec<String> {
        let (mut repo, mut faults) = (None, Vec::new());
        for block in &page.blocks {
            if let Some(comment) = block.text.strip_prefix("<!-- fixture:") {
                let comment = comment.trim_end().trim_end_matches("-->");
                let (name, setup) = comment.split_once('\n').unwrap_or((comment, ""));
                let programs = Path::new(env!("CARGO_BIN_EXE_mc")).parent().unwrap();
                let fresh = Repo::fixture(name.trim()).with_programs(programs.into());
                fresh.tool("sh", "-ec").args([setup]).success();
                repo = Some(fresh);
            } else if block.language == "console" {
                faults.extend(match &repo {
                    Some(repo) => difference(repo, block),
                    None => Some(format!("{}: no `<!-- fixture: NAME -->` above", block.place)),
                });
            }
        }
        faults
    }

    /// A line `...` stands for any lines.
    fn difference(repo: &Repo, block: &Block) -> Option<String> {
        let mut actual = String::new();
        for line in block.text.lines().filter(|line| line.starts_with("$ ")) {
            let script = format!("exec 2>&1\n({})\nexit 0", &line[2..]);
            actual.extend([line, "\n", &repo.tool("sh", "-c").args([script]).success().stdout]);
        }
        // The end of a changeset's name is random, and a commit that holds one follows it.
        let random = Regex::new(r"\\-[0-9a-f]{4}\b|\b[0-9a-f]{7}\b").unwrap();
        let pattern = regex::escape(&block.text).replace("\\.\\.\\.\n", "(?s:.*)");
        let pattern = random.replace_all(&pattern, "-?[0-9a-f]+");
        let is_same = Regex::new(&format!("^{pattern}$")).unwrap().is_match(&actual);
        (!is_same).then(|| format!("{} really gives:\n{actual}", block.place))
    }
}

#[test]
fn every_other_command_line_parses() {
    let command = Regex::new(r"(?m)(?:^ *|run: |if |&& |\()mc ([a-z-][^|;&#>)\n]*)").unwrap();
    // `NAME` stands for whatever the reader has, and only a workflow of theirs can be run.
    let open = Regex::new(r"^(run|step$|\S*[A-Z]|step [A-Z])|…").unwrap();
    let mut lines = BTreeMap::new();
    for page in pages() {
        let blocks = page
            .blocks
            .iter()
            .filter(|block| !["console", "markdown", ""].contains(&&*block.language));
        for text in blocks.map(|block| &block.text).chain(&page.spans) {
            let found = command.captures_iter(text).map(|found| found[1].trim().to_owned());
            lines.extend(
                found.filter(|line| !open.is_match(line)).map(|line| (line, page.path.clone())),
            );
        }
    }
    assert!(lines.len() >= 60, "{lines:?}");

    let repo = Repo::without_git();
    let fault = |(line, page): (&String, &String)| {
        // Arguments are read in order, so a wrong one fails before the help is reached.
        let output = repo.mc(line).args(["--help"]).command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        // Prose may name a flag without its value.
        let is_sound = output.status.success() || said.contains("a value is required");
        (!is_sound).then(|| format!("{page}: mc {line}\n{said}"))
    };
    assert_none(&lines.par_iter().filter_map(fault).collect::<Vec<_>>());
}

#[test]
fn every_config_example_loads_without_a_warning() {
    let fault = |example: &Block| {
        let repo = workspace_for(&example.text);
        let [validate, check] =
            ["validate", "check --format json"].map(|line| repo.mc(line).command.output().unwrap());
        let said = String::from_utf8_lossy(&validate.stderr);
        // Only `mc check` reads all of `[lints]`. What it finds in the made-up manifests is no matter.
        let warnings = &serde_json::from_slice::<Value>(&check.stdout).unwrap()["warnings"];
        let is_sound = validate.status.success() && said.is_empty() && *warnings == json!([]);
        (!is_sound).then(|| format!("{}: {said} {warnings}", example.place))
    };
    assert_none(&config_examples().par_iter().filter_map(fault).collect::<Vec<_>>());
}

/// The crates `engine` and `app`, and whatever else `config` names.
fn workspace_for(config: &str) -> Repo {
    let repo = Repo::without_git().cargo("engine", "1.0.0").cargo("app", "1.0.0").config(config);
    let config: toml::Table = config.parse().unwrap();
    for (id, table) in config.get("package").and_then(toml::Value::as_table).into_iter().flatten() {
        let path = table["path"].as_str().unwrap();
        let (file, text) = match table.get("type").and_then(toml::Value::as_str) {
            _ if repo.exists(path) => continue,
            Some("dart") => ("pubspec.yaml", format!("name: {id}\nversion: 1.0.0\n")),
            Some("python") => {
                ("pyproject.toml", format!("project = {{ name = '{id}', version = '1.0.0' }}"))
            }
            _ => ("package.json", format!(r#"{{"name": "{id}", "version": "1.0.0"}}"#)),
        };
        repo.write(&format!("{path}/{file}"), text);
    }
    repo.write("README.md", "engine = \"1.0.0\"\n")
        .write("deploy/app.json", r#"{"image": {"tag": "v1.0.0"}}"#)
        .write("py/acme/src/acme/__init__.py", "__version__ = \"1.0.0\"\n")
}

#[test]
fn every_relative_link_resolves() {
    let (pages, mut faults) = (pages(), Vec::new());
    for page in &pages {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let here = RelativePath::new(&page.path);
            let target =
                if file.is_empty() { here.into() } else { here.with_file_name(file).normalize() };
            let has_anchor = |page: &Page| {
                page.path == target.as_str() && page.anchors.iter().any(|known| known == anchor)
            };
            if !project(target.as_str()).exists()
                || !anchor.is_empty() && !pages.iter().any(has_anchor)
            {
                faults.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn the_readme_lists_every_page() {
    let pages = pages();
    let (readme, others) = pages.split_first().unwrap();
    let unlisted = others.iter().filter(|page| !readme.links.contains(&page.path));
    assert_none(&unlisted.map(|page| page.path.clone()).collect::<Vec<_>>());
}

#[test]
fn every_command_and_step_is_in_its_table() {
    let repo = Repo::without_git();
    let listed = Regex::new(r"(?m)^  ([a-z][a-z-]+)  ").unwrap();
    for (family, page) in [("", "docs/commands.md"), ("step", "docs/steps.md")] {
        let help = repo.mc(&format!("{family} --help")).success().stdout;
        let text = read(page).to_lowercase().replace('-', "");
        let start = if family.is_empty() { "`mc " } else { "| `" };
        let names = listed.captures_iter(&help).map(|found| found[1].to_owned());
        let is_missing = |name: &String| {
            name != "help" && !text.contains(&format!("{start}{}", name.replace('-', "")))
        };
        assert_none(&names.filter(is_missing).collect::<Vec<_>>());
    }
}
