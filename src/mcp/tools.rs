//! The tools. Each is one call of what a command calls; its doc comment is its description.

use std::path::PathBuf;

use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::{CallToolResult, Implementation, ServerCapabilities, ServerConfig};
use rmcp::{ServerHandler, tool, tool_handler, tool_router};
use serde_json::{Value, json};

use super::call::{self, step};
use super::{changes, parameters};
use crate::affected::{Affected, Changed};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::lint::{Catalog, Topic};
use crate::steps::Session;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`package` names no package")]
#[diagnostic(help("name at least one; `monochange_discover` lists them"))]
struct NoPackage;

pub(super) struct Server {
    pub(super) root: PathBuf,
}

#[tool_handler]
impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("mc", env!("CARGO_PKG_VERSION")))
            .with_instructions(
                "Helps to write changesets and to preview releases. Only monochange_change writes anything.",
            )
    }
}

#[tool_router]
#[expect(clippy::unused_self, reason = "the router calls every tool on the server")]
impl Server {
    /// Check the config, the manifests and the changesets.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_validate(
        &self,
        Parameters(given): Parameters<parameters::Workspace>,
    ) -> CallToolResult {
        self.at(given.path, |session| step(session, "Validate", &()))
    }

    /// List the packages with their artifact types, their dependencies and the groups.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_discover(
        &self,
        Parameters(given): Parameters<parameters::Workspace>,
    ) -> CallToolResult {
        self.at(given.path, |session| step(session, "Discover", &()))
    }

    /// Show what each pending changeset asks for, and which commit added it.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_diagnostics(
        &self,
        Parameters(given): Parameters<parameters::Diagnostics>,
    ) -> CallToolResult {
        self.at(given.path.clone(), |session| step(session, "DiagnoseChangesets", &given))
    }

    /// Write a new changeset. No file is ever overwritten.
    #[tool(annotations(read_only_hint = false, destructive_hint = false))]
    fn monochange_change(
        &self,
        Parameters(given): Parameters<parameters::Change>,
    ) -> CallToolResult {
        self.at(given.path.clone(), |session| {
            if given.package.is_empty() {
                return Err(NoPackage.into());
            }
            step(session, "CreateChangeFile", &given)
        })
    }

    /// Show the next release without writing it, with the patch that it would apply.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_release_preview(
        &self,
        Parameters(given): Parameters<parameters::Workspace>,
    ) -> CallToolResult {
        self.at(given.path, |session| dry_release(session, true))
    }

    /// Give the manifest of the next release without writing it: versions, tags, changelog entries and files.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_release_manifest(
        &self,
        Parameters(given): Parameters<parameters::Workspace>,
    ) -> CallToolResult {
        self.at(given.path, |session| dry_release(session, false))
    }

    /// Say which packages some changed files belong to, and whether a changeset among them covers each.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_affected_packages(
        &self,
        Parameters(given): Parameters<parameters::Affected>,
    ) -> CallToolResult {
        self.at(given.path, |session| {
            // To the step, no paths would mean that it should ask git for them.
            let paths = given.changed_paths.iter().map(|path| session.relative(path)).collect();
            let affected =
                Affected::find(&*session.packages()?, Changed::Paths(paths), &given.labels)?;
            Ok(json!(affected))
        })
    }

    /// List the lint rules and presets.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_lint_catalog(&self, _: Parameters<parameters::Nothing>) -> CallToolResult {
        call::result(Ok(json!(Catalog::new())), Diagnostics::default())
    }

    /// Explain a lint rule or preset, with its options and examples.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_lint_explain(
        &self,
        Parameters(given): Parameters<parameters::Topic>,
    ) -> CallToolResult {
        call::result(Topic::find(&given.id).map(|topic| json!(topic)), Diagnostics::default())
    }

    /// List what was added to, removed from and changed in each package's public surface, and suggest changesets.
    #[tool(annotations(read_only_hint = true))]
    fn monochange_analyze_changes(
        &self,
        Parameters(given): Parameters<parameters::Analyze>,
    ) -> CallToolResult {
        self.at(given.path.clone(), |session| changes::analyze(session, &given))
    }

    /// Hold one changeset against the code: is it well formed, strong enough and still true?
    #[tool(annotations(read_only_hint = true))]
    fn monochange_validate_changeset(
        &self,
        Parameters(given): Parameters<parameters::Changeset>,
    ) -> CallToolResult {
        self.at(given.path, |session| changes::validate(session, &given.changeset_path))
    }

    fn at(
        &self,
        path: Option<String>,
        operation: impl FnOnce(&mut Session) -> Result<Value>,
    ) -> CallToolResult {
        call::in_workspace(&self.root.join(path.unwrap_or_default()), operation)
    }
}

/// The manifest's fields, with the diffs beside them if they are wanted.
fn dry_release(session: &mut Session, diff: bool) -> Result<Value> {
    session.dry_run = true;
    let inputs = json!({ "allow_empty": "true", "diff": diff.to_string() });
    let mut printed = step(session, "PrepareRelease", &inputs)?;
    Ok(match printed.get_mut("manifest").map(Value::take) {
        Some(mut manifest) => {
            manifest["file_diffs"] = printed["file_diffs"].take();
            manifest
        }
        None => printed,
    })
}
