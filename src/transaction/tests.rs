use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};

use super::merge::SECTOR;
use super::{Site, writer};
use crate::text::{Edit, Edits, Limit, Source, Splice};

const MANIFEST: &str = "name = \"a\"\nversion = \"1.2.3\"\n";

/// A repository with one release waiting.
struct Repo {
    site: Site,
    _folder: tempfile::TempDir,
}

impl Repo {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let git = git2::Repository::init(folder.path()).unwrap();
        let repo = Self { site: Site::new(folder.path(), Some(git.path())), _folder: folder };
        let history: Vec<_> = (0..200).map(|n| format!("- Change {n}\n")).collect();
        repo.write("CHANGELOG.md", format!("# Log\n\n## 1.2.3\n\n{}", history.concat()));
        repo.write("Cargo.toml", MANIFEST);
        repo.write("shrinks", format!("a long start\n{}", history.concat()));
        repo.write("note.md", "a: minor\n");
        repo
    }

    fn path(&self, path: &str) -> PathBuf {
        self.site.root.join(path)
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(path), content).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    fn source(&self, path: &str) -> Arc<Source> {
        Source::read(&self.site.root, path.as_ref(), Limit::Manifest).unwrap().unwrap().into()
    }

    fn change(&self, path: &str, old: &str, new: &str) -> (RelativePathBuf, Edit) {
        let source = self.source(path);
        let start = source.text().find(old).unwrap();
        let splice = Splice { span: start..start + old.len(), text: new.into() };
        (path.into(), Edit::Change(source, vec![splice]))
    }

    fn release(&self) -> Edits {
        Edits::from_iter([
            self.change("CHANGELOG.md", "## ", "## 1.3.0\n\n- New\n\n## "),
            self.change("Cargo.toml", "1.2.3", "1.3.0"),
            self.change("shrinks", "a long ", ""),
            ("ledger/new/one".into(), Edit::Create("note\n".repeat(300))),
            ("note.md".into(), Edit::Delete(self.source("note.md"))),
        ])
    }

    /// Leaves what a release leaves that is killed after `steps` files.
    fn kill_after(&self, steps: usize, guarded: &[RelativePathBuf]) {
        let edits = self.release();
        let journal = writer::describe(&self.site, &edits, guarded).unwrap();
        self.site.create_state_dir().unwrap();
        journal.write(&self.site.journal_path()).unwrap().unlock().unwrap();
        journal.steps.iter().take(steps).for_each(|step| step.redo(&self.site.root).unwrap());
    }

    fn recover(&self) -> String {
        let (_, notices) = self.site.lock().unwrap();
        assert!(!notices.has_errors() && !self.site.journal_path().exists());
        notices.to_string()
    }

    fn commit(&self) {
        let git = git2::Repository::open(&self.site.root).unwrap();
        let mut index = git.index().unwrap();
        index.add_all(["*"], git2::IndexAddOption::DEFAULT, None).unwrap();
        index.write().unwrap();
        let tree = git.find_tree(index.write_tree().unwrap()).unwrap();
        let author = git2::Signature::new("A", "a@example.com", &git2::Time::new(0, 0)).unwrap();
        git.commit(Some("HEAD"), &author, &author, "Release", &tree, &[]).unwrap();
    }

    /// Every file and folder.
    fn tree(&self) -> BTreeMap<PathBuf, Option<String>> {
        let entries =
            ignore::WalkBuilder::new(&self.site.root).standard_filters(false).hidden(true).build();
        let name = |path: &Path| path.strip_prefix(&self.site.root).unwrap().to_owned();
        entries
            .flatten()
            .map(|found| (name(found.path()), fs::read_to_string(found.path()).ok()))
            .collect()
    }
}

fn released() -> Repo {
    let repo = Repo::new();
    repo.site.lock().unwrap().0.apply(&repo.release()).unwrap();
    repo
}

