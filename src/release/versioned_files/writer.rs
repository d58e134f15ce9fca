//! The one way from an entry to the draft, which keeps it off the versions that packages own.

use std::collections::{HashMap, HashSet};

use relative_path::RelativePath;

use super::File;
use super::owners::Owners;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::plan::Plan;
use crate::text::{Draft, Field, Span};
use crate::version::Version;
use crate::workspace::{Package, Role};

#[derive(Debug, Problem, thiserror::Error)]
#[error("this entry reaches the version of `{id}` in `{path}`, which is left as it is")]
#[diagnostic(
    severity(Warning),
    help("put the packages in one group if they should share a version, or narrow the entry")
)]
struct ForeignVersion {
    id: String,
    path: String,
}

/// The fields that entries have set, which nothing else may rewrite.
#[derive(Debug, Default)]
pub(crate) struct Claimed(HashMap<(String, usize), String>);

impl Claimed {
    /// The field's whole new value, for the lockfiles that repeat it.
    pub(crate) fn value(&self, field: &Field) -> Option<&str> {
        let (path, start) = Some(field.place()).filter(|_| !self.0.is_empty())?;
        self.0.get(&(path.to_owned(), start)).map(String::as_str)
    }
}

pub(super) struct Writer<'a> {
    plan: &'a Plan<'a>,
    draft: &'a mut Draft,
    problems: &'a mut Diagnostics,
    /// By file: each version field in it, and the members that have it for their own.
    owned: HashMap<&'a str, HashMap<Span, Vec<&'a Package>>>,
    /// By where the entry starts, and the wording.
    warned: HashSet<(usize, String)>,
    pub(super) claimed: Claimed,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        draft: &'a mut Draft,
        problems: &'a mut Diagnostics,
    ) -> Self {
        let mut owned: HashMap<_, HashMap<_, Vec<_>>> = HashMap::new();
        for package in &plan.workspace.packages {
            if let Some((path, span, _)) = package.version_text()
                && !matches!(package.role, Role::Bystander)
            {
                let fields = owned.entry(path.as_str()).or_default();
                fields.entry(span.clone()).or_default().push(package);
            }
        }
        Self { plan, draft, problems, owned, warned: HashSet::new(), claimed: Claimed::default() }
    }

    /// Sets a field that is known to be no package's own version.
    pub(super) fn set(&mut self, field: &Field, value: String) {
        self.draft.set(field, &value);
        let (path, start) = field.place();
        self.claimed.0.insert((path.to_owned(), start), value);
    }

    pub(super) fn set_version(
        &mut self,
        owners: &Owners,
        field: &Field,
        version: &Version,
        prefix: &str,
    ) {
        if self.may_write(owners, field.document.path(), &field.span, version)
            && let Some(version) = self.spell(owners, version)
        {
            self.set(field, format!("{prefix}{version}"));
        }
    }

    pub(super) fn splice(&mut self, file: &File, span: Span, version: &Version, prefix: &str) {
        if self.may_write(file.owners, file.source.path(), &span, version)
            && let Some(version) = self.spell(file.owners, version)
        {
            self.draft.splice(&file.source, span, format!("{prefix}{version}"));
        }
    }

    /// `version` as the entry writes it. It is an error if there is no way to.
    pub(super) fn spell(&mut self, owners: &Owners, version: &Version) -> Option<String> {
        let Some(ecosystem) = owners.ecosystem else { return Some(version.to_string()) };
        ecosystem.adapter().spell(version).map_err(|problem| self.warn(owners, problem)).ok()
    }

    /// Places `problem` at the entry, once.
    pub(super) fn warn(&mut self, owners: &Owners, problem: impl Into<Diagnostic>) {
        let (span, problem) = (owners.entry.span(), problem.into());
        if self.warned.insert((span.start, problem.message())) {
            self.problems.push(self.plan.workspace.config.report(span, problem));
        }
    }

    /// False for a member's own version: the release writes that, if it is to change.
    fn may_write(
        &mut self,
        owners: &Owners,
        path: &RelativePath,
        span: &Span,
        version: &Version,
    ) -> bool {
        let mut fields = self.owned.get(path.as_str()).into_iter().flatten();
        let overlap = fields.find(|(owned, _)| owned.start < span.end && span.start < owned.end);
        let Some((_, holders)) = overlap else { return true };
        // A glob is expected to sweep over other packages.
        if !owners.entry.path.is_literal() {
            return false;
        }
        // Naming its very manifest is how a wrapper that `mc` does not manage is kept in step.
        if matches!(holders[..], [only] if !only.is_managed() && only.manifest.path() == path) {
            return true;
        }
        let release = self.plan.release(holders[0].index);
        if release.is_none_or(|release| release.next.cmp_precedence(version).is_ne())
            && !holders.iter().any(|holder| owners.packages.contains(&holder.index))
        {
            let problem = ForeignVersion { id: holders[0].id.clone(), path: path.to_string() };
            self.warn(owners, problem);
        }
        false
    }
}
