//! Python packages: uv workspaces, Poetry projects, PEP 440 and dynamic versions.

use crate::repo::Repo;

const APP: &str = "py/app/pyproject.toml";
const BASE: &str = "py/base/pyproject.toml";

fn project(name: &str, version: &str, rest: &str) -> String {
    format!(
        "[project]\nname = '{name}'\nversion = '{version}'\nrequires-python = '>=3.8'\n{rest}\n"
    )
}

/// A uv workspace of `Acme.Base` and of `app`, whose manifest ends in `rest`.
fn workspace(rest: &str) -> Repo {
    let root = "[tool.uv.workspace]\nmembers = ['py/*']\nexclude = ['py/old']\n\
                [tool.uv.sources]\nacme-base = { workspace = true }\n";
    Repo::new()
        .write("pyproject.toml", root)
        .write(BASE, project("Acme.Base", "1.0", ""))
        .write(APP, project("app", "0.4.0", rest))
}

fn pinning(version: &str) -> String {
    format!("Acme.Base:\n  bump: minor\n  version: '{version}'")
}

#[test]
fn only_the_specifiers_change() {
    let tables = |version: &str| {
        format!(
            r#"dependencies = [
  "Acme_Base[fast] (=={version}) ; os_name == 'posix'", # ours
  'acme-base>={version};os_name=="nt"',
  "acme-base == {version}; os_name == \"java\"",
  "acme-base-extra==1.0.0",
  "acme-base @ https://example.com/acme-base-1.0.0.zip",
]
optional-dependencies.all = ["acme-base~={version}"]
[dependency-groups]
dev = ["acme-base==={version}", {{ include-group = "lint" }}]
[tool.uv]
dev-dependencies = ["acme-base>={version},!=1.5"]
[build-system]
requires = ["acme-base=={version}"]"#
        )
    };
    let repo = workspace(&tables("1.0.0")).changeset("x", "Acme.Base: major");
    repo.mc("release").success();
    assert_eq!(repo.read(APP), project("app", "0.4.1", &tables("2.0.0")));
    assert_eq!(repo.read(BASE), project("Acme.Base", "2.0.0", ""));
}

#[test]
fn another_source_or_an_excluded_folder_is_no_dependent() {
    let uses = "dependencies = ['acme-base==1.0']";
    let repo = workspace(&format!("{uses}\n[tool.uv.sources]\nAcme_Base.index = 'mirror'"))
        .write("py/old/pyproject.toml", project("old", "1.0.0", uses))
        .changeset("x", "Acme.Base: major");
    assert_eq!(repo.planned(), ["Acme.Base 2.0.0"]);
}

#[test]
fn a_file_of_tool_settings_hides_no_package_and_init_keeps_the_plan() {
    let repo = Repo::new()
        .write("pyproject.toml", "[tool.ruff]\nline-length = 100\n")
        .write("py/pyproject.toml", "[tool.mypy]\nstrict = true\n")
        .write(BASE, project("base", "1.0.0.post1", ""))
        .write(APP, project("app", "1.0.0rc1", "dependencies = ['base']"))
        .changeset("x", "base: patch");
    let expected = ["app 1.0.0-rc.2", "base 1.0.1"];
    assert_eq!(repo.planned(), expected);
    repo.mc("init").success();
    assert_eq!(repo.planned(), expected);
    repo.mc("release").success();
    assert!(repo.read(APP).contains("'1.0.0rc2'"));
}

#[test]
fn private_packages_are_known() {
    for (private, tagged) in [
        ("", true),
        ("classifiers = ['Private :: Do Not Upload']", false),
        ("[tool.uv]\npackage = false", false),
        ("[tool.poetry]\npackage-mode = false", false),
    ] {
        let plan = workspace(private)
            .config("[policy]\ntag_private = false")
            .changeset("x", "app: patch")
            .mc("release --format json");
        assert_eq!(plan.success().json()["release_targets"][0]["tag"], tagged, "{private}");
    }
}

