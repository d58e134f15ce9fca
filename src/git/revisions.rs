//! The commits that edited files with certain names.

use std::collections::HashMap;

use relative_path::RelativePathBuf;

use super::objects::ObjectId;
use super::{Blob, Repository};
use crate::diagnostic::Result;

/// One edit of a file that existed before it and after.
pub(crate) struct Revision {
    pub(crate) commit: String,
    pub(crate) old: Blob,
    pub(crate) new: Blob,
}

impl Repository {
    /// The edits of each file called one of `names` along the first parents of `head`, newest first.
    pub(crate) fn revisions<'a>(
        &self,
        head: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<HashMap<RelativePathBuf, Vec<Revision>>> {
        let log = "log --first-parent -m --raw -z --no-abbrev --no-renames --no-show-signature --relative --diff-filter=M --format=%H";
        let words = log.split(' ').chain([head, "--"]).map(str::to_owned);
        let patterns = names.into_iter().map(|name| format!(":(glob)**/{name}"));
        let log = self.git(words.chain(patterns)).output()?;
        let log = String::from_utf8_lossy(&log);

        let (mut revisions, mut commit) = (HashMap::<_, Vec<_>>::new(), "");
        let mut fields = log.split_terminator('\0');
        while let Some(field) = fields.next() {
            // `:MODE MODE OLD NEW M`, and the path in the next field.
            let Some(edit) = field.trim_start().strip_prefix(':') else {
                commit = field.trim();
                continue;
            };
            let mut blobs = edit.split(' ').filter_map(|word| ObjectId::from_hex(word.as_bytes()));
            if let (Some(old), Some(new), Some(path)) = (blobs.next(), blobs.next(), fields.next())
            {
                let revision = Revision { commit: commit.into(), old: Blob(old), new: Blob(new) };
                revisions.entry(path.into()).or_default().push(revision);
            }
        }
        Ok(revisions)
    }
}
