//! Decides whether a file may be made public.
//!
//! Whoever writes a changeset chooses the path, and the release job has secrets on its disk. So a
//! file must be inside the workspace, and be an image or a video by both its name and its bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use relative_path::{RelativePath, RelativePathBuf};

use crate::diagnostic::{Diagnostic, Problem};
use crate::transaction::Site;

const LARGEST_MIB: u64 = 100;
/// Enough to get past the prologue of an SVG.
const HEAD: u64 = 16 << 10;
/// A placeholder shorter than this is taken at its name: no key or token fits in it.
const SHORTEST_JUDGED: usize = 16;

#[derive(Debug, Problem, thiserror::Error)]
enum MediaError {
    #[error("`{0}` is not named like an image or a video, so it cannot be uploaded")]
    #[diagnostic(help(
        "use PNG, JPEG, GIF, WebP, AVIF, SVG, MP4, MOV, WebM or Ogg, or make this a plain link"
    ))]
    Name(RelativePathBuf),
    #[error("`{path}` is a link to `{real}`, which is not an image or a video")]
    #[diagnostic(help("put the image itself there"))]
    Disguised { path: RelativePathBuf, real: RelativePathBuf },
    #[error("`{0}` does not hold an image or a video, so it cannot be uploaded")]
    #[diagnostic(help("replace it; if Git LFS keeps it, run `git lfs pull`"))]
    Content(RelativePathBuf),
    #[error("`{0}` is larger than {LARGEST_MIB} MiB")]
    #[diagnostic(help("make it smaller, or upload it yourself and write its URL here"))]
    TooLarge(RelativePathBuf),
    #[error("cannot read `{path}`")]
    #[diagnostic(help("check the file's permissions"))]
    Unreadable { path: RelativePathBuf, source: io::Error },
}

struct Format {
    extensions: &'static [&'static str],
    content_type: &'static str,
    opens: fn(&[u8]) -> bool,
}

const FORMATS: &[Format] = &[
    Format {
        extensions: &["png", "apng"],
        content_type: "image/png",
        opens: |head| head.starts_with(b"\x89PNG"),
    },
    Format {
        extensions: &["jpg", "jpeg"],
        content_type: "image/jpeg",
        opens: |head| head.starts_with(b"\xff\xd8"),
    },
    Format {
        extensions: &["gif"],
        content_type: "image/gif",
        opens: |head| head.starts_with(b"GIF8"),
    },
    Format {
        extensions: &["webp"],
        content_type: "image/webp",
        opens: |head| head.starts_with(b"RIFF") && has_at(head, 8, b"WEBP"),
    },
    Format {
        extensions: &["mp4", "m4v"],
        content_type: "video/mp4",
        opens: |head| has_at(head, 4, b"ftyp"),
    },
    Format {
        extensions: &["avif"],
        content_type: "image/avif",
        opens: |head| has_at(head, 4, b"ftyp"),
    },
    Format {
        extensions: &["mov"],
        content_type: "video/quicktime",
        opens: |head| {
            [b"ftyp", b"moov", b"mdat", b"wide"].iter().any(|atom| has_at(head, 4, *atom))
                && head[0] < b' '
        },
    },
    Format {
        extensions: &["webm"],
        content_type: "video/webm",
        opens: |head| head.starts_with(b"\x1a\x45\xdf\xa3"),
    },
    Format {
        extensions: &["ogv", "ogg"],
        content_type: "video/ogg",
        opens: |head| head.starts_with(b"OggS"),
    },
    Format {
        extensions: &["svg"],
        content_type: "image/svg+xml",
        opens: |head| {
            let text = String::from_utf8_lossy(head);
            text.trim_start_matches('\u{feff}').trim_start().starts_with('<')
                && text.contains("<svg")
        },
    },
];

fn has_at(head: &[u8], at: usize, mark: &[u8]) -> bool {
    head.get(at..at + mark.len()) == Some(mark)
}

impl Format {
    fn named(path: &RelativePath) -> Option<&'static Self> {
        let extension = path.extension()?.to_ascii_lowercase();
        FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str()))
    }
}

/// A file that may be uploaded.
#[derive(Debug)]
pub(super) struct Media {
    path: RelativePathBuf,
    real: PathBuf,
    pub(super) content_type: &'static str,
}

impl Media {
    pub(super) fn inspect(site: &Site, path: &RelativePath) -> Result<Self, Diagnostic> {
        let real = site.resolve(path)?;
        let named = Format::named(path).ok_or_else(|| MediaError::Name(path.into()))?;
        if Format::named(&real).is_none() {
            return Err(MediaError::Disguised { path: path.into(), real }.into());
        }
        let real = real.to_path(&site.root);
        let media = Self { path: path.into(), real, content_type: named.content_type };
        let head = media.read_up_to(HEAD)?;
        if (named.opens)(&head) {
            return Ok(media);
        }
        // Tools do save a JPEG as `.png`.
        match FORMATS.iter().find(|format| (format.opens)(&head)) {
            Some(format) => Ok(Self { content_type: format.content_type, ..media }),
            None if (1..SHORTEST_JUDGED).contains(&head.len()) => Ok(media),
            None => Err(MediaError::Content(media.path).into()),
        }
    }

    pub(super) fn read(&self) -> Result<Vec<u8>, Diagnostic> {
        Ok(self.read_up_to(LARGEST_MIB << 20)?)
    }

    fn read_up_to(&self, limit: u64) -> Result<Vec<u8>, MediaError> {
        let unreadable = |source| MediaError::Unreadable { path: self.path.clone(), source };
        let file = File::open(&self.real).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > LARGEST_MIB << 20 {
            return Err(MediaError::TooLarge(self.path.clone()));
        }
        let mut bytes = Vec::new();
        file.take(limit).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}
