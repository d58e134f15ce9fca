//! Rules for manifests and changesets, and their fixes.
//!
//! A rule is one file under [`rules`] and one row of its table. The config decides at which level
//! each runs on each file ([`levels`]). Fixes are splices, which [`fix`] applies until they settle.

mod catalog;
mod context;
mod fix;
mod ignored;
mod levels;
mod options;
mod presets;
mod reorder;
mod rule;
mod rules;
pub(crate) mod schema;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(crate) use catalog::{Catalog, Topic};
pub(crate) use fix::{Fix, Fixed, fix};
pub(crate) use presets::{PRESETS, Preset};
pub(crate) use rule::{Level, Rule};
pub(crate) use rules::RULES;

use self::context::{ChangesetContext, Context, ManifestContext};
use self::levels::{Levels, Subject};
use self::rule::Check;
use self::rules::Installs;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, Severity, Suggestion};
use crate::ecosystem::Ecosystem;
use crate::workspace::{Role, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
#[error("there is no rule `{id}`")]
#[diagnostic(help("{suggestion}"))]
struct UnknownRule {
    id: String,
    suggestion: Suggestion,
}

/// One place where a file breaks a rule.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) rule_id: String,
    pub(crate) diagnostic: Diagnostic,
    pub(crate) fix: Option<Fix>,
}

/// Narrows a run. An empty list lets everything through.
#[derive(Debug, Default)]
pub(crate) struct Filter {
    ecosystems: Vec<Ecosystem>,
    only: Vec<String>,
    /// Leaves out the manifests.
    changesets_only: bool,
}

impl Filter {
    pub(crate) fn new(ecosystems: Vec<Ecosystem>, only: Vec<String>) -> Result<Self> {
        let unknown = only.iter().filter(|id| Rule::find(id).is_none());
        let report =
            |id: &String| UnknownRule { id: id.clone(), suggestion: Rule::suggest(id) }.into();
        unknown.map(report).collect::<Diagnostics>().into_warnings()?;
        Ok(Self { ecosystems, only, changesets_only: false })
    }

    fn admits(&self, id: &str, rule: &Rule) -> bool {
        let ecosystem =
            if let Check::Manifest(ecosystem, _) = rule.check { Some(ecosystem) } else { None };
        (self.only.is_empty() || self.only.iter().any(|only| only == id || only == rule.id))
            && (self.ecosystems.is_empty()
                || ecosystem.is_some_and(|ecosystem| self.ecosystems.contains(&ecosystem)))
    }
}

/// The findings, by file and then by place, and what is wrong with `[lints]` itself.
pub(crate) fn run(workspace: &Workspace, filter: &Filter) -> (Vec<Finding>, Diagnostics) {
    let mut problems = Diagnostics::default();
    let levels = Levels::new(workspace, &mut problems);

    // A bystander is linted only as the root of the members' workspace.
    let members =
        workspace.packages.iter().filter(|package| !matches!(package.role, Role::Bystander));
    let roots: std::collections::HashSet<_> = members
        .map(|member| (member.ecosystem(), member.manifest.workspace_root.as_str()))
        .collect();
    let manifests = workspace.packages.iter().filter(|package| {
        let is_root = || roots.contains(&(package.ecosystem(), package.manifest.folder.as_str()));
        !filter.changesets_only && (!matches!(package.role, Role::Bystander) || is_root())
    });
    let subjects: Vec<_> = manifests
        .map(Subject::Manifest)
        .chain(workspace.pending.changes.iter().map(Subject::Changeset))
        .collect();

    let ignored = ignored::Ignored::new(workspace);
    let installs = Installs::new(workspace);
    let lint = |subject: &Subject| {
        let mut findings = check(workspace, *subject, &levels, &installs, filter);
        findings
            .sort_by_key(|finding| finding.diagnostic.excerpt().map(|excerpt| excerpt.span.start));
        if !findings.is_empty() && ignored.has(subject.path()) { Vec::new() } else { findings }
    };
    (subjects.par_iter().flat_map_iter(lint).collect(), problems)
}

/// What the changeset rules find at error level, which stops a release.
pub(crate) fn changeset_errors(workspace: &Workspace) -> Diagnostics {
    if workspace.config.lints.is_none() {
        return Diagnostics::default();
    }
    let (findings, problems) =
        run(workspace, &Filter { changesets_only: true, ..Filter::default() });
    let found = findings.into_iter().map(|finding| finding.diagnostic.with_code(finding.rule_id));
    problems.into_iter().chain(found.filter(|found| found.severity() == Severity::Error)).collect()
}

fn check(
    workspace: &Workspace,
    subject: Subject,
    levels: &Levels,
    installs: &Installs,
    filter: &Filter,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, active) in
        levels.of(subject).iter().filter(|(id, active)| filter.admits(id, active.rule))
    {
        let Some(severity) = active.level.severity() else { continue };
        let context =
            |source, findings| Context::new(workspace, source, id, active, severity, findings);
        match (active.rule.check, subject) {
            (Check::Manifest(ecosystem, check), Subject::Manifest(package))
                if ecosystem == package.ecosystem() =>
            {
                check(&mut ManifestContext {
                    package,
                    installs,
                    shared: context(&package.manifest.document.source, &mut findings),
                });
            }
            (Check::Changeset(check), Subject::Changeset(change)) => {
                check(&mut ChangesetContext {
                    change,
                    shared: context(&change.changeset.source, &mut findings),
                });
            }
            _ => {}
        }
    }
    findings
}
