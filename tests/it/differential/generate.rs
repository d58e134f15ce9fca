//! Workspaces, configs and changesets, drawn from a seed.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::repo::Repo;

const NAMES: [&str; 7] = ["core", "@s/ui", "@s/kit", "app", "lib-a", "lib-b", "@t/site"];
const VERSIONS: [&str; 8] =
    ["1.0.0", "1.2.3", "1.2.3", "2.0.1", "0.1.0", "0.4.2", "0.0.3", "3.1.0"];
const BUMPS: [&str; 8] = ["patch", "patch", "patch", "minor", "minor", "major", "major", "none"];
const NOTES: [&str; 3] = ["Fix it", "Add `this`\n\nAnd say why.", "Two lines\nof text\n\n- a list"];

pub(super) struct Generator {
    state: u64,
    generation: u8,
    packages: Vec<Package>,
    changesets: usize,
    /// Whether the case is a prerelease series.
    pub(super) is_series: bool,
}

#[derive(Clone)]
struct Package {
    name: &'static str,
    version: Option<&'static str>,
    private: bool,
    ignored: bool,
    /// Whether the config keeps it from being versioned, for whichever reason.
    skipped: bool,
}

impl Generator {
    pub(super) fn new(seed: u64, generation: u8) -> Self {
        let mut this =
            Self { state: seed, generation, packages: Vec::new(), changesets: 0, is_series: false };
        this.is_series = this.chance(20);
        this
    }

