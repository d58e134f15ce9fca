//! Versions that a manifest leaves to its build tool, read through a `versioned_files` entry.

use std::sync::Arc;

use super::Package;
use super::packages::parse_version;
use crate::config::{Locator, VersionedFile};
use crate::diagnostic::Diagnostics;
use crate::text::{Files, Limit, Source, Span, spans};

/// Where such a version is written.
#[derive(Debug)]
pub(crate) struct DynamicVersion {
    pub(crate) source: Arc<Source>,
    /// Without quotes or a prefix.
    pub(crate) span: Span,
}

impl DynamicVersion {
    pub(super) fn text(&self) -> &str {
        &self.source.text()[self.span.clone()]
    }
}

/// Gives each such package the version that the first of its entries finds.
///
/// An entry that finds nothing is passed over, because validation reports it.
pub(super) fn read(files: &Files, packages: &mut [Package], problems: &mut Diagnostics) {
    for package in packages.iter_mut().filter(|package| package.has_dynamic_version()) {
        let mut entries = package.settings().into_iter().flat_map(|own| &own.versioned_files);
        let Some(found) = entries.find_map(|entry| find(files, package, entry)) else { continue };
        let version = parse_version(package.ecosystem(), found.text());
        package.version =
            problems.ok(version.map_err(|fault| found.source.report(found.span.clone(), fault)));
        package.written_version.clone_from(&package.version);
        package.dynamic_version = Some(found);
    }
}

fn find(files: &Files, package: &Package, entry: &VersionedFile) -> Option<DynamicVersion> {
    // A glob may sweep over other packages.
    let paths = entry.path.files(files).ok()?.into_iter();
    let mut own =
        paths.filter(|path| entry.path.is_literal() || path.starts_with(&package.manifest.folder));
    own.find_map(|path| {
        let source = files.source(&path, Limit::Generated).ok()??;
        let span = locate(files, &source, &entry.locator)?;
        Some(DynamicVersion { source, span })
    })
}

fn locate(files: &Files, source: &Source, locator: &Locator) -> Option<Span> {
    let text = source.text();
    let (format, fields, prefix) = match locator {
        Locator::Typed { .. } => return None,
        Locator::Pattern { regex } => return spans::of_pattern(regex, text).next(),
        Locator::Values { format, fields, prefix } => (format, fields, prefix),
    };
    let document = format.load(files, source.path()).ok()?;
    let (span, value) = fields.iter().find_map(|field| {
        let Some(document) = &document else {
            return spans::of_variable(field, text).next().map(|span| (span.clone(), &text[span]));
        };
        let node = document.root.find(field)?;
        Some((node.span.clone(), node.as_str()?))
    })?;
    let version = prefix.as_ref().and_then(|prefix| value.strip_prefix(prefix)).unwrap_or(value);
    let start = span.start + text[span].rfind(version)?;
    Some(start..start + version.len())
}
