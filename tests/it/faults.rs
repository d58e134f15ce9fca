//! All or nothing: strace kills `mc`, or reports a full disk, at each system call that writes.
//!
//! A calm run lists the calls. strace counts calls for each thread apart, so "the third `write`"
//! would reach only the thread that gets there first. Each call is therefore picked by its file too.

use std::collections::HashMap;

use crate::repo::{Files, Repo};
use crate::run::Outcome;

/// Those with a `?` are missing on some processors.
const CALLS: &str = "?open,openat,write,pwrite64,writev,pwritev,copy_file_range,ftruncate,fallocate,\
    fsync,fdatasync,fchmod,?rename,?renameat,renameat2,?link,linkat,?unlink,unlinkat,?mkdir,mkdirat,?rmdir";
const KILL: &str = "signal=KILL";
const FULL_DISK: &str = "error=ENOSPC";
const LOCKFILE: &str = r#"version = 4

[[package]]
name = "app"
version = "1.0.0"
dependencies = ["core"]

[[package]]
name = "core"
version = "1.0.9"
"#;

/// The `nth` call of one name that a thread makes on one file.
#[derive(Debug)]
struct Call {
    name: String,
    /// From the root.
    path: String,
    nth: usize,
}

/// A command, and the files at its two ends.
struct Trial {
    command: &'static str,
    start: Repo,
    before: Files,
    complete: Files,
}

impl Trial {
    fn new(start: Repo, command: &'static str) -> Self {
        let calm = copy(&start);
        calm.mc(command).success();
        Self { command, before: start.files(), complete: calm.files(), start }
    }

    /// Asserts that the command changes each of `paths`, so that the trial covers them.
    fn changing(self, paths: &[&str]) -> Self {
        for path in paths {
            assert_ne!(self.before.get(*path), self.complete.get(*path), "{path} does not change");
        }
        self
    }

    /// Faults each call of a run from `start`, which may be what a killed run left.
    fn fault_each_call(&self, start: &Repo) {
        let is_recovery = start.files() != self.before;
        for call in self.calls(start) {
            for fault in [KILL, FULL_DISK] {
                let (repo, outcome) = self.fault(start, &call, fault);
                let (files, case) = (repo.files(), format!("{fault} at {call:?}: {outcome}"));
                match outcome.code {
                    Some(0) => assert!(files == self.complete, "success, but incomplete: {case}"),
                    Some(1) if files == self.before || files == self.complete => {}
                    // Only a kill, or a recovery from one that fails, may leave the work half done.
                    Some(1) if is_recovery => drop(repo.mc("status").outcome().says("interrupted")),
                    None if fault == KILL => {}
                    _ => panic!("left half done: {case}"),
                }
                let next = repo.mc(self.command).outcome();
                let is_mended = next.code == Some(0) && repo.files() == self.complete;
                assert!(is_mended, "one more run did not complete it: {case}\nthen {next}");
            }
        }
    }

    /// Kills a first run at its last call named `name` on `path`, and faults the run that recovers.
    fn fault_recovery(&self, name: &str, path: &str) {
        let mut calls = self.calls(&self.start).into_iter();
        let call = calls.rfind(|call| call.name.contains(name) && call.path == path).unwrap();
        let (killed, _) = self.fault(&self.start, &call, KILL);
        assert!(![&self.before, &self.complete].contains(&&killed.files()), "not killed part way");
        self.fault_each_call(&killed);
    }

    /// The calls that write below the root, in a calm run from `start`.
    fn calls(&self, start: &Repo) -> Vec<Call> {
        let repo = copy(start);
        let (_, trace) = self.strace(&repo, &["--decode-fds=path", &format!("--trace={CALLS}")]);
        let below = format!("{}/", dunce::canonicalize(repo.root()).unwrap().display());
        let mut counts = HashMap::new();
        let calls = trace.lines().filter_map(|line| {
            let (thread, call) = line.split_once(' ')?;
            let (name, arguments) = call.trim_start().split_once('(')?;
            let path = arguments.split_once(&below)?.1.split(['"', '>']).next()?;
            let nth = *counts.entry((thread, name, path)).and_modify(|nth| *nth += 1).or_insert(1);
            let call = Call { name: name.into(), path: path.into(), nth };
            (!arguments.contains("O_RDONLY")).then_some(call)
        });
        let calls: Vec<_> = calls.collect();
        let paths = self.before.keys().chain(self.complete.keys());
        for path in paths.filter(|path| self.before.get(*path) != self.complete.get(*path)) {
            let is_seen = calls.iter().any(|call| call.path.starts_with(path));
            assert!(is_seen, "no traced call writes {path}:\n{trace}");
        }
        calls
    }