#[test]
fn poetry_constraints_follow_and_its_lockfile_is_reported() {
    let app = |own: &str, new: &str| {
        format!(
            "[tool.poetry]\nname = 'app'\nversion = '{own}' # here\n\
             [tool.poetry.dependencies]\npython = '^3.9'\n\
             base = [{{ version = '^{new}', python = '<3.12' }}, {{ version = '1.0.0', source = 'x' }}]\n\
             [tool.poetry.group.test.dependencies]\nBase = {{ path = '../base', version = '~{new}' }}\n"
        )
    };
    let repo = Repo::new()
        .write(
            BASE,
            "[project]\nname = 'base'\ndynamic = ['version']\n[tool.poetry]\nversion = '1.0.0'",
        )
        .write(APP, app("1.0.0", "1.0.0"))
        .write("py/app/poetry.lock", "[metadata]\ncontent-hash = '0'\n")
        .changeset("x", "base: major");
    repo.mc("release").success().says(r#"command = "poetry lock", cwd = "py/app""#);
    assert_eq!(repo.read(APP), app("1.0.1", "2.0.0"));
}

#[test]
fn a_prerelease_is_spelt_for_python_and_can_be_committed() {
    let config = "[package.'Acme.Base']\npath = 'py/base'\nversioned_files = [\n\
                  { path = 'about.py', regex = '\"(?<version>.+)\"' },\n\
                  { path = 'demo/pyproject.toml', type = 'python' }]";
    let demo = |range| project("demo", "1.0", &format!("dependencies = ['acme_base{range}']"));
    let repo = workspace("dependencies = ['acme-base==1.0']")
        .config(config)
        .write("about.py", "VERSION = \"1.0\"\n")
        .write("demo/pyproject.toml", demo("==1.0"))
        .changeset("x", &pinning("1.1.0-beta.0"))
        .commit("Start");
    repo.mc("release").success();
    assert!(repo.read(BASE).contains("'1.1.0b0'") && repo.read(APP).contains("==1.1.0b0'"));
    assert_eq!(repo.read("about.py"), "VERSION = \"1.1.0b0\"\n");
    assert_eq!(repo.read("demo/pyproject.toml"), demo(">=1.1.0b0"));
    repo.mc("step commit-release").success();
    assert_eq!(repo.git("status --porcelain"), "");
}

#[test]
fn what_python_cannot_say_is_refused() {
    let next = workspace("").changeset("x", &pinning("1.1.0-next.0"));
    next.mc("release").refused().says("no way to write the version 1.1.0-next.0");
    let epoch = workspace("").write(APP, project("app", "1!2.0", "")).changeset("x", "app: patch");
    epoch.mc("release").refused().says("no epoch");
    let banned = workspace("dependencies = ['acme-base>=1,!=2.*']");
    banned.changeset("x", "Acme.Base: major").mc("release").refused().says("`>=1.0.0`");
}

#[test]
fn a_dynamic_version_goes_through_its_entry() {
    for (entry, text) in [
        (r#"regex = '__version__ = "(?<version>.+)"'"#, "__version__ = \"1.2\"\n"),
        ("format = 'json', fields = ['a.b'], prefix = 'v'", r#"{"a": {"b": "v1.2"}}"#),
        ("format = 'env', fields = ['VERSION']", "VERSION=1.2\n"),
    ] {
        let repo = workspace("")
            .write(APP, "[project]\nname = 'app'\ndynamic = ['version']\n")
            .write("py/app/about", text)
            .changeset("x", "app: minor");
        repo.mc("release").refused().says("`versioned_files`");
        let files = format!("versioned_files = [{{ path = 'py/app/about', {entry} }}]");
        repo.config(&format!("[package.app]\npath = 'py/app'\n{files}")).commit("Start");
        repo.mc("release").success();
        assert_eq!(repo.read("py/app/about"), text.replace("1.2", "1.3.0"));
        repo.mc("step commit-release").success();
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn the_lockfile_is_what_uv_would_write() {
    for change in ["Acme.Base: major".to_owned(), pinning("2.0.0-rc.1")] {
        let app = "dependencies = ['Acme_Base>=1,<2']\n\
                   optional-dependencies = { a = [], all = ['app[a] <0.4.1, >=0.4'] }\n\
                   [dependency-groups]\ndev = ['acme-base~=1.0']";
        let repo = workspace(app).changeset("x", &change).using("uv");
        // The tool's folder has a Python of its own.
        let uv = |line| repo.tool("uv", line).env("UV_PYTHON_DOWNLOADS", "never").success();
        uv("lock --offline");
        repo.mc("release").success();
        let edited = repo.read("uv.lock");
        assert!(edited.contains(r#"specifier = ">=0.4.1,<0.4.2""#), "{edited}");
        uv("lock --check --offline");
        std::fs::remove_file(repo.path("uv.lock")).unwrap();
        uv("lock --offline");
        assert_eq!(repo.read("uv.lock"), edited);
    }
}

#[test]
fn a_snapshot_is_a_pinned_dev_release() {
    let repo = workspace("dependencies = ['acme-base>=1']").changeset("x", "Acme.Base: minor");
    repo.mc("release --snapshot canary").success();
    assert!(repo.read(BASE).contains("'0.0.0.dev2"));
    assert!(repo.read(APP).contains("'acme-base==0.0.0.dev2"));
}

#[test]
fn channels_sort_as_pep_440_has_them() {
    for (first, second, code) in [("dev", "alpha", 0), ("alpha", "dev", 1)] {
        let repo = workspace("").changeset("one", "app: minor");
        repo.mc(&format!("pre enter {first}")).success();
        repo.mc("release").success();
        repo.changeset("two", "app: patch").mc(&format!("pre enter {second}")).success();
        repo.mc("release").exits(code);
    }
}

#[test]
fn the_lockfile_of_an_example_follows() {
    let rest = "dependencies = ['lib']\n[tool.uv.sources]\nlib = { path = '../..' }";
    let lockfile = |version| {
        format!("[[package]]\nname = 'lib'\nversion = '{version}'\nsource.directory = '../..'\n")
    };
    let repo = Repo::new()
        .write("pyproject.toml", project("lib", "1.0.0", ""))
        .write("examples/one/pyproject.toml", project("one", "0.1.0", rest))
        .write("examples/one/uv.lock", lockfile("1.0.0"))
        .changeset("x", "lib: minor");
    assert_eq!(repo.planned(), ["lib 1.1.0"]);
    repo.mc("release").success();
    assert_eq!(repo.read("examples/one/uv.lock"), lockfile("1.1.0"));
}
