//! What holds for the plan of any workspace, tried on generated ones.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::{btree_map, vec};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::config::Dependents;
use crate::ecosystem::{Constraint, DependencyKind};
use crate::plan::{Plan, may_move};
use crate::seeded;
use crate::version::Bump;
use crate::workspace::{ChangeIndex, Package, Sandbox};

const VERSIONS: &[&str] = &["0.0.3", "0.4.1", "1.0.0", "1.2.3", "2.0.0-beta.1", "2.0.0"];
const POLICIES: &[&str] = &[
    "preset = 'monochange'",
    "dependents = 'out-of-range'",
    "preset = 'changesets-2'",
    "preset = 'changesets-3'",
];
/// Each dependency table, in Cargo and in npm.
const TABLES: &[[&str; 2]] = &[
    ["dependencies", "dependencies"],
    ["dev-dependencies", "devDependencies"],
    ["build-dependencies", "peerDependencies"],
];

/// Packages are called `p0`, `p1` and so on.
#[derive(Clone, Debug)]
struct Model {
    cargo: bool,
    policy: &'static str,
    packages: Vec<Member>,
    /// Whether each group is linked.
    groups: [bool; 2],
    changesets: Vec<BTreeMap<usize, String>>,
}

#[derive(Clone, Debug)]
struct Member {
    /// `None` for the workspace's 1.0.0.
    version: Option<&'static str>,
    private: bool,
    group: Option<usize>,
    /// By package: the table, and the range's operator.
    uses: BTreeMap<usize, ([&'static str; 2], &'static str)>,
}

fn member(count: usize) -> impl Strategy<Value = Member> {
    let uses = btree_map(0..count, (select(TABLES), select(&["^", "~", "=", ">="][..])), 0..3);
    (weighted(0.75, select(VERSIONS)), prop::bool::weighted(0.1), weighted(0.5, 0..2_usize), uses)
        .prop_map(|(version, private, group, uses)| Member { version, private, group, uses })
}

fn aim(count: usize) -> impl Strategy<Value = String> {
    let pin = weighted(0.15, select(&["2.0.1", "2.1.0-rc.0", "2.1.0", "7.0.0"][..]));
    (select(&Bump::NAMES[..]), pin, weighted(0.15, 0..count)).prop_map(|(bump, pin, cause)| {
        let pin = pin.map(|pin| format!(", version: {pin}")).unwrap_or_default();
        let cause = cause.map(|cause| format!(", caused_by: [p{cause}]")).unwrap_or_default();
        format!("{{ type: docs, bump: {bump}{pin}{cause} }}")
    })
}

fn model() -> impl Strategy<Value = Model> {
    (2..8_usize).prop_flat_map(|count| {
        let changesets = vec(btree_map(0..count, aim(count), 0..3), 1..5);
        (any::<bool>(), select(POLICIES), vec(member(count), count), any::<[bool; 2]>(), changesets)
            .prop_map(|(cargo, policy, packages, groups, changesets)| Model {
                cargo,
                policy,
                packages,
                groups,
                changesets,
            })
    })
}

impl Model {
    fn write(&self) -> Sandbox {
        let mut config = vec![format!("[policy]\n{}", self.policy)];
        for (group, linked) in self.groups.iter().enumerate() {
            let members =
                self.packages.iter().enumerate().filter(|(_, one)| one.group == Some(group));
            let ids: Vec<_> = members.map(|(index, _)| format!("p{index}")).collect();
            config.push(format!("[group.g{group}]\nlinked = {linked}\npackages = {ids:?}"));
        }
        let mut sandbox = Sandbox::new().config(&config.join("\n"));
        for (index, package) in self.packages.iter().enumerate() {
            let (name, rest) = (format!("p{index}"), self.manifest(package));
            sandbox = if self.cargo {
                sandbox.cargo(&name, package.version, &rest)
            } else {
                sandbox.npm(&name, package.version.unwrap_or("1.0.0"), &rest)
            };
        }
        for (index, aims) in self.changesets.iter().enumerate() {
            let lines: Vec<_> =
                aims.iter().map(|(package, aim)| format!("p{package}: {aim}")).collect();
            sandbox = sandbox.changeset(&format!("c{index}"), &lines.join("\n"));
        }
        sandbox
    }

