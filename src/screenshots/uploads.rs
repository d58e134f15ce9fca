//! What a release uploads, and under which names. Only [`Uploads::send`] needs the network.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use relative_path::{RelativePath, RelativePathBuf};
use serde::{Deserialize, Serialize};

use super::media::Media;
use super::s3::{self, Bucket};
use crate::config::ScreenshotsTable;
use crate::diagnostic::{Diagnostic, Result};
use crate::digest::short_hash;
use crate::http::{Client, Patience, Waiting};

/// One upload, as reports tell it.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Screenshot {
    pub(crate) path: RelativePathBuf,
    pub(crate) url: String,
}

/// A file as it was when the release was worked out.
#[derive(Debug)]
pub(super) struct Payload {
    content_type: &'static str,
    bytes: Vec<u8>,
    hash: String,
}

impl Payload {
    pub(super) fn read(media: &Media) -> Result<Self, Diagnostic> {
        let bytes = media.read()?;
        Ok(Self { content_type: media.content_type, hash: short_hash(&bytes, 8), bytes })
    }
}

/// A folder of the bucket, and a file that goes into it.
pub(super) type Placing = (String, RelativePathBuf);

#[derive(Debug)]
pub(super) struct Uploads {
    bucket: Bucket,
    contents: HashMap<RelativePathBuf, Payload>,
    /// By key.
    objects: BTreeMap<String, Screenshot>,
    urls: HashMap<Placing, String>,
}

impl Uploads {
    /// `contents` has the file of each of `placings`.
    pub(super) fn new(
        table: &ScreenshotsTable,
        placings: &BTreeSet<Placing>,
        contents: HashMap<RelativePathBuf, Payload>,
    ) -> Result<Self> {
        let bucket = Bucket::new(table)?;
        let plain =
            |(folder, file): &Placing| folder.clone() + file.file_name().unwrap_or_default();
        let mut claims = HashMap::<_, BTreeSet<_>>::new();
        for placing in placings {
            claims.entry(plain(placing)).or_default().insert(&contents[&placing.1].hash);
        }
        // In a folder that releases share, a later one could bring another file of the same name.
        let is_own_folder = table.parts_releases();

        let (mut objects, mut urls) = (BTreeMap::new(), HashMap::new());
        for placing @ (folder, file) in placings {
            let key = match plain(placing) {
                key if is_own_folder && claims[&key].len() == 1 => key,
                _ => folder.clone() + &name_with(&contents[file].hash, file),
            };
            let url = bucket.public_url(table, &key)?;
            urls.insert(placing.clone(), url.clone());
            objects.entry(key).or_insert(Screenshot { path: file.clone(), url });
        }
        Ok(Self { bucket, contents, objects, urls })
    }

    pub(super) fn url(&self, folder: &str, file: &RelativePath) -> Option<&str> {
        self.urls.get(&(folder.into(), file.into())).map(String::as_str)
    }

    pub(super) fn list(&self) -> Vec<Screenshot> {
        self.objects.values().cloned().collect()
    }

    /// Stops at the first failure. Sending again puts the same bytes under the same keys.
    pub(super) fn send(&self, working: Waiting) -> Result<()> {
        let (credentials, client) = (s3::credentials()?, Client::new(Patience::Patient(working)));
        for (key, Screenshot { path, .. }) in &self.objects {
            working(&format!("Uploading {path}"));
            let Payload { content_type, bytes, .. } = &self.contents[path];
            let sent = self.bucket.put(&client, &credentials, key, content_type, bytes);
            sent.map_err(|problem| problem.in_file(path))?;
        }
        Ok(())
    }
}

fn name_with(hash: &str, file: &RelativePath) -> String {
    let [stem, extension] = [file.file_stem(), file.extension()].map(Option::unwrap_or_default);
    format!("{stem}-{hash}.{extension}")
}
