//! `mc mcp`: the Model Context Protocol on standard input and output.
//!
//! Standard output belongs to the protocol, so whatever a command would print goes into a result.
//! All that is asynchronous stays in this module.

mod call;
mod changes;
mod parameters;
mod tools;

use std::path::Path;

use rmcp::ServiceExt;
use rmcp::service::ServerInitializeError;

use crate::diagnostic::{Problem, Result};

#[derive(Debug, Problem, thiserror::Error)]
#[error("the MCP session failed")]
#[diagnostic(help("start `mc mcp` from an MCP client, which speaks to it on standard input"))]
struct Failed(#[source] anyhow::Error);

/// Answers until the client hangs up. A tool that is given no `path` works in `root`.
pub(crate) fn serve(root: &Path) -> Result<()> {
    let session = async {
        match (tools::Server { root: root.into() }).serve(rmcp::transport::stdio()).await {
            Err(ServerInitializeError::ConnectionClosed(_)) => Ok(()),
            started => started?.waiting().await.map(drop).map_err(anyhow::Error::from),
        }
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Failed(error.into()))?;
    let ended = runtime.block_on(session);
    // Dropping it would wait for a read of standard input, which may never return.
    runtime.shutdown_background();
    Ok(ended.map_err(Failed)?)
}
