//! One history: a team's random moves on `main`, release branches and topic branches.

use std::collections::BTreeMap;
use std::env;

use fastrand::Rng;
use serde_json::json;

use super::Situation;
use super::oracle::Past;
use super::tree::{self, Changeset, Note, PACKAGES, Tree};
use crate::repo::Repo;
use crate::run::Run;

pub(super) const MAIN: &str = "main";
const MOVES: usize = 24;
const PRESETS: [&str; 4] = ["monochange", "changesets-2", "monochange", "changesets-3"];
/// Names that people pick again and again.
const COMMON_NAMES: [&str; 2] = ["fix-typo", "bug #42"];

/// Where a prerelease series stands. Only `main` has them.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Series {
    Off,
    On,
    Ending,
}

pub(super) struct History {
    pub(super) repo: Repo,
    pub(super) rng: Rng,
    pub(super) preset: &'static str,
    pub(super) series: Series,
    pub(super) branch: String,
    pub(super) pasts: BTreeMap<String, Past>,
    /// Each has a commit of its own, whose message is its token.
    changes: Vec<Changeset>,
    pub(super) met: Vec<Situation>,
    /// The moves so far, for the report of a failure.
    pub(super) story: Vec<String>,
}

impl History {
    pub(super) fn new(seed: u64) -> Self {
        let preset = PRESETS[usize::try_from(seed % 4).unwrap()];
        Self {
            repo: workspace(preset),
            rng: Rng::with_seed(seed),
            preset,
            series: Series::Off,
            branch: MAIN.into(),
            pasts: BTreeMap::from([(MAIN.into(), Past::default())]),
            changes: Vec::new(),
            met: Vec::new(),
            story: vec![format!("preset {preset}")],
        }
    }

    pub(super) fn play(&mut self) {
        for _ in 0..MOVES {
            self.make_a_move();
            self.past().assert_none_lost(&self.tree());
        }
        // In the end all work reaches `main`, and ships.
        self.switch(MAIN);
        for branch in self.branches("release/") {
            self.merge(&branch);
        }
        if self.series == Series::On {
            self.switch_series();
        }
        self.release(None);
        assert!(self.tree().files.is_empty(), "the last release left changesets pending");
        self.past().assert_none_lost(&self.tree());
    }

    fn make_a_move(&mut self) {
        match self.rng.u8(..100) {
            0..18 => {
                self.switch_to_a_line();
                self.write_a_note();
            }
            18..26 => self.work_on_a_topic(),
            26..38 => self.land_a_topic(),
            38..50 => self.cherry_pick_a_fix(),
            50..54 => self.write_a_note_again(),
            54..60 if self.series == Series::Off && self.branches("release/").len() < 2 => {
                self.switch(MAIN);
                self.cut("release");
                self.write_a_note();
            }
            54..64 => {
                if let Some(branch) = self.pick("release/") {
                    self.switch(MAIN);
                    self.merge(&branch);
                }
            }
            64..69 => self.switch_series(),
            roll => {
                self.switch_to_a_line();
                if self.tree().files.is_empty() {
                    self.write_a_note();
                }
                match (roll, self.series_here()) {
                    (..79, Series::Off) => self.release_outside_the_ledger(),
                    (91.., Series::Off | Series::On) => {
                        let package = self.rng.choice(PACKAGES);
                        self.release(package);
                    }
                    _ => self.release(None),
                }
            }
        }
    }

    fn write_a_note(&mut self) {
        let number = self.changes.len();
        let mask = self.rng.choice([1, 2, 4, 1, 2, 4, 3, 6]).unwrap();
        let packages = PACKAGES.into_iter().enumerate().filter(|(index, _)| mask >> index & 1 == 1);
        let is_feature = !self.branch.starts_with("release/") && self.rng.u8(..4) == 0;
        let note = Note {
            token: format!("Note{number:03}"),
            packages: packages.map(|(_, package)| package).collect(),
            bump: if is_feature { "minor" } else { "patch" },
        };
        let common = self.rng.choice(COMMON_NAMES).filter(|_| self.rng.u8(..5) < 2);
        let common = common.filter(|name| !self.repo.exists(&tree::path_of(name)));
        let name = common.map_or_else(|| format!("change-{number}"), String::from);
        self.tell(format!("write {name} with {note:?}"));
        self.repo.write(&tree::path_of(&name), note.text()).commit(&note.token);
        self.past_mut().received.insert(note.clone());
        self.changes.push(Changeset { name, note });
    }

