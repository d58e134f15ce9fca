//! The moves between branches, and how a sensible person settles their conflicts.

use super::Situation;
use super::history::History;
use super::tree::{self, Changeset, Note};

impl History {
    pub(super) fn switch(&mut self, branch: &str) {
        if self.branch != branch {
            self.repo.git(&format!("switch --quiet {branch}"));
            self.branch = branch.into();
        }
    }

    /// Starts a branch here, and checks it out.
    pub(super) fn cut(&mut self, kind: &str) {
        let branch = format!("{kind}/{}", self.pasts.len());
        self.tell(format!("cut {branch}"));
        self.repo.git(&format!("switch --quiet --create {branch}"));
        self.pasts.insert(branch.clone(), self.past().clone());
        self.branch = branch;
    }

    pub(super) fn merge(&mut self, branch: &str) {
        self.tell(format!("merge {branch}"));
        self.absorb(branch);
        self.met.push(Situation::Merge);
        self.bring("merge --no-ff --no-commit", branch, Situation::RevivedByMerge);
    }

    pub(super) fn squash(&mut self, branch: &str) {
        self.tell(format!("squash {branch}"));
        self.absorb(branch);
        self.bring("merge --squash", branch, Situation::RevivedBySquash);
    }

    pub(super) fn cherry_pick(&mut self, Changeset { name, note }: Changeset) {
        self.tell(format!("cherry-pick {name} with {}", note.token));
        let commit = self.repo.git(&format!("rev-parse :/{}", note.token));
        self.past_mut().received.insert(note);
        self.bring("cherry-pick --no-commit", &commit, Situation::RevivedByCherryPick);
    }

    /// A path beside `path` that no changeset has had.
    pub(super) fn fresh_path(&self, path: &str) -> String {
        format!("{}-{}.md", path.strip_suffix(".md").unwrap(), self.story.len())
    }

    fn absorb(&mut self, branch: &str) {
        let theirs = self.pasts[branch].clone();
        self.past_mut().absorb(theirs);
    }

    /// Runs a git command that may conflict, and commits the result.
    fn bring(&mut self, command: &str, incoming: &str, revival: Situation) {
        let command = format!("{command} {incoming}");
        let before = self.tree();
        let outcome = self.repo.tool("git", &command).outcome();
        if outcome.code != Some(0) {
            let conflicts = self.repo.git("diff --name-only --diff-filter=U");
            assert!(!conflicts.is_empty(), "git {command}: {outcome}");
            conflicts.lines().for_each(|path| self.resolve(path, incoming));
        }
        self.repo.commit("Bring work in");
        let shipped = self.tree().files.into_iter().filter(|file| {
            let is_old = revival != Situation::RevivedByMerge && before.files.contains(file);
            !is_old && self.past().shipped.contains(&file.1.note)
        });
        self.count(revival, shipped.count());
    }

    fn resolve(&mut self, path: &str, incoming: &str) {
        self.tell(format!("resolve {path}"));
        self.met.push(Situation::Conflict);
        assert!(!path.starts_with(".changeset-released"), "the ledger conflicts in {path}");
        let [ours, theirs] = [2, 3].map(|stage| {
            let shown = self.repo.tool("git", "show").args([format!(":{stage}:{path}")]).outcome();
            (shown.code == Some(0)).then_some(shown.stdout)
        });
        let side = if ours.is_some() { "HEAD" } else { incoming };
        let (Some(ours), Some(theirs)) = (ours, theirs) else {
            // Where one side deleted what the other changed, git leaves the changed file. Where it
            // takes two new files for renames of one, it mixes their notes.
            if self.repo.exists(path) && self.repo.read(path).contains("<<<<<<<") {
                self.repo.tool("git", "checkout").args([side, "--", path]).success();
            }
            return;
        };
        let is_manifest = path.starts_with("packages/");
        let theirs_wins = is_manifest && tree::version_in(&theirs) > tree::version_in(&ours);
        self.repo.write(path, if theirs_wins { &theirs } else { &ours });
        if path.starts_with(".changeset/") && Note::read(&ours) != Note::read(&theirs) {
            self.repo.write(&self.fresh_path(path), theirs);
        }
    }
}