    /// Runs the command in a copy of `start`, with `fault` at `call`.
    fn fault(&self, start: &Repo, call: &Call, fault: &str) -> (Repo, Outcome) {
        let (repo, Call { name, path, nth }) = (copy(start), call);
        let path = dunce::canonicalize(repo.root()).unwrap().join(path);
        let (outcome, trace) = self.strace(
            &repo,
            &[
                &format!("--trace={name}"),
                &format!("--trace-path={}", path.display()),
                &format!("--inject={name}:{fault}:when={nth}"),
            ],
        );
        let is_hit = trace.contains("(INJECTED)") || trace.contains("killed by SIGKILL");
        assert!(is_hit, "{fault} missed {call:?}:\n{trace}{outcome}");
        (repo, outcome)
    }

    /// Traces all threads of `mc`, but not the programs that it starts.
    fn strace(&self, repo: &Repo, options: &[&str]) -> (Outcome, String) {
        let run = repo.tool("strace", "--follow-forks --detach-on=execve --output=../trace");
        let run = run.args(options).args([env!("CARGO_BIN_EXE_mc")]).args(self.command.split(' '));
        // With one worker, the same thread makes the same calls in every run.
        (run.env("RAYON_NUM_THREADS", "1").outcome(), repo.read("../trace"))
    }
}

fn copy(repo: &Repo) -> Repo {
    let copy = Repo::without_git();
    repo.tool("cp", "--archive .").args([copy.root()]).success();
    copy
}

/// Edits a lockfile, a changelog and a list, creates a changelog and fingerprints, deletes changesets.
fn release() -> Trial {
    let repo = Repo::new().cargo("core", "1.0.9").cargo("app", "1.0.0");
    repo.cargo_dependency("app", "core", "1.0.9")
        .write("Cargo.lock", LOCKFILE)
        .write("crates/core/CHANGELOG.md", "# Changelog\n\n## 1.0.9\n\n- First\n")
        .write(".changeset-released/main.txt", "first\n")
        .changeset("one", "core: patch")
        .changeset("two", "app: minor");
    Trial::new(repo.commit("Start"), "release --allow-empty").changing(&[
        "Cargo.lock",
        "crates/app/CHANGELOG.md",
        ".changeset-released/main.sums",
    ])
}

/// Sorts the dependencies of two manifests.
fn check() -> Trial {
    let repo = Repo::new().config("[lints.rules]\n'cargo/sorted-dependencies' = 'error'\n");
    for name in ["app", "core"] {
        let manifest = format!("crates/{name}/Cargo.toml");
        repo.cargo(name, "1.0.0")
            .append(&manifest, "\n[dependencies]\nzip = \"2\"\nlog = \"0.4\"\n");
    }
    Trial::new(repo.commit("Start"), "check --fix")
        .changing(&["crates/app/Cargo.toml", "crates/core/Cargo.toml"])
}

/// Deletes two changesets that another tool has released, and starts a ledger with them.
fn doctor() -> Trial {
    let repo = Repo::new().cargo("core", "1.0.0");
    repo.changeset("one", "core: patch").changeset("two", "core: patch").commit("Start");
    repo.git("rm -r .changeset");
    repo.cargo("core", "1.0.1").commit("Version Packages").git("checkout HEAD~ .changeset");
    Trial::new(repo.commit("Revive"), "doctor --fix")
        .changing(&[".changeset/one.md", ".changeset-released/main.txt"])
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_release_is_all_or_nothing() {
    let trial = release();
    trial.fault_each_call(&trial.start);
}

#[test]
#[ignore = "needs .ci/tools"]
fn so_is_the_recovery_of_a_release_killed_among_its_edits() {
    release().fault_recovery("write", "crates/app/CHANGELOG.md");
}

#[test]
#[ignore = "needs .ci/tools"]
fn so_is_the_recovery_of_a_release_killed_among_its_deletions() {
    release().fault_recovery("unlink", ".changeset/two.md");
}

#[test]
#[ignore = "needs .ci/tools"]
fn so_are_the_fixes_of_check_and_their_recovery() {
    let trial = check();
    trial.fault_each_call(&trial.start);
    trial.fault_recovery("write", "crates/core/Cargo.toml");
}

#[test]
#[ignore = "needs .ci/tools"]
fn so_are_the_fixes_of_doctor_and_their_recovery() {
    let trial = doctor();
    trial.fault_each_call(&trial.start);
    trial.fault_recovery("unlink", ".changeset/two.md");
}
