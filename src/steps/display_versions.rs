//! `DisplayVersions`: the planned versions, and nothing else.

use indexmap::IndexMap;
use serde::Serialize;

use super::{Input, Inputs, Page, Report, Session, Step};
use crate::diagnostic::Result;
use crate::release;
use crate::version::Version;
use crate::workspace::Target;

pub(super) const STEP: Step = Step {
    name: "DisplayVersions",
    about: "Print the versions that the next release would give",
    inputs: || vec![Input::format()],
    after: &[],
    defines: &[],
    run,
};

#[derive(Serialize)]
struct Versions<'a> {
    /// By `ecosystem:manifest`, as monochange has it.
    packages: IndexMap<String, &'a Version>,
    /// The same, by id.
    package_ids: IndexMap<&'a str, &'a Version>,
    groups: IndexMap<&'a str, &'a Version>,
}

fn run(session: &mut Session, _: &Inputs) -> Result<()> {
    let workspace = session.workspace();
    let plan = release::preview(&workspace)?;
    session.warn(&plan.warnings);
    let groups = plan.targets.iter().filter(|target| matches!(target.target, Target::Group(_)));
    let report = Versions {
        packages: plan
            .releases()
            .map(|release| (release.package.qualified_path(), &release.next))
            .collect(),
        package_ids: plan.releases().map(|release| (release.package.id(), &release.next)).collect(),
        groups: groups.map(|target| (workspace.id(target.target), &target.version)).collect(),
    };
    session.output.add("versions", &report);
    Ok(())
}

impl Report for Versions<'_> {
    fn page(&self) -> Page {
        let row = |(id, version): (&&str, &&Version)| [(*id).to_owned(), version.to_string()];
        if self.package_ids.is_empty() {
            return Page::default().line("Nothing to release.");
        }
        Page::default()
            .table(["Group", "Next"], self.groups.iter().map(row))
            .table(["Package", "Next"], self.package_ids.iter().map(row))
    }
}
