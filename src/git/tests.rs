//! Stories told to real git, in repositories that are sealed off from the machine's settings.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use relative_path::RelativePath;
use tempfile::TempDir;

use super::Repository;
use super::repository::Environment;

const SEALED: [(&str, &str); 8] = [
    ("GIT_CONFIG_GLOBAL", "/dev/null"),
    ("GIT_CONFIG_NOSYSTEM", "1"),
    ("GIT_AUTHOR_NAME", "Test Author"),
    ("GIT_AUTHOR_EMAIL", "author@example.com"),
    ("GIT_AUTHOR_DATE", "1700000000 +0200"),
    ("GIT_COMMITTER_NAME", "Test Committer"),
    ("GIT_COMMITTER_EMAIL", "committer@example.com"),
    ("GIT_COMMITTER_DATE", "1700000060 +0000"),
];

/// `put NAME TEXT` commits a changeset, with its text as the subject.
const PRELUDE: &str = r#"
    save() { git add -A; git commit -qm "$1"; }
    put() { mkdir -p .changeset; echo "$2" > ".changeset/$1"; save "$2"; }
    merge() { git merge -q --no-ff "$1" -m "$2"; }
"#;

struct Sandbox {
    path: PathBuf,
    _folder: TempDir,
}

impl Sandbox {
    /// Runs `script` in a new repository called `repo`.
    fn new(init_options: &str, script: &str) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let path = dunce::canonicalize(folder.path()).expect("the folder exists");
        let script = format!("{PRELUDE}\ngit init -qb main {init_options} repo; cd repo\n{script}");
        let output = Command::new("sh")
            .args(["-ec", &script])
            .current_dir(&path)
            .env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
            .envs(SEALED)
            .output()
            .expect("sh runs");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self { path, _folder: folder }
    }

    fn open(&self, root: &str) -> Repository {
        self.open_in(root, &Environment::default())
    }

    fn open_in(&self, root: &str, environment: &Environment) -> Repository {
        let mut repository =
            Repository::discover_in(&self.path.join(root), environment).expect("a repository");
        repository.variables.extend(SEALED.map(|(name, value)| (name, value.into())));
        repository.variables.push(("HOME", self.path.clone().into()));
        repository
    }
}

/// For each changeset: the subjects that introduced and last updated it, and its pull request.
fn story(repository: &Repository, names: &[&str]) -> Vec<String> {
    let paths: Vec<_> =
        names.iter().map(|name| RelativePath::new(".changeset").join(name)).collect();
    let borrowed: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
    let found = repository.provenance(&borrowed).expect("history is readable");
    let tell = |path| {
        found.get(path).map_or("unknown".into(), |found| {
            let request = found.pull_request.map(|n| format!(", #{n}")).unwrap_or_default();
            format!("{}, {}{request}", found.introduced.subject(), found.last_updated.subject())
        })
    };
    paths.iter().map(tell).collect()
}

fn changed(repository: &Repository, base: Option<&str>) -> Vec<String> {
    let paths = repository.changed_paths(base).expect("git answers");
    paths.into_iter().map(String::from).collect()
}

fn tangled_history(init_options: &str) {
    let sandbox = Sandbox::new(
        init_options,
        "put root first; put reused old; put edited draft; put before moved; put pre.md held
        git rm -q .changeset/reused; save release; put reused new
        git checkout -qb side; put merged side; put edited polish
        git mv .changeset/before .changeset/after; save rename
        git checkout -q main; put squashed 'squash (#3)'
        git checkout -q side; merge main 'Merge main into side'
        git checkout -q main; merge side 'Merge pull request #7 from a/side'
        mkdir .changeset/pre; git mv .changeset/pre.md .changeset/pre/; chmod +x .changeset/root
        save hold; git gc -q; echo new > .changeset/uncommitted",
    );
    let repository = sandbox.open("repo");
    let (names, expected): (Vec<_>, Vec<_>) = [
        ("root", "first, first"),
        ("reused", "new, new"),
        ("edited", "draft, polish"),
        ("after", "moved, moved"),
        ("merged", "side, side, #7"),
        ("squashed", "squash (#3), squash (#3), #3"),
        ("pre/pre.md", "held, held"),
        ("uncommitted", "unknown"),
    ]
    .into_iter()
    .unzip();
    assert_eq!(story(&repository, &names), expected);
    assert_eq!(repository.branch().as_deref(), Some("main"));

    let unborn = Sandbox::new(init_options, "git checkout -qb feature/x; touch new");
    let repository = unborn.open("repo");
    assert_eq!(story(&repository, &["a"]), ["unknown"]);
    assert_eq!(repository.branch().as_deref(), Some("feature/x"));
    assert_eq!(changed(&repository, None), ["new"]);

    let detached = Sandbox::new(init_options, "put a one; git checkout -q --detach");
    assert_eq!(detached.open("repo").branch(), None);
}

#[test]
fn files_are_followed_through_merges_renames_and_reused_names() {
    tangled_history("");
}