    fn write_a_note_again(&mut self) {
        self.switch_to_a_line();
        let Some(Changeset { name, note }) = self.rng.choice(&self.changes).cloned() else {
            return;
        };
        if !self.repo.exists(&tree::path_of(&name)) && self.past().shipped.contains(&note) {
            self.tell(format!("write {name} with {} again", note.token));
            self.repo.write(&tree::path_of(&name), note.text_in_another_layout()).commit("Again");
            self.met.push(Situation::RevivedByHand);
        }
    }

    /// Starts a topic from `main`, or stacks it on another.
    fn work_on_a_topic(&mut self) {
        let base = self.pick("topic/").filter(|_| self.rng.bool());
        self.switch(base.as_deref().unwrap_or(MAIN));
        self.cut("topic");
        self.write_a_note();
    }

    /// A squashed topic lives on. Landing it again, or one stacked on it, repeats its changesets.
    fn land_a_topic(&mut self) {
        let Some(topic) = self.pick("topic/") else { return self.work_on_a_topic() };
        self.switch(MAIN);
        if self.rng.u8(..5) == 0 { self.merge(&topic) } else { self.squash(&topic) }
    }

    fn cherry_pick_a_fix(&mut self) {
        let fixes = self.changes.iter().rev().filter(|it| it.note.bump == "patch");
        let recent: Vec<_> = fixes.take(4).cloned().collect();
        if let Some(changeset) = self.rng.choice(recent) {
            self.switch_to_a_line();
            self.cherry_pick(changeset);
        }
    }

    fn switch_series(&mut self) {
        self.switch(MAIN);
        let (command, series) = match self.series {
            Series::Off | Series::Ending => ("pre enter beta", Series::On),
            Series::On => ("pre exit", Series::Ending),
        };
        self.tell(command);
        self.mc(command).success();
        self.repo.commit(command);
        self.series = series;
    }

    /// Checks out a branch that makes releases.
    fn switch_to_a_line(&mut self) {
        let branch = self.pick("release/").filter(|_| self.rng.u8(..5) < 2);
        self.switch(branch.as_deref().unwrap_or(MAIN));
    }

    fn pick(&mut self, prefix: &str) -> Option<String> {
        let branches = self.branches(prefix);
        self.rng.choice(branches)
    }

    pub(super) fn branches(&self, prefix: &str) -> Vec<String> {
        self.pasts.keys().filter(|branch| branch.starts_with(prefix)).cloned().collect()
    }

    pub(super) fn series_here(&self) -> Series {
        if self.branch == MAIN { self.series } else { Series::Off }
    }

    pub(super) fn past(&self) -> &Past {
        &self.pasts[&self.branch]
    }

    pub(super) fn past_mut(&mut self) -> &mut Past {
        self.pasts.get_mut(&self.branch).unwrap()
    }

    pub(super) fn tree(&self) -> Tree {
        Tree::read(&self.repo)
    }

    pub(super) fn count(&mut self, situation: Situation, times: usize) {
        self.met.extend(std::iter::repeat_n(situation, times));
    }

    pub(super) fn tell(&mut self, what: impl std::fmt::Display) {
        self.story.push(format!("{}: {what}", self.branch));
    }

    pub(super) fn mc(&self, line: &str) -> Run {
        match env::var("MC_BINARY") {
            Ok(path) => self.repo.tool(std::path::absolute(path).unwrap().to_str().unwrap(), line),
            Err(_) => self.repo.mc(line),
        }
    }
}

fn workspace(preset: &str) -> Repo {
    let repo = Repo::new().append("../home/.gitconfig", "[merge]\nrenames = false\n");
    for package in PACKAGES {
        repo.npm(package, "1.0.0").write(&tree::changelog(package), format!("# {package}\n"));
    }
    let app = json!({"name": "app", "version": "1.0.0", "dependencies": {"core": "workspace:*"}});
    repo.write(&tree::manifest("app"), app.to_string());
    if let Some(major) = preset.strip_prefix("changesets-") {
        let tools = json!({"@changesets/cli": format!("^{major}.0.0")});
        let root = json!({"private": true, "workspaces": ["packages/*"], "devDependencies": tools});
        repo.write("package.json", root.to_string()).write(".changeset/config.json", "{}");
    }
    // In a changelog, people keep both sides of a conflict.
    repo.write(".gitattributes", "CHANGELOG.md merge=union\n").commit("Start")
}
