//! `mc mcp`.

use clap::Command;

use super::Reserved;

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        Command::new("mcp").about("Serve mc's tools to an MCP client, on standard input and output")
    },
    run: |session, _| crate::mcp::serve(session.root()),
};