#[test]
fn applying_makes_every_edit() {
    let repo = released();
    for (path, edit) in Repo::new().release().iter() {
        assert_eq!(fs::read(repo.path(path.as_str())).ok(), edit.bytes(), "{path}");
    }
    assert_eq!(repo.recover(), "");
}

#[test]
fn dropping_restores_edits_folders_and_guarded_files() {
    let repo = Repo::new();
    let before = repo.tree();
    let (writer, _) = repo.site.lock().unwrap();
    let transaction =
        writer.begin(&repo.release(), &["shrinks", "new.lock", "absent"].map(Into::into)).unwrap();
    repo.write("shrinks", "torn");
    repo.write("new.lock", "made");
    assert_eq!(transaction.changed_guarded(), ["shrinks", "new.lock"]);
    assert!(!repo.site.interrupted());
    drop(transaction);
    assert_eq!(repo.tree(), before);
}

#[test]
fn a_file_that_changed_since_it_was_read_stops_everything() {
    for path in ["Cargo.toml", "note.md"] {
        let repo = Repo::new();
        let edits = repo.release();
        repo.write(path, "mine");
        let before = repo.tree();
        let error = repo.site.lock().unwrap().0.apply(&edits).unwrap_err();
        assert!(error.to_string().contains("changed while"), "{error}");
        assert_eq!(repo.tree(), before);
    }
}

#[test]
fn deletions_that_threads_share_are_all_or_nothing() {
    let repo = Repo::new();
    let names: Vec<_> = (0..100).map(|number| format!("{number}.md")).collect();
    for name in &names {
        repo.write(name, name);
    }
    let deletions =
        || names.iter().map(|name| (name.into(), Edit::Delete(repo.source(name)))).collect();
    let stale: Edits = deletions();
    repo.write("77.md", "edited since");
    let before = repo.tree();
    let (writer, _) = repo.site.lock().unwrap();
    assert!(writer.apply(&stale).unwrap_err().to_string().contains("`77.md` changed"));
    assert_eq!(repo.tree(), before);

    writer.apply(&deletions()).unwrap();
    assert_eq!(repo.tree().len(), before.len() - names.len());
}

#[test]
fn a_kill_after_any_write_ends_as_before_or_complete() {
    for steps in 0..=5 {
        let repo = Repo::new();
        repo.kill_after(steps, &[]);
        assert!(repo.site.interrupted());
        assert!(repo.recover().contains("interrupted"));
        assert_eq!(repo.tree(), if steps == 5 { released() } else { Repo::new() }.tree());
    }
}

#[test]
fn a_write_or_its_undoing_torn_at_any_sector_is_mended() {
    let (before, after) = (Repo::new(), released());
    for path in ["CHANGELOG.md", "shrinks", "ledger/new/one", "note.md"] {
        let [old, new] =
            [&before, &after].map(|repo| fs::read(repo.path(path)).unwrap_or_default());
        for (top, below) in [(&new, &old), (&old, &new)] {
            for cut in (0..top.len()).step_by(SECTOR).chain([top.len()]) {
                let repo = Repo::new();
                repo.kill_after(5, &["lock".into()]);
                repo.write(path, [&top[..cut], below.get(cut..).unwrap_or_default()].concat());
                repo.recover();
                assert_eq!(repo.tree(), before.tree(), "{path} at {cut}");
            }
        }
    }
}

#[test]
fn a_torn_journal_is_dropped_and_a_newer_one_is_refused() {
    let repo = Repo::new();
    repo.kill_after(0, &[]);
    let journal = fs::read(repo.site.journal_path()).unwrap();
    for cut in (0..40).chain([journal.len() - 1]) {
        fs::write(repo.site.journal_path(), &journal[..cut]).unwrap();
        repo.recover();
    }
    assert_eq!(repo.tree(), Repo::new().tree());
    fs::write(repo.site.journal_path(), "mc journal 4\n").unwrap();
    assert!(repo.site.lock().unwrap_err().to_string().contains("another version"));
}

