//! `ReleaseRecord`: the record of the release at or before a ref.

use serde::Serialize;

use super::{Block, Input, Inputs, Page, Report, Session, Step, count};
use crate::diagnostic::Result;
use crate::record::{self, Found, Search};

pub(super) const STEP: Step = Step {
    name: "ReleaseRecord",
    about: "Print the record of the last release at or before a ref",
    inputs: || {
        vec![
            Input::text("from", "The commit, branch or tag to start from").or("HEAD"),
            Input::format(),
            Input::flag("sha", "Print only the release commit"),
            Input::flag("exact", "Fail unless the ref is the release commit or its merge"),
        ]
    },
    after: &[],
    defines: &[],
    run,
};

#[derive(Serialize)]
struct Sha {
    record_commit: String,
}

fn run(session: &mut Session, inputs: &Inputs) -> Result<()> {
    let search = if inputs.flag("exact") { Search::Exact } else { Search::Nearest };
    let from = inputs.text("from").unwrap_or("HEAD");
    let found = record::find(&session.repository()?, from, search)?;
    if inputs.flag("sha") {
        session.output.add("release_record", &Sha { record_commit: found.record_commit });
    } else {
        session.output.add("release_record", &found);
    }
    Ok(())
}

impl Report for Sha {
    fn page(&self) -> Page {
        Page::default().block(Block::Verbatim(format!("{}\n", self.record_commit)))
    }
}

impl Report for Found {
    fn page(&self) -> Page {
        let rows = self.record.release_targets.iter().map(|target| {
            let tag = if target.tag { target.tag_name.clone() } else { String::new() };
            [target.id.clone(), target.version.to_string(), tag]
        });
        let (commit, from) = (&self.record_commit, &self.input_ref);
        Page::default().table(["Released", "Version", "Tag"], rows).line(match self.distance {
            0 => format!("The release commit is {commit}."),
            far => {
                format!("The release commit is {commit}, {} before `{from}`.", count(far, "commit"))
            }
        })
    }
}
