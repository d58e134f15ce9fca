//! The tags under which Go looks for the versions of a module.

use relative_path::RelativePath;

use crate::ecosystem::Tagging;

/// For the module at `path`, in `folder` from the top of the git repository.
pub(super) fn of(path: &str, folder: &RelativePath) -> Tagging {
    // Paths at gopkg.in end in `.v1`, and have such a suffix from the start.
    let (separator, least) = if path.starts_with("gopkg.in/") { (".v", 0) } else { ("/v", 2) };
    let suffix = path.rsplit_once(separator).and_then(|(stem, digits)| {
        let major = digits.parse::<u64>().ok()?;
        (major >= least && major.to_string() == digits).then_some((stem, major))
    });
    let folder = match folder.file_name() {
        Some(name) if suffix.is_some() && path.rsplit('/').next() == Some(name) && least > 0 => {
            folder.parent().unwrap_or(folder)
        }
        _ => folder,
    };
    Tagging {
        folder: folder.to_owned(),
        majors: suffix.map_or(0..=1, |(_, major)| major..=major),
        name_before_major: [suffix.map_or(path, |(stem, _)| stem), separator].concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_suffix_of_the_module_path_leaves_the_folder() {
        for (path, folder, tagged, majors) in [
            ("x.org/m", "", "", 0..=1),
            ("x.org/m/v2", "v2", "", 2..=2),
            ("x.org/m/a/v3", "a", "a", 3..=3),
            ("x.org/m/a/v3", "a/v3", "a", 3..=3),
            ("x.org/m/api", "api/v2", "api/v2", 0..=1),
            ("x.org/m/vault", "vault", "vault", 0..=1),
            ("gopkg.in/yaml.v1", "", "", 1..=1),
        ] {
            let tagging = of(path, RelativePath::new(folder));
            assert_eq!((tagging.folder.as_str(), tagging.majors), (tagged, majors), "{path}");
        }
    }
}
