//! What a rule sees, and how it reports.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::levels::Active;
use super::options::{Options, Setting};
use super::rules::Installs;
use super::{Finding, Fix};
use crate::diagnostic::{Diagnostic, Severity};
use crate::text::{Node, Source, Span};
use crate::workspace::{Change, Package, Workspace};

/// One rule at work on one file.
pub(super) struct Context<'a> {
    pub(super) workspace: &'a Workspace,
    pub(super) source: &'a Arc<Source>,
    pub(super) options: &'a Options,
    /// For a family of rules, what the id has in place of the placeholder.
    pub(super) parameter: &'a str,
    id: &'a str,
    severity: Severity,
    findings: &'a mut Vec<Finding>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        workspace: &'a Workspace,
        source: &'a Arc<Source>,
        id: &'a str,
        active: &'a Active,
        severity: Severity,
        findings: &'a mut Vec<Finding>,
    ) -> Self {
        let parameter = active.rule.parameter(id).unwrap_or_default();
        Self { workspace, source, options: &active.options, parameter, id, severity, findings }
    }

    pub(super) fn report(&mut self, span: Span, problem: impl Into<Diagnostic>) {
        self.report_with(span, problem, None);
    }

    /// Give no fix where none is safe.
    pub(super) fn report_with(
        &mut self,
        span: Span,
        problem: impl Into<Diagnostic>,
        fix: Option<Fix>,
    ) {
        self.findings.push(Finding {
            rule_id: self.id.to_owned(),
            diagnostic: self.source.report(span, problem).with_severity(self.severity),
            fix: fix.filter(|_| self.options.flag(&Setting::FIX)),
        });
    }
}

pub(super) struct ManifestContext<'a> {
    pub(super) package: &'a Package,
    pub(super) installs: &'a Installs<'a>,
    pub(super) shared: Context<'a>,
}

impl<'a> ManifestContext<'a> {
    pub(super) fn root(&self) -> &'a Node {
        &self.package.manifest.document.root
    }
}

pub(super) struct ChangesetContext<'a> {
    pub(super) change: &'a Change,
    pub(super) shared: Context<'a>,
}

impl<'a> Deref for ManifestContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.shared
    }
}

impl DerefMut for ManifestContext<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.shared
    }
}

impl<'a> Deref for ChangesetContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.shared
    }
}

impl DerefMut for ChangesetContext<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.shared
    }
}
