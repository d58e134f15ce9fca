//! `Config`: the config with the values that are in force.

use serde::Serialize;
use serde_json::{Value, json};

use super::{Block, Input, Inputs, Page, Report, Session, Step};
use crate::config::PackageTable;
use crate::diagnostic::Result;
use crate::workspace::Workspace;

pub(super) const STEP: Step = Step {
    name: "Config",
    about: "Print the config, with what is inherited or discovered filled in",
    inputs: || vec![Input::format()],
    after: &[],
    defines: &[],
    run,
};

#[derive(Serialize)]
struct Resolved(Value);

fn run(session: &mut Session, _: &Inputs) -> Result<()> {
    let workspace = session.packages()?;
    session.output.add("config", &Resolved(resolved(&workspace)));
    Ok(())
}

/// The config in the shape of its file, with a table for every managed package and group.
pub(super) fn resolved(workspace: &Workspace) -> Value {
    let config = &workspace.config;
    let unwritten = PackageTable::default();
    let packages = workspace.packages().filter_map(|package| {
        let written = config.packages.get(package.id()).map_or(&unwritten, |table| table);
        let mut table = package.settings()?.over(written);
        let folder = Some(package.manifest.folder.as_str()).filter(|folder| !folder.is_empty());
        table.insert("path".into(), json!(folder.unwrap_or(".")));
        table.insert("type".into(), json!(package.ecosystem()));
        Some((package.id.clone(), table.into()))
    });
    let groups = workspace.groups.iter().map(|group| {
        let mut table = group.settings.over(config.groups.get(&group.id));
        let members = group.members.iter().map(|member| workspace[*member].id());
        table.insert("packages".into(), members.collect());
        (group.id.clone(), table.into())
    });
    let mut resolved = config.effective();
    resolved.insert("package".into(), Value::Object(packages.collect()));
    resolved.insert("group".into(), Value::Object(groups.collect()));
    resolved.into()
}

impl Report for Resolved {
    fn page(&self) -> Page {
        let text = toml::to_string(&self.0).expect("the config is a table without nulls");
        Page::default().block(Block::Verbatim(text))
    }
}
