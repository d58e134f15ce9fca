//! End-to-end tests: the real `mc`, in real repositories. One file per feature.

// Tells clippy that the helpers are test code too, and may unwrap.
#![cfg(test)]

mod forge;
mod manual;
mod repo;
mod run;
mod screenshots;
mod server;
#[cfg(unix)]
mod terminal;

mod affected;
mod analyze;
mod analyze_dart;
mod announce;
mod architecture;
mod artifact_types;
mod change;
mod changesets;
mod changesets_changelogs;
mod check;
mod ci_files;
mod cli;
#[cfg(unix)]
mod command;
#[cfg(unix)]
mod commit;
mod completions;
mod config;
mod dart;
mod deno;
mod diagnostics;
mod differential;
mod discovery;
mod docs;
mod doctor;
#[cfg(target_os = "linux")]
mod faults;
mod formats;
mod from_commits;
mod gitea;
mod go;
mod init;
mod ledger;
mod limits;
mod lint_cargo;
mod lint_changesets;
mod lint_dart;
mod lint_npm;
mod lockfiles;
mod mcp;
mod npm_lockfiles;
mod own_ci;
mod partial_release;
mod prerelease;
#[cfg(unix)]
mod prompt;
#[cfg(unix)]
mod publish;
mod publish_cargo;
mod publish_dart;
mod publish_deno;
mod publish_go;
mod publish_npm;
mod publish_python;
mod python;
mod ranges;
mod release;
mod resolved_config;
mod saved_files;
mod schema;
mod simulation;
mod snapshot;
mod status;
mod tags;
mod templates;
#[cfg(unix)]
mod transaction;
mod trust;
mod versioned_files;
mod workflows;