    /// What follows the name and the version.
    fn manifest(&self, package: &Member) -> String {
        let mut tables: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (to, ([cargo, npm], operator)) in &package.uses {
            let range = format!("{operator}{}", self.packages[*to].version.unwrap_or("1.0.0"));
            let (table, entry) = if self.cargo {
                (cargo, format!("p{to} = {{ path = '../p{to}', version = '{range}' }}"))
            } else {
                (npm, format!(r#""p{to}": "{range}""#))
            };
            tables.entry(table).or_default().push(entry);
        }
        let (tables, private) = (tables.iter(), package.private);
        if self.cargo {
            let tables =
                tables.map(|(table, entries)| format!("[{table}]\n{}\n", entries.join("\n")));
            [format!("publish = {}\n", !private)].into_iter().chain(tables).collect()
        } else {
            let tables =
                tables.map(|(table, entries)| format!(r#", "{table}": {{{}}}"#, entries.join(",")));
            [format!(r#", "private": {private}"#)].into_iter().chain(tables).collect()
        }
    }
}

fn versions_rise_for_a_reason(plan: &Plan) {
    for release in plan.moves() {
        assert!(release.next > *release.current, "{} falls", release.package.id);
        let why = plan.why(release);
        let names_a_change =
            |change: &ChangeIndex| why.contains(&plan.workspace[*change].changeset.id);
        assert!(plan.consumed.iter().any(names_a_change), "{}: `{why}`", release.package.id);
    }
}

fn shared_versions_agree(plan: &Plan) {
    let workspace = plan.workspace;
    let agree = |packages: &mut dyn Iterator<Item = &Package>| {
        let next = |package: &Package| plan.release(package.index).map(|release| &release.next);
        let versions: BTreeSet<_> = packages.map(next).collect();
        assert!(versions.len() <= 1, "{versions:?}");
    };
    for group in &workspace.groups {
        let members = group.members.iter().map(|member| &workspace[*member]);
        let takes_part = |one: &&Package| !group.linked || plan.release(one.index).is_some();
        agree(&mut members.filter(|one| may_move(workspace, one)).filter(takes_part));
    }
    let inherits = |one: &&Package| {
        one.manifest.version.as_ref().is_some_and(|field| field.document.path() == "Cargo.toml")
    };
    agree(&mut workspace.packages().filter(inherits));
}

fn each_change_ships_or_stays(plan: &Plan) {
    let workspace = plan.workspace;
    for change in &workspace.pending.changes {
        let held = plan.held.iter().filter(|(index, _)| *index == change.index).count();
        let consumed = plan.consumed.iter().filter(|index| **index == change.index).count();
        assert_eq!(held + consumed, 1, "{}", change.changeset.id);
        for aim in change.aims.iter().filter(|aim| aim.bump != Bump::None) {
            let package = &workspace[workspace.members(aim.target)[0]];
            assert_eq!(consumed == 1, may_move(workspace, package));
            if consumed == 1 {
                let release = plan.release(package.index).unwrap();
                assert!(release.bump >= aim.bump);
                assert!(aim.version.as_ref().is_none_or(|pin| release.next >= **pin));
            }
        }
    }
}

/// A dependent is released if its range breaks, or in any case, unless `caused_by` speaks for it.
fn no_dependent_is_left_behind(plan: &Plan) {
    let workspace = plan.workspace;
    let aims = || plan.consumed.iter().flat_map(|change| &workspace[*change].aims);
    for release in plan.moves() {
        for &edge in &release.package.used_by {
            let (dependent, entry) = (&workspace[edge.from], workspace[edge.from].entry(edge));
            let is_explained = aims().any(|aim| {
                workspace.members(aim.target) == [edge.from]
                    && aim.caused_by.iter().any(|cause| workspace.members(*cause) == [edge.to])
            });
            if let Constraint::Range(range) = &entry.constraint
                && entry.kind != DependencyKind::Development
                && plan.release(edge.from).is_none()
                && may_move(workspace, dependent)
                && !is_explained
            {
                assert_eq!(workspace.config.policy.dependents, Dependents::OutOfRange);
                assert_eq!(range.allows(&release.next), Some(true), "{}", dependent.id);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded::cases(128))]

    #[test]
    fn every_plan_keeps_its_promises(model in model()) {
        let sandbox = model.write();
        match Plan::new(&sandbox.read()) {
            Ok(plan) => {
                versions_rise_for_a_reason(&plan);
                shared_versions_agree(&plan);
                each_change_ships_or_stays(&plan);
                no_dependent_is_left_behind(&plan);
            }
            Err(problems) => prop_assert!(problems.to_string().contains("never versioned"), "{problems}"),
        }
    }

    #[test]
    fn the_order_of_changesets_does_not_matter(mut model in model()) {
        let outcome = |model: &Model| super::planned(&model.write());
        let forwards = outcome(&model);
        prop_assume!(!forwards.contains("never versioned"));
        model.changesets.reverse();
        prop_assert_eq!(outcome(&model), forwards);
    }
}
