//! A throwaway git repository, sealed off from the machine's home, clock, network and CI.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

use crate::run::Run;

/// The only variables that are inherited: what it takes to find and start the tools.
const INHERITED: &[&str] =
    &["PATH", "PATHEXT", "RUSTUP_HOME", "RUSTUP_TOOLCHAIN", "SYSTEMROOT", "TEMP", "TMP"];
const NOW: &str = "2026-03-14T12:00:00Z";
const DEAD_PROXY: &str = "http://127.0.0.1:9";
const GIT_CONFIG: &str = "\
[user]
name = Test
email = test@example.com
[init]
defaultBranch = main
[maintenance]
auto = false
";

/// Contents by path.
pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// A handle to the repository. What changes it returns another, so that calls chain or stand alone.
#[derive(Clone)]
pub(crate) struct Repo {
    /// Holds `home/` and `repo/`.
    sandbox: Arc<TempDir>,
    /// Folders that go before the inherited `PATH`.
    programs: Vec<PathBuf>,
}

impl Repo {
    /// An empty repository on `main`, with no commit yet.
    pub(crate) fn new() -> Self {
        let repo = Self::without_git();
        repo.git("init --quiet");
        repo
    }

    pub(crate) fn without_git() -> Self {
        let repo = Self { sandbox: Arc::new(TempDir::new().unwrap()), programs: Vec::new() };
        fs::create_dir(repo.root()).unwrap();
        repo.write("../home/.gitconfig", GIT_CONFIG)
    }

    /// Puts a tool that `.ci/tools` installs first on the `PATH`. A test that calls this is marked
    /// `#[ignore = "needs .ci/tools"]`, and `.ci/run` runs it.
    pub(crate) fn using(&self, tool: &str) -> Self {
        self.with_programs(tool_folder(tool))
    }

    pub(crate) fn with_programs(&self, folder: PathBuf) -> Self {
        Self { programs: [vec![folder], self.programs.clone()].concat(), ..self.clone() }
    }

    /// A copy of `fixtures/<name>`, committed.
    pub(crate) fn fixture(name: &str) -> Self {
        Self::new().replace_files(&fixture_files(name)).commit("Start")
    }

    /// Makes these the only files outside `.git`.
    pub(crate) fn replace_files(&self, files: &Files) -> Self {
        let now = self.files();
        for path in now.keys().filter(|path| !files.contains_key(*path)) {
            fs::remove_file(self.path(path)).unwrap();
        }
        for (path, bytes) in files.iter().filter(|(path, bytes)| now.get(*path) != Some(bytes)) {
            self.write(path, bytes);
        }
        self.clone()
    }

    pub(crate) fn root(&self) -> PathBuf {
        self.sandbox.path().join("repo")
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.root().join(path)
    }

    /// A crate in `crates/<name>`, and a workspace root unless there is one.
    pub(crate) fn cargo(&self, name: &str, version: &str) -> Self {
        let manifest =
            format!("[package]\nname = \"{name}\"\nversion = \"{version}\"\nedition = \"2021\"\n");
        self.ensure("Cargo.toml", "[workspace]\nmembers = [\"crates/*\"]\nresolver = \"2\"\n")
            .write(&format!("crates/{name}/Cargo.toml"), manifest)
            .write(&format!("crates/{name}/src/lib.rs"), "")
    }

    /// Makes one crate depend on another, by path and `range`.
    pub(crate) fn cargo_dependency(&self, dependent: &str, name: &str, range: &str) -> Self {
        let table =
            format!("\n[dependencies.{name}]\npath = \"../{name}\"\nversion = \"{range}\"\n");
        self.append(&format!("crates/{dependent}/Cargo.toml"), &table)
    }

    /// A package in `packages/<name without its scope>`, and a workspace root unless there is one.
    pub(crate) fn npm(&self, name: &str, version: &str) -> Self {
        let folder = name.rsplit('/').next().unwrap();
        let manifest = format!("{{\n  \"name\": \"{name}\",\n  \"version\": \"{version}\"\n}}\n");
        self.ensure("package.json", "{ \"private\": true, \"workspaces\": [\"packages/*\"] }\n")
            .write(&format!("packages/{folder}/package.json"), manifest)
    }

    /// A package in `dart/<name>`, listed in the root's pub workspace.
    pub(crate) fn dart(&self, name: &str, version: &str) -> Self {
        let manifest = format!("name: {name}\nversion: {version}\nresolution: workspace\n");
        self.ensure("pubspec.yaml", "name: _\npublish_to: none\nworkspace:\n")
            .append("pubspec.yaml", &format!("  - dart/{name}\n"))
            .write(&format!("dart/{name}/pubspec.yaml"), manifest)
    }