#[test]
fn an_edit_beside_our_change_stays_while_ours_goes() {
    for steps in 0..=5 {
        let (repo, expected) = (Repo::new(), Repo::new());
        repo.kill_after(steps, &["lock".into()]);
        for repo in [&repo, &expected] {
            repo.write("Cargo.toml", repo.read("Cargo.toml") + "# mine\n");
            repo.write("CHANGELOG.md", repo.read("CHANGELOG.md").replace("Change 7\n", "Mine\n"));
        }
        assert!(repo.recover().contains("`Cargo.toml` was edited"));
        assert_eq!(repo.tree(), expected.tree());
    }
}

#[test]
fn a_reworked_line_in_a_half_made_release_waits_for_a_person() {
    let repo = Repo::new();
    repo.kill_after(2, &[]);
    repo.write("Cargo.toml", MANIFEST.replace("1.2.3", "1.3.3"));
    let edited = repo.tree();
    assert!(repo.site.lock().unwrap_err().to_string().contains("`Cargo.toml`"));
    assert_eq!(repo.tree(), edited);

    repo.write("Cargo.toml", MANIFEST);
    repo.recover();
    assert_eq!(repo.tree(), Repo::new().tree());
}

#[test]
fn a_reworked_line_in_a_written_release_keeps_the_release() {
    let repo = Repo::new();
    repo.kill_after(5, &["lock".into()]);
    repo.write("CHANGELOG.md", repo.read("CHANGELOG.md").replace("- New", "- Better"));
    let edited = repo.tree();
    assert!(repo.recover().contains("may not have updated `lock`"));
    assert_eq!(repo.tree(), edited);
}

#[test]
fn a_committed_release_is_finished_and_never_undone() {
    for steps in 1..=5 {
        let repo = Repo::new();
        repo.kill_after(steps, &["lock".into()]);
        repo.commit();
        repo.recover();
        assert_eq!(repo.tree(), released().tree());
    }
}

#[test]
fn an_edit_that_changes_nothing_is_no_sign_of_a_commit() {
    let repo = Repo::new();
    repo.commit();
    let idle = repo.change("Cargo.toml", "a", "a");
    let edits = Edits::from_iter([idle, repo.change("shrinks", "a", "b")]);
    let journal = writer::describe(&repo.site, &edits, &[]).unwrap();
    repo.site.create_state_dir().unwrap();
    journal.write(&repo.site.journal_path()).unwrap();
    assert!(repo.recover().contains("rolled back"));
}

#[test]
fn after_a_checkout_the_untracked_rest_is_cleared_away() {
    let repo = Repo::new();
    repo.commit();
    repo.kill_after(5, &["lock".into()]);
    repo.write("lock", "mine");
    let git = git2::Repository::open(&repo.site.root).unwrap();
    git.checkout_head(Some(git2::build::CheckoutBuilder::new().force().disable_filters(true)))
        .unwrap();
    let notices = repo.recover();
    assert_eq!(repo.tree(), Repo::new().tree());
    assert_eq!(repo.read(notices.rsplit('`').nth(1).unwrap()), "mine");
}

#[test]
fn there_is_one_writer_at_a_time() {
    let repo = Repo::new();
    assert!(!repo.site.interrupted() && !repo.site.state_dir().exists());
    let first = repo.site.lock().unwrap();
    assert!(repo.site.lock().unwrap_err().to_string().contains("another `mc`"));
    drop(first);
    repo.site.lock().unwrap();
}

#[test]
fn state_is_per_workspace_and_hidden_from_git() {
    let repo = Repo::new();
    fs::create_dir(repo.path("inner")).unwrap();
    let inner = Site::new(&repo.path("inner"), repo.site.git_dir.as_deref());
    assert_ne!(inner.state_dir(), repo.site.state_dir());
    let name = |repo: &Repo| repo.site.shown(&repo.site.state_dir());
    assert_eq!(name(&repo), name(&Repo::new()));
    Site::new(&repo.site.root, None).lock().unwrap();
    assert_eq!(repo.read(".monochange/local/.gitignore"), "*\n");
}

