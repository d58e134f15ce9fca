//! The one way from an entry to the draft, which keeps it off the versions that packages own.

use std::collections::{HashMap, HashSet};

use relative_path::RelativePath;

use super::File;
use super::owners::Owners;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::ecosystem::{Ecosystem, Manifest};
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
pub(crate) struct Claimed {
    values: HashMap<(String, usize), String>,
    pub(crate) followers: Vec<Follower>,
}

/// A package that is not released, but whose version an entry sets. Its lockfile repeats that.
#[derive(Debug)]
pub(crate) struct Follower {
    pub(crate) manifest: Manifest,
    pub(crate) old: Version,
    pub(crate) new: Version,
}

impl Claimed {
    /// The field's whole new value, for the lockfiles that repeat it.
    pub(crate) fn value(&self, field: &Field) -> Option<&str> {
        let (path, start) = Some(field.place()).filter(|_| !self.values.is_empty())?;
        self.values.get(&(path.to_owned(), start)).map(String::as_str)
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
        self.claimed.values.insert((path.to_owned(), start), value);
    }

    pub(super) fn set_version(
        &mut self,
        owners: &Owners,
        field: &Field,
        version: &Version,
        prefix: &str,
    ) {
        if self.may_write(owners, field.document.path(), &field.span, version)
            && let Some(spelt) = self.spell(owners, version)
        {
            self.note_follower(field.document.path(), &field.span, version);
            self.set(field, format!("{prefix}{spelt}"));
        }
    }

    pub(super) fn splice(&mut self, file: &File, span: Span, version: &Version, prefix: &str) {
        if self.may_write(file.owners, file.source.path(), &span, version)
            && let Some(spelt) = self.spell(file.owners, version)
        {
            self.note_follower(file.source.path(), &span, version);
            self.draft.splice(&file.source, span, format!("{prefix}{spelt}"));
        }
    }

    fn note_follower(&mut self, path: &RelativePath, span: &Span, new: &Version) {
        let follower = |ecosystem: Ecosystem| {
            let adapter = ecosystem.adapter();
            adapter.manifest_names().contains(&path.file_name()?).then_some(())?;
            let manifest = adapter.read(&self.plan.workspace.files, path.parent()?).ok()??;
            let own = manifest.version.as_ref().filter(|own| own.document.path() == path)?;
            let old = adapter.parse_version(&own.value).filter(|_| overlap(&own.span, span))?;
            Some(Follower { manifest, old, new: new.clone() })
        };
        self.claimed.followers.extend(Ecosystem::ALL.into_iter().find_map(follower));
    }

    /// The versions that the owners have before the release, as their files write them.
    pub(super) fn current_versions(&self, owners: &Owners) -> Vec<String> {
        let releases = owners.packages.iter().filter_map(|package| self.plan.release(*package));
        releases.map(|release| release.package.spell(release.current)).collect()
    }

    /// Whether a later release starts from what is written now.
    pub(super) fn is_lasting(&self) -> bool {
        !self.plan.kind.is_snapshot()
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
        let Some((_, holders)) = fields.find(|(owned, _)| overlap(owned, span)) else {
            return true;
        };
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

fn overlap(a: &Span, b: &Span) -> bool {
    a.start < b.end && b.start < a.end
}
