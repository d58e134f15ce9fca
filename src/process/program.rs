//! From a program's bare name to what starts it, which on Windows is not the same.

use std::env;
use std::path::PathBuf;

/// What to give [`std::process::Command`] so that it finds `name`.
pub(crate) fn program(name: &str) -> PathBuf {
    let path = cfg!(windows).then(|| env::var_os("PATH")).flatten();
    let found =
        path.and_then(|path| on_windows(name, &env::split_paths(&path).collect::<Vec<_>>()));
    found.unwrap_or_else(|| name.into())
}

fn on_windows(name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    // Git brings both shells but keeps them off the `PATH`, where `bash` would start WSL.
    if matches!(name, "sh" | "bash") {
        let gits = folders.iter().filter(|folder| folder.join("git.exe").is_file());
        return gits
            .flat_map(|folder| folder.ancestors().skip(1).take(2))
            .map(|top| top.join("bin").join(format!("{name}.exe")))
            .find(|shell| shell.is_file());
    }
    // Only an `.exe` is found by its bare name, and npm, pnpm and Flutter are scripts.
    let (_, ending) = folders
        .iter()
        .flat_map(|folder| ["exe", "cmd", "bat"].map(|ending| (folder, ending)))
        .find(|(folder, ending)| folder.join(format!("{name}.{ending}")).is_file())?;
    (ending != "exe").then(|| format!("{name}.{ending}").into())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::on_windows;

    #[test]
    fn windows_gets_scripts_by_their_ending_and_the_shell_from_git() {
        let top = tempfile::tempdir().unwrap();
        let at = |path: &str| top.path().join(path);
        for file in
            ["node/npm.cmd", "node/bun.exe", "git/cmd/bun.cmd", "git/cmd/git.exe", "git/bin/sh.exe"]
        {
            fs::create_dir_all(at(file).parent().unwrap()).unwrap();
            fs::write(at(file), "").unwrap();
        }
        let find = |name| on_windows(name, &[at("node"), at("git/cmd")]);
        assert_eq!(find("npm"), Some("npm.cmd".into()));
        assert_eq!(find("sh"), Some(at("git/bin/sh.exe")));
        assert_eq!([find("bun"), find("bash"), find("missing")], [None, None, None]);
    }
}