    /// `SplitMix64`, so that a seed names the same case whatever the dependencies' versions.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        usize::try_from((mixed ^ (mixed >> 31)) % limit as u64).unwrap()
    }

    pub(super) fn between(&mut self, range: RangeInclusive<usize>) -> usize {
        *range.start() + self.below(range.count())
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub(super) fn workspace(&mut self, repo: &Repo) {
        let mut config = self.options();
        let versions_private =
            config["privatePackages"]["version"].as_bool().unwrap_or(self.generation == 2);
        // When a series ends, generation 2 versions the packages that it should skip.
        let may_skip = !(self.is_series && self.generation == 2);
        for (index, name) in NAMES.into_iter().enumerate().take(self.between(2..=NAMES.len())) {
            // The first is always one that can be released.
            let [private, ignored, versionless] =
                [20, 10, 6].map(|percent| index > 0 && may_skip && self.chance(percent));
            let version = (!versionless).then(|| self.pick(&VERSIONS));
            let skipped = ignored || versionless || private && !versions_private;
            self.packages.push(Package { name, version, private, ignored, skipped });
        }
        let ignored = self.packages.iter().filter(|package| package.ignored);
        config["ignore"] = ignored.map(|package| package.name).collect();
        self.groups(&mut config);
        write_json(repo, ".changeset/config.json", &config);

        for package in self.packages.clone() {
            let folder = package.name.rsplit('/').next().unwrap();
            write_json(repo, &format!("packages/{folder}/package.json"), &self.manifest(&package));
        }
        let mut root = json!({ "name": "root", "private": true, "workspaces": ["packages/*"] });
        root["devDependencies"]["@changesets/cli"] = json!(format!("^{}.0.0", self.generation));
        if self.chance(30) {
            let used = self.packages[0].clone();
            root["devDependencies"][used.name] = self.range(&used, true).into();
        }
        write_json(repo, "package.json", &root);
        // Generation 3 tells an npm workspace by its lockfile.
        write_json(repo, "package-lock.json", &json!({ "lockfileVersion": 3, "packages": {} }));
    }

    fn options(&mut self) -> Value {
        let formatter = if self.generation == 2 { "prettier" } else { "format" };
        let mut config = json!({ formatter: false, "baseBranch": "main" });
        if self.chance(30) {
            config["updateInternalDependencies"] = json!("minor");
        }
        if self.chance(10) {
            config["bumpVersionsWithWorkspaceProtocolOnly"] = json!(true);
        }
        if self.chance(40) {
            config["privatePackages"] = json!({ "version": self.chance(50), "tag": false });
        }
        config["___experimentalUnsafeOptions_WILL_CHANGE_IN_PATCH"] = json!({
            "onlyUpdatePeerDependentsWhenOutOfRange": self.chance(35),
            "updateInternalDependents": if self.chance(20) { "always" } else { "out-of-range" },
        });
        config
    }

    fn groups(&mut self, config: &mut Value) {
        let versioned = self.packages.iter().filter(|package| package.version.is_some());
        let mut free: Vec<_> = versioned.map(|package| package.name).collect();
        let mut groups = [Vec::new(), Vec::new()];
        if free.contains(&"@s/kit") && free.contains(&"@s/ui") && self.chance(20) {
            free.retain(|name| !name.starts_with("@s/"));
            groups[self.below(2)].push(vec!["@s/*"]);
        }
        while free.len() >= 2 && self.chance(40) {
            let size = self.between(2..=free.len().min(3));
            let group = (0..size).map(|_| free.remove(self.below(free.len()))).collect();
            groups[self.below(2)].push(group);
        }
        [config["fixed"], config["linked"]] = groups.map(Value::from);
    }

    fn manifest(&mut self, package: &Package) -> Value {
        let mut manifest = json!({ "name": package.name, "private": package.private });
        if let Some(version) = package.version {
            manifest["version"] = version.into();
        }
        for used in self.packages.clone() {
            if used.name == package.name || !self.chance(35) {
                continue;
            }
            let tables: &[&str] = if used.skipped && !package.skipped {
                // Changesets refuses any other use of a package that it skips.
                &["devDependencies"]
            } else {
                self.pick(&[
                    &["dependencies"][..],
                    &["dependencies"],
                    &["dependencies"],
                    &["devDependencies"],
                    &["peerDependencies"],
                    &["optionalDependencies"],
                    &["devDependencies", "peerDependencies"],
                ])
            };
            // Changesets judges two entries for one package by the last alone, and `mc` each by
            // itself. So a pair agrees on whether it leads to the member.
            let (range, alone) = (self.range(&used, tables.len() == 1), tables.len() == 1);
            for table in tables {
                let local = !alone && range.starts_with("workspace:") && self.chance(40);
                manifest[table][used.name] = if local { "workspace:*" } else { &range }.into();
            }
        }
        manifest
    }

    fn range(&mut self, used: &Package, may_miss: bool) -> String {
        let Some(version) = used.version else { return "workspace:*".into() };
        let major: u64 = version.split('.').next().unwrap().parse().unwrap();
        let range = match self.below(20) {
            0..=2 => return self.pick(&["workspace:*", "workspace:^", "workspace:~"]).into(),
            3 if may_miss => return self.pick(&["^0.0.1", "0.0.2", "latest"]).into(),
            4 => return "*".into(),
            5 => self.pick(&[
                format!(">={version} <{}.0.0", major + 1),
                format!("^0.0.1 || ^{version}"),
                format!("{major}.x"),
                format!("={version}"),
            ]),
            6 | 7 if major > 0 => format!("^{major}.0.0"),
            _ => format!("{}{version}", self.pick(&["^", "^", "~", "", ">="])),
        };
        format!("{}{range}", if self.chance(25) { "workspace:" } else { "" })
    }

    /// A few changesets, the first of which releases something.
    pub(super) fn changesets(&mut self, repo: &Repo) {
        for index in 0..self.between(1..=3) {
            let skipped = index > 0 && self.chance(15);
            let mut free = self.packages.clone();
            free.retain(|package| package.skipped == skipped);
            let bumps = if index == 0 { &BUMPS[..BUMPS.len() - 1] } else { &BUMPS };
            let mut lines = Vec::new();
            for _ in 0..self.between(1..=2).min(free.len()) {
                let name = free.remove(self.below(free.len())).name;
                lines.push(format!("\"{name}\": {}\n", self.pick(bumps)));
            }
            self.changesets += 1;
            let path = format!(".changeset/{}-{}.md", self.pick(&["a", "m", "z"]), self.changesets);
            let (note, number) = (self.pick(&NOTES), self.changesets);
            // Changesets credits a file that is much like an older one to that one's commit.
            let unlike = format!("{:x}", self.state).repeat(12);
            repo.write(&path, format!("---\n{}---\n\n{note} {number} {unlike}\n", lines.concat()));
        }
    }
}

fn write_json(repo: &Repo, path: &str, value: &Value) {
    repo.write(path, format!("{value:#}\n"));
}
