//! The moves that release, each after a visit to the doctor.

use std::fs;

use serde_json::Value;

use super::Situation;
use super::history::{History, MAIN, Series};
use super::tree::{self, Changeset, PACKAGES, Tree};

impl History {
    pub(super) fn release(&mut self, package: Option<&str>) {
        self.consult_the_doctor();
        let command = if self.rng.u8(..4) == 0 { "commit-release" } else { "release" };
        let only = package.map(|package| format!("--package {package}")).unwrap_or_default();
        let line = format!("{command} --allow-empty {only}");
        while self.is_refused_for_a_name(&line) {}

        let (before, series) = (self.tree(), self.series_here());
        self.tell(&line);
        self.mc(&line).success();
        let after = self.tree();
        let recorded = |tree: &Tree| {
            tree.pending().into_iter().filter(|it| self.past().recorded.contains(it)).count()
        };
        assert_eq!(recorded(&after), 0, "a copy of a released changeset is still pending");
        let situation =
            if series == Series::Off { Situation::Skipped } else { Situation::SkippedInSeries };
        self.count(situation, recorded(&before));
        if series == Series::On {
            let any = self.past_mut().judge_prerelease(&before, &after);
            self.count(Situation::Prerelease, any.into());
        } else {
            let shipped = self.past_mut().judge_release(&before, &after);
            assert!(package.is_some() || after.files.is_empty(), "a changeset was left pending");
            self.count(Situation::Shipped, shipped);
            self.count(Situation::Release, (shipped > 0).into());
            self.count(Situation::Partial, (shipped > 0 && !after.files.is_empty()).into());
        }
        if series == Series::Ending {
            self.series = Series::Off;
            self.met.push(Situation::Graduation);
        }
        if command == "release" {
            self.repo.commit("chore(release): prepare release");
        } else {
            assert_eq!(self.repo.git("status --short"), "", "the release commit lacks files");
        }
    }

    /// If a name is reused, asserts that the release says so and changes nothing, and does as told.
    fn is_refused_for_a_name(&mut self, line: &str) -> bool {
        let tree = self.tree();
        let mut reused =
            tree.files.iter().filter(|(path, it)| self.past().reuses_a_name(&tree, path, it));
        let Some((path, Changeset { name, note })) = reused.next_back() else { return false };
        self.tell(format!("{line}, to be refused for {path}"));
        self.mc(line).refused().says(&format!("named `{name}` was already released"));
        self.met.push(Situation::Refused);
        if self.past().shipped.contains(note) {
            fs::remove_file(self.repo.path(path)).unwrap();
        } else {
            fs::rename(self.repo.path(path), self.repo.path(&self.fresh_path(path))).unwrap();
        }
        self.repo.commit("Settle a reused name");
        true
    }

    /// Asserts that `doctor` names each copy that the ledger cannot know, and mostly heeds it.
    fn consult_the_doctor(&mut self) {
        self.tell("doctor");
        let (tree, report) = (self.tree(), self.mc("doctor --format json").outcome());
        let findings = report.json()["findings"].as_array().unwrap().clone();
        let (mut unmerged, mut has_copies) = (None, false);
        for (path, changeset) in &tree.files {
            let finds = |check: &str, severity: &str| {
                let is_it = |it: &Value| it["check_name"] == check && it["severity"] == severity;
                findings.iter().any(|finding| finding["path"] == **path && is_it(finding))
            };
            let expect = |check, severity| {
                assert!(
                    finds(check, severity),
                    "SILENT: no {check} {severity} for {path}\n{report}"
                );
            };
            let past = self.past().clone();
            let is_false_alarm =
                finds("revived-changeset", "error") && !past.shipped.contains(&changeset.note);
            assert!(!is_false_alarm, "FALSE ALARM: {path} has not shipped\n{report}");
            // A second file of a name that a series has moved aside is judged by the first.
            if tree
                .files
                .iter()
                .any(|(at, it)| at != path && at.contains("/pre/") && it.name == changeset.name)
            {
                continue;
            }
            if past.recorded.contains(changeset) {
                expect("already-released", "warning");
                has_copies = true;
                continue;
            } else if past.reuses_a_name(&tree, path, changeset) {
                expect("already-released", "error");
                continue;
            } else if past.unrecorded.contains(changeset) {
                expect("revived-changeset", "error");
                self.met.push(Situation::ToldRevived);
                has_copies = true;
            } else if past.unrecorded.iter().any(|it| it.name == changeset.name) {
                if !finds("revived-changeset", "error") {
                    expect("revived-changeset", "warning");
                }
                self.met.push(Situation::ToldNamesake);
            }
            let mut others = self.branches("release/").into_iter();
            if let Some(branch) = others.find(|it| self.pasts[it].recorded.contains(changeset)) {
                expect("unmerged-release-branch", "error");
                self.met.push(Situation::ToldUnmerged);
                unmerged = Some(branch);
            }
        }
        if let Some(branch) = unmerged.filter(|_| self.branch == MAIN && self.rng.u8(..4) > 0) {
            self.merge(&branch);
            self.consult_the_doctor();
        } else if has_copies && self.rng.u8(..3) == 0 {
            self.fix(&tree);
        }
    }

    fn fix(&mut self, before: &Tree) {
        self.tell("doctor --fix");
        let outcome = self.mc("doctor --fix").outcome();
        assert!(outcome.stdout.contains("which has shipped"), "nothing was fixed\n{outcome}");
        let after = self.tree();
        let deleted = self.past_mut().judge_fix(before, &after);
        self.count(Situation::Fixed, deleted);
        self.repo.commit("Delete what has shipped");
    }

    pub(super) fn release_outside_the_ledger(&mut self) {
        let before = self.tree();
        if self.rng.bool() {
            self.tell("release with the ledger off");
            self.repo.config(&format!("ledger.enabled = false\npolicy.preset = '{}'", self.preset));
            self.mc("release").success();
            fs::remove_file(self.repo.path("monochange.toml")).unwrap();
            self.met.push(Situation::LedgerOff);
        } else {
            self.tell("release with another tool");
            self.release_by_hand(&before);
            self.met.push(Situation::OtherTool);
        }
        self.repo.commit("Version Packages");
        let after = self.tree();
        self.past_mut().note_unrecorded(&before, &after);
    }

    fn release_by_hand(&self, tree: &Tree) {
        for package in PACKAGES {
            let notes = tree.files.iter().map(|(_, changeset)| &changeset.note);
            let notes = notes.filter(|note| note.packages.contains(&package));
            let lines: Vec<_> = notes.map(|note| format!("- {}\n", note.token)).collect();
            if lines.is_empty() {
                continue;
            }
            let (manifest, changelog) = (tree::manifest(package), tree::changelog(package));
            let text = self.repo.read(&manifest);
            let old = tree::version_in(&text);
            let new = format!("{}.{}.{}", old.major, old.minor, old.patch + 1);
            self.repo.write(&manifest, text.replace(&old.to_string(), &new));
            let entry = format!("\n\n## {new}\n\n{}", lines.concat());
            self.repo.write(&changelog, self.repo.read(&changelog).replacen('\n', &entry, 1));
        }
        tree.files.iter().for_each(|(path, _)| fs::remove_file(self.repo.path(path)).unwrap());
    }
}
