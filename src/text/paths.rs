//! Two things that `RelativePath` does part by part, and that a large release does very often.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use relative_path::RelativePath;

/// As [`RelativePath::to_path`].
pub(crate) fn locate(root: &Path, path: impl AsRef<RelativePath>) -> PathBuf {
    let (path, text) = (path.as_ref(), path.as_ref().as_str());
    if !cfg!(unix) || text.is_empty() || text.starts_with('/') || text.ends_with('/') {
        return path.to_path(root);
    }
    let mut located = PathBuf::with_capacity(root.as_os_str().len() + 1 + text.len());
    located.extend([root, Path::new(text)]);
    located
}

/// The order of normalised paths: `a/b` comes before `a-b`.
pub(crate) fn path_order(a: &RelativePath, b: &RelativePath) -> Ordering {
    let (a, b) = (a.as_str().as_bytes(), b.as_str().as_bytes());
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let rank = |path: &[u8]| path.get(shared).map(|&byte| if byte == b'/' { 0 } else { byte });
    rank(a).cmp(&rank(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_library() {
        let paths =
            ["", "a", "a/b", "a-b", "a.b/c", "a/b/c", "ab", ".a", "é/b"].map(RelativePath::new);
        for a in paths {
            assert_eq!(locate(Path::new("/root"), a), a.to_path("/root"));
            for b in paths {
                assert_eq!(path_order(a, b), a.cmp(b), "{a} {b}");
            }
        }
    }
}
