//! A repository's first `monochange.toml`, and the CI files that release it.

mod ci;
mod config_file;
mod source;
mod tools;

use std::path::Path;
use std::sync::Arc;

use relative_path::RelativePathBuf;
use serde::Serialize;

use self::source::Source;
use crate::config::{self, Config, Provider};
use crate::diagnostic::{Diagnostics, Problem, Result};
use crate::text::{Draft, Edits, Limit};
use crate::workspace::Workspace;

#[derive(Debug, Problem, thiserror::Error)]
enum InitError {
    #[error("`{0}` already exists")]
    #[diagnostic(help("edit it, or pass `--force` to replace it"))]
    Exists(RelativePathBuf),
    #[error("CI files belong at the top of the repository, but this workspace is in `{0}`")]
    #[diagnostic(help("run `mc init` without `--provider`, and write the CI files by hand"))]
    Nested(RelativePathBuf),
}

pub(crate) struct Options<'a> {
    /// Replaces the files that are there.
    pub(crate) force: bool,
    pub(crate) provider: Option<Provider>,
    /// `OWNER/NAME`, in place of what the remote says.
    pub(crate) repo: Option<&'a str>,
}

#[derive(Serialize)]
pub(crate) struct File {
    pub(crate) path: RelativePathBuf,
    pub(crate) content: String,
}

pub(crate) struct Initial {
    pub(crate) config: File,
    pub(crate) ci_files: Vec<File>,
    pub(crate) edits: Edits,
    pub(crate) warnings: Diagnostics,
}

/// The first files of the workspace at `root`. With a provider, a config that is there is added to.
pub(crate) fn describe(root: &Path, options: &Options) -> Result<Initial> {
    let keeps_config =
        options.provider.is_some() && !options.force && root.join(config::FILE).is_file();
    let config = if keeps_config { Config::load(root) } else { Config::without_own_file(root) };
    let workspace = Workspace::read(root, Arc::new(config));
    let warnings = workspace.problems.clone().into_warnings()?;
    let kept = workspace.files.source(config::FILE.as_ref(), Limit::Authored)?;
    let kept = kept.filter(|_| keeps_config);
    let mut content = match (&kept, &workspace.config.translation) {
        (Some(kept), _) => kept.text().to_owned(),
        (None, Some(translation)) => translation.text.clone(),
        (None, None) => config_file::text(&workspace),
    };
    let (mut draft, mut ci_files) = (Draft::default(), Vec::new());
    if let Some(provider) = options.provider {
        if let Some(nested) =
            workspace.repository.as_ref().filter(|at| !at.prefix.as_str().is_empty())
        {
            return Err(InitError::Nested(nested.prefix.clone()).into());
        }
        let source = Source::find(&workspace, provider, options.repo)?;
        ci_files = ci::files(&workspace, provider, &source.branch);
        if let Some(table) = source.table {
            content += &table;
            if kept.is_some() {
                draft.append(config::FILE.into(), kept.as_ref(), &table);
            }
        }
    }
    let config = File { path: config::FILE.into(), content };
    let mut problems = Diagnostics::default();
    for File { path, content } in kept.is_none().then_some(&config).into_iter().chain(&ci_files) {
        match workspace.files.source(path, Limit::Authored)? {
            None => draft.create(path.clone(), content),
            Some(old) if options.force => {
                draft.splice(&old, 0..old.text().len(), content.replace('\n', old.line_ending()));
            }
            Some(_) => problems.push(InitError::Exists(path.clone())),
        }
    }
    problems.into_warnings()?;
    Ok(Initial { config, ci_files, edits: draft.finish()?, warnings })
}