#[test]
fn sha256_reads_the_same() {
    tangled_history("--object-format=sha256");
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn reftable_reads_the_same() {
    tangled_history("--ref-format=reftable");
}

#[test]
fn a_merge_can_itself_add_and_edit() {
    let sandbox = Sandbox::new(
        "",
        "put a one; git checkout -qb side; put b two; git checkout -q main
        git merge -q --no-ff --no-commit side; echo more >> .changeset/b; put c resolve",
    );
    assert_eq!(story(&sandbox.open("repo"), &["b", "c"]), ["two, resolve", "resolve, resolve"]);
}

#[test]
fn the_walk_stops_at_the_last_addition() {
    let sandbox = Sandbox::new(
        "",
        "put a one; put b two; put c three
        rm -f .git/objects/$(git rev-parse HEAD~2 | sed 's|..|&/|')",
    );
    let repository = sandbox.open("repo");
    assert_eq!(story(&repository, &["c", "absent"]), ["three, three", "unknown"]);
    let error = repository.provenance(&[".changeset/a".as_ref()]).expect_err("history is broken");
    assert!(error.to_string().contains("is missing"), "{error}");
}

#[test]
fn clones_tell_what_they_can_know() {
    let sandbox = Sandbox::new(
        "",
        r#"put a one; put b two; put c three; put a edit; git config uploadpack.allowFilter true
        clone() { git clone -q "$@" "file://$PWD" "../$name"; }
        name=shallow; clone --depth 3; git -C ../shallow worktree add -q ../linked
        name=treeless; clone --filter=tree:0
        name=blobless; clone --filter=blob:none; git -C ../blobless remote set-url origin gone"#,
    );
    let tell = |root| story(&sandbox.open(root), &["a", "b", "c"]);
    for root in ["shallow", "linked"] {
        assert_eq!(tell(root), ["unknown", "unknown", "three, three"]);
    }
    for root in ["treeless", "blobless"] {
        assert_eq!(tell(root), ["one, edit", "two, two", "three, three"]);
    }
}

#[test]
fn a_workspace_can_sit_below_the_top_of_a_linked_work_tree() {
    let sandbox = Sandbox::new(
        "",
        "put a outer; git worktree add -q ../linked; cd ../linked; mkdir app; cd app; put a inner",
    );
    let git_dir = sandbox.path.join("repo/.git/worktrees/linked");
    let in_hook = Environment {
        git_dir: Some(git_dir.clone()),
        current_dir: Some(sandbox.path.join("linked/app")),
        ..Environment::default()
    };
    for repository in [sandbox.open("linked/app"), sandbox.open_in("linked/app", &in_hook)] {
        assert_eq!(repository.git_dir(), git_dir);
        assert_eq!(repository.top(), sandbox.path.join("linked"));
        assert_eq!(repository.branch().as_deref(), Some("linked"));
        assert_eq!(story(&repository, &["a"]), ["inner, inner"]);
        assert_eq!(changed(&repository, None), [".changeset/a"]);
    }
    let fenced = Environment { ceilings: vec![sandbox.path.join("linked")], ..Default::default() };
    assert!(Repository::discover_in(&sandbox.path.join("linked/app"), &fenced).is_none());
}

#[test]
fn variables_can_name_a_distant_git_directory() {
    let sandbox = Sandbox::new("", "put a one; mv .git ../store; touch new");
    let environment = Environment {
        git_dir: Some(sandbox.path.join("store")),
        work_tree: Some(sandbox.path.join("repo")),
        ..Environment::default()
    };
    let repository = sandbox.open_in("repo", &environment);
    assert_eq!(story(&repository, &["a"]), ["one, one"]);
    assert_eq!(changed(&repository, None), ["new"]);
}

#[test]
fn commits_are_decoded_whatever_their_encoding() -> anyhow::Result<()> {
    let sandbox = Sandbox::new(
        "",
        r#"git config i18n.commitEncoding EUC-JP; put b "$(printf 'odd \377')"
        git config i18n.commitEncoding ISO-8859-1; put a "$(printf 'caf\351')""#,
    );
    let repository = sandbox.open("repo");
    assert_eq!(story(&repository, &["a", "b"]), ["café, café", "odd \u{fffd}, odd \u{fffd}"]);
    let path = RelativePath::new(".changeset/a");
    let commit = &repository.provenance(&[path])?[path].introduced;
    let head = fs::read_to_string(repository.git_dir().join("refs/heads/main"))?;
    assert_eq!((&*commit.sha, commit.short_sha()), (head.trim(), &head[..7]));
    assert_eq!([&commit.author_name, &commit.author_email], ["Test Author", "author@example.com"]);
    assert_eq!(commit.authored_at.as_second(), 1_700_000_000);
    assert_eq!(commit.committed_at.as_second(), 1_700_000_060);
    Ok(())
}

#[test]
fn changes_count_from_the_merge_base() {
    let sandbox = Sandbox::new(
        "",
        "git checkout -qb trunk; mkdir app; cd app; echo a > old; touch edited; save start
        git clone -q .. ../../clone; cd ../../clone/app; git checkout -qb work
        git mv old new; touch ../outside; save work
        git checkout -q trunk; touch later; save later; git checkout -q work
        echo b > edited; mkdir fresh; touch 'fresh/a b' ../stray",
    );
    let repository = sandbox.open("clone/app");
    assert_eq!(changed(&repository, None), ["edited", "fresh/a b", "new", "old"]);
    assert_eq!(changed(&repository, Some("trunk")), changed(&repository, None));
    assert_eq!(changed(&repository, Some("HEAD")), ["edited", "fresh/a b"]);
    let error = repository.changed_paths(Some("--all")).expect_err("no such branch").to_string();
    assert!(error.contains("`--all` names no commit"), "{error}");
}

#[test]
fn git_explains_what_neither_reader_can_open() {
    let sandbox = Sandbox::new("", "put a one; git config core.repositoryFormatVersion 99");
    let mut repository = sandbox.open("repo");
    let failure = |repository: &Repository| {
        repository.provenance(&[".changeset/a".as_ref()]).expect_err("unreadable").to_string()
    };
    let error = failure(&repository);
    assert!(error.contains("`git cat-file` failed") && error.contains("99"), "{error}");
    repository.variables.push(("PATH", sandbox.path.clone().into()));
    assert!(failure(&repository).contains("git is not installed"));
}