    /// A changeset with this frontmatter, whose note is `Note of <id>.`
    pub(crate) fn changeset(&self, id: &str, targets: &str) -> Self {
        let text = format!("---\n{targets}\n---\n\nNote of {id}.\n");
        self.write(&format!(".changeset/{id}.md"), text)
    }

    pub(crate) fn config(&self, text: &str) -> Self {
        self.write("monochange.toml", text)
    }

    pub(crate) fn write(&self, path: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self.clone()
    }

    pub(crate) fn append(&self, path: &str, text: &str) -> Self {
        self.write(path, self.read(path) + text)
    }

    fn ensure(&self, path: &str, text: &str) -> Self {
        if self.exists(path) { self.clone() } else { self.write(path, text) }
    }

    #[track_caller]
    pub(crate) fn read(&self, path: &str) -> String {
        match fs::read_to_string(self.path(path)) {
            Ok(text) => text,
            Err(error) => panic!("cannot read {path}: {error}"),
        }
    }

    pub(crate) fn exists(&self, path: &str) -> bool {
        self.path(path).exists()
    }

    /// The versions that the next release would give, as sorted `id version` items.
    #[track_caller]
    pub(crate) fn planned(&self) -> Vec<String> {
        let status = self.mc("status --format json").success().json();
        let packages = status["packages"].as_array().unwrap().iter();
        let item = |package: &Value| {
            ["id", "next_version"].map(|key| package[key].as_str().unwrap()).join(" ")
        };
        let mut items: Vec<_> = packages.map(item).collect();
        items.sort();
        items
    }

    /// Every file outside `.git`, by its path from the root.
    pub(crate) fn files(&self) -> Files {
        files_in(&self.root())
    }

    /// Runs `action`, and asserts that it adds, removes and changes no file.
    #[track_caller]
    pub(crate) fn untouched<T>(&self, action: impl FnOnce() -> T) -> T {
        let before = self.files();
        let result = action();
        let after = self.files();
        let mut touched = before.keys().chain(after.keys());
        assert_eq!(touched.find(|path| before.get(*path) != after.get(*path)), None, "touched");
        result
    }

    /// Runs git, which must succeed, and returns its trimmed output.
    #[track_caller]
    pub(crate) fn git(&self, line: &str) -> String {
        self.tool("git", line).success().stdout.trim_end().to_owned()
    }

    /// Commits everything.
    #[track_caller]
    pub(crate) fn commit(&self, message: &str) -> Self {
        self.git("add --all");
        self.tool("git", "commit --quiet --allow-empty --message").args([message]).success();
        self.clone()
    }

    /// `mc` with these arguments, split as a shell would.
    pub(crate) fn mc(&self, line: &str) -> Run {
        self.tool(env!("CARGO_BIN_EXE_mc"), line)
    }

    /// Any program, in the root and the sealed environment.
    pub(crate) fn tool(&self, program: &str, line: &str) -> Run {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path =
            env::join_paths(self.programs.iter().cloned().chain(env::split_paths(&inherited)));
        let mut command = Command::new(program);
        command
            .args(shlex::split(line).expect("quotes are balanced"))
            .current_dir(self.root())
            .env_clear()
            .envs(INHERITED.iter().filter_map(|name| Some((name, env::var_os(name)?))))
            .envs(["HOME", "USERPROFILE"].map(|name| (name, self.sandbox.path().join("home"))))
            .env("PATH", path.unwrap())
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CEILING_DIRECTORIES", self.sandbox.path())
            .envs(["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|name| (name, NOW)))
            .env("MONOCHANGE_RELEASE_DATE", NOW)
            .envs(["http_proxy", "https_proxy", "ALL_PROXY"].map(|name| (name, DEAD_PROXY)))
            .env("no_proxy", "127.0.0.1,localhost");
        Run::new(command, self.clone())
    }
}

/// Where `.ci/tools` put the programs of `tool`.
pub(crate) fn tool_folder(tool: &str) -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools");
    let folder = env::var_os("MC_TOOLS").map_or_else(default, PathBuf::from).join(tool).join("bin");
    assert!(folder.is_dir(), "{tool} is not installed: run .ci/tools");
    folder
}

/// Every file in `fixtures/<name>`.
pub(crate) fn fixture_files(name: &str) -> Files {
    files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name))
}

fn files_in(root: &Path) -> Files {
    let mut walk = ignore::WalkBuilder::new(root);
    walk.standard_filters(false).filter_entry(|entry| entry.file_name() != ".git");
    let paths = walk.build().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
    paths.map(|path| (name(&path), fs::read(path).unwrap())).collect()
}