#[test]
fn of_racing_creators_exactly_one_wins() {
    let repo = Repo::new();
    let create = || repo.site.create(RelativePath::new("new/note.md"), "text").unwrap();
    let won = std::thread::scope(|scope| {
        [(); 8].map(|()| scope.spawn(create)).map(|run| run.join().unwrap())
    });
    assert_eq!(won.into_iter().filter(|&won| won).count(), 1);
    assert_eq!(fs::read_dir(repo.path("new")).unwrap().count(), 1);
    assert_eq!(repo.read("new/note.md"), "text");
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_and_modes_survive_writing_and_rolling_back() {
        let repo = Repo::new();
        symlink("Cargo.toml", repo.path("soft")).unwrap();
        symlink("shrinks", repo.path("linked.md")).unwrap();
        fs::hard_link(repo.path("Cargo.toml"), repo.path("hard")).unwrap();
        fs::set_permissions(repo.path("note.md"), fs::Permissions::from_mode(0o770)).unwrap();
        let before = repo.tree();
        let [link, note] =
            ["linked.md", "note.md"].map(|path| (path.into(), Edit::Delete(repo.source(path))));
        let edits = Edits::from_iter([repo.change("soft", "1.2.3", "2.0.0"), link, note]);

        let (writer, _) = repo.site.lock().unwrap();
        let transaction = writer.begin(&edits, &[]).unwrap();
        assert!(repo.read("hard").contains("2.0.0"));
        assert!(repo.path("shrinks").exists() && !repo.path("linked.md").exists());
        transaction.roll_back().unwrap();

        assert_eq!(repo.tree(), before);
        assert!(repo.path("soft").is_symlink() && repo.path("linked.md").is_symlink());
        assert_eq!(fs::metadata(repo.path("note.md")).unwrap().permissions().mode() & 0o777, 0o770);
    }

    #[test]
    fn checking_reports_every_bad_path_at_once() {
        let repo = Repo::new();
        for (link, target) in
            [("out", "../nowhere"), ("git", ".git"), ("loop", "loop"), ("soft", "Cargo.toml")]
        {
            symlink(target, repo.path(link)).unwrap();
        }
        fs::hard_link(repo.path("CHANGELOG.md"), repo.path("hard")).unwrap();
        fs::create_dir(repo.path("folder")).unwrap();
        fs::set_permissions(repo.path("shrinks"), fs::Permissions::from_mode(0o444)).unwrap();
        let created = ["out/a/b", "a/../../b", "git/new", "loop", "folder", "note.md", "fine/new"];
        let changed = ["Cargo.toml", "soft", "CHANGELOG.md", "hard", "shrinks"];
        let edits = (created.map(|path| (path.into(), Edit::Create(String::new()))).into_iter())
            .chain(changed.map(|path| repo.change(path, "a", "b")));

        let problems = repo.site.check(&edits.collect()).unwrap_err();
        let paths: Vec<_> = problems.iter().filter_map(crate::Diagnostic::path).collect();
        assert_eq!(
            paths,
            [
                "a/../../b",
                "folder",
                "git/new",
                "hard",
                "loop",
                "note.md",
                "out/a/b",
                "shrinks",
                "soft"
            ]
        );
        assert_eq!(repo.site.resolve("folder/../soft".as_ref()).unwrap(), "Cargo.toml");
    }
}

#[test]
fn a_damaged_journal_changes_no_file() {
    let repo = Repo::new();
    repo.kill_after(0, &[]);
    let (path, tree) = (repo.site.journal_path(), Repo::new().tree());
    let journal = crate::seeded::damaged_bytes(fs::read(&path).unwrap());
    proptest::proptest!(crate::seeded::cases(50), |(bytes in journal)| {
        fs::write(&path, bytes).unwrap();
        if let Err(problems) = repo.site.lock() {
            assert!(problems.to_string().contains("another version"), "{problems}");
        }
        assert_eq!(repo.tree(), tree);
    });
}
