//! Starts a changeset's body from the templates of its packages' artifact types.

use indexmap::{IndexMap, IndexSet};

use crate::changeset::{NewChangeset, NewTarget};
use crate::config::{ArtifactType, TemplateVariables};
use crate::diagnostic::{Diagnostic, Result};
use crate::template::Template;
use crate::version::Bump;
use crate::workspace::{Aim, Target, Workspace};

/// What a changeset has for a summary until its author writes one.
const SUMMARY: &str = "[[fill in: what changed, in one line]]";

fn built_in(artifact_type: ArtifactType) -> &'static str {
    match artifact_type {
        ArtifactType::Library => include_str!("templates/library.jinja"),
        ArtifactType::Application => include_str!("templates/application.jinja"),
        ArtifactType::Cli => include_str!("templates/cli.jinja"),
        ArtifactType::Lsp => include_str!("templates/lsp.jinja"),
        ArtifactType::Mcp => include_str!("templates/mcp.jinja"),
        ArtifactType::Mixed => include_str!("templates/mixed.jinja"),
    }
}

/// The types of the packages that `target` stands for, each once.
pub(crate) fn artifact_types(workspace: &Workspace, target: Target) -> IndexSet<ArtifactType> {
    let members = workspace.members(target).iter();
    members.map(|member| workspace.artifact_type(&workspace[*member])).collect()
}

/// Gives `changeset` a part for each artifact type among `aims`, which are its targets.
pub(super) fn start(
    workspace: &Workspace,
    changeset: &mut NewChangeset,
    aims: &[Aim],
) -> Result<()> {
    if changeset.summary.trim().is_empty() {
        changeset.summary = SUMMARY.into();
    }
    let mut parts = IndexMap::<_, Vec<_>>::new();
    for aim in aims {
        for artifact_type in artifact_types(workspace, aim.target) {
            parts.entry(artifact_type).or_default().push(aim);
        }
    }
    let is_alone = parts.len() == 1;
    // The comment speaks for every package, and must not contradict what the author has said.
    let ux = is_alone
        && !workspace.config.policy.is_changesets()
        && !changeset.details.contains("TYPE:")
        && !changeset.targets.iter().any(has_type)
        && aims.iter().all(|aim| workspace.settings(aim.target).types.get("ux").is_some());

    let details = changeset.details.trim_start_matches('\n').trim_end();
    let mut blocks = vec![details.to_owned()];
    for (artifact_type, aims) in parts {
        let own = workspace.config.changesets.templates.get(&artifact_type);
        let template = match own {
            Some(own) => Template::clone(own),
            None => Template::new(built_in(artifact_type))?,
        };
        let packages: Vec<_> = aims.iter().map(|aim| workspace.id(aim.target)).collect();
        if !is_alone {
            blocks.push(format!("**`{}` ({artifact_type})**", packages.join("`, `")));
        } else if template.variables().any(|name| name == "details") {
            blocks.clear();
        }
        let variables = TemplateVariables {
            summary: changeset.summary.trim(),
            details: if is_alone { details } else { "" },
            packages,
            breaking: aims.iter().any(|aim| aim.bump == Bump::Major),
            ux,
        };
        let text = template.render(variables).map_err(|error| match own {
            Some(own) => workspace.config.report(own.span(), error),
            None => Diagnostic::new(error),
        })?;
        blocks.push(text.trim_start_matches('\n').trim_end().to_owned());
    }
    blocks.retain(|block| !block.is_empty());
    changeset.details = blocks.join("\n\n");
    Ok(())
}

fn has_type(target: &NewTarget) -> bool {
    target.change_type.as_ref().is_some_and(|word| Bump::parse(word).is_none())
}
