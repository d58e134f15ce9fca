//! Files as people and their editors save them.

use crate::repo::Repo;

const LOG: &str = "packages/a/CHANGELOG.md";

fn repo() -> Repo {
    Repo::new().npm("a", "1.0.0")
}

fn wide(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn each_way_of_saving_a_file_gives_the_same_release_saved_that_way() {
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.trim_end()).into(),
        |text| wide(&format!("\u{feff}{}", text.replace('\n', "\r\n"))),
        |text| text.replacen('\n', "\r\n", 2).into(),
        |text| text.replace('\n', " \n").into(),
    ];
    for name in ["cargo", "dart", "deno", "go", "npm", "python"] {
        let start = || {
            let repo = Repo::fixture(&format!("ecosystems/{name}"));
            if name == "go" {
                repo.git("tag a/v1.0.0");
            }
            repo
        };
        let plain = start();
        let before = plain.files();
        plain.mc("release").success();
        let kept = |path: &&String| !path.contains(".md") && plain.exists(path);
        for saved in ways {
            let repo = start();
            let paths = before.keys().filter(kept).filter(|path| *path != "docs/v.txt");
            for path in paths.clone() {
                repo.write(path, saved(&repo.read(path)));
            }
            repo.mc("release").success();
            let after = repo.files();
            for path in paths {
                assert_eq!(after[path], saved(&plain.read(path)), "{name}: {path}");
            }
        }
    }
}

#[test]
fn a_carriage_return_alone_ends_a_line() {
    let [plain, repo] = [(); 2].map(|()| Repo::fixture("ecosystems/npm"));
    let paths = ["yarn.lock", "docs/v.env", "packages/a/CHANGELOG.md"];
    for path in paths.into_iter().chain([".changeset/x.md"]) {
        // An editor has added a last line end of its own kind.
        repo.write(path, repo.read(path).trim_end().replace('\n', "\r") + "\n");
    }
    plain.mc("release").success();
    repo.mc("release").success();
    for path in paths {
        assert_eq!(repo.read(path).replace('\r', "\n"), plain.read(path));
    }
}

#[test]
fn pasted_frontmatter_is_read_as_meant() {
    let repo = repo().npm("caf\u{e9}", "1.0.0");
    for targets in [
        "“café”: ‘minor’",
        "café:\u{a0}minor\u{a0}",
        "café：minor",
        "\u{200b}café:\u{3000}minor",
        "café:\n\tbump: minor",
        "cafe\u{301}: minor",
    ] {
        assert_eq!(repo.changeset("x", targets).planned(), ["café 1.1.0"], "{targets}");
    }
}

#[test]
fn a_type_comment_may_be_in_lower_case() {
    let text =
        "\u{feff}\u{feff}---\na: minor\n---\nTabs <!-- type : fix --> <!-- type: to be told -->";
    let repo = repo().write(".changeset/x.md", text);
    repo.mc("release").success();
    let log = repo.read(LOG);
    assert!(log.ends_with("Fixed\n\n- Tabs <!-- type: to be told -->\n"), "{log}");
}

#[test]
fn the_ledger_knows_an_id_however_it_was_saved() {
    for (name, list) in [
        ("next.txt", "cafe\u{301}\n"),
        ("next.TXT", "café\n"),
        ("next.txt", "\u{feff}old\r\n\u{feff}café\r\n"),
    ] {
        let repo =
            repo().changeset("café", "a: minor").write(".changeset-released/._next.txt", b"\0\xff");
        repo.write(&format!(".changeset-released/{name}"), list);
        repo.mc("release").success().prints("already released");
    }
}

#[test]
fn text_that_goes_on_in_another_encoding_is_refused() {
    for (path, start) in [
        (".changeset/x.md", "---\na: patch\n---\n"),
        (".changeset-released/next.txt", "earlier-one\n"),
    ] {
        let repo =
            repo().changeset("x", "a: patch").write(path, [start.into(), wide("x\r\n")].concat());
        repo.mc("release").refused().says(path).says("UTF-8");
    }
}

#[test]
fn a_changeset_under_a_mistaken_name_is_pointed_out() {
    let repo = repo().write(".changeset/x.md.txt", "").write(".changeset/README.markdown", "");
    let outcome = repo.mc("status").success().says("`.changeset/x.md.txt` does not end in `.md`");
    assert!(!outcome.stderr.contains("README"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_changeset_whose_name_is_not_utf8_is_not_passed_over() {
    use std::os::unix::ffi::OsStrExt;
    let repo = repo().changeset("x", "a: patch");
    let name = std::ffi::OsStr::from_bytes(b".changeset/caf\xe9.md");
    std::fs::rename(repo.path(".changeset/x.md"), repo.root().join(name)).unwrap();
    repo.mc("release --allow-empty").refused().says("rename the file");
}

#[test]
fn a_backslash_parts_folders() {
    let repo = repo()
        .write("package.json", r#"{"workspaces": [".\\packages\\*"]}"#)
        .write("my docs/[v]/a.txt", "v1.0.0")
        .changeset("x", "a: minor")
        .config(
            r"[defaults]
            changelog = '{{ path }}\CHANGELOG.md'
            versioned_files = [{ path = 'my docs/\[v\]\a.txt', regex = 'v(?<version>.+)' }]",
        );
    repo.mc("release").success();
    assert_eq!(repo.read("my docs/[v]/a.txt"), "v1.1.0");
    assert!(repo.exists(LOG));
}

#[test]
fn a_heading_may_have_a_no_break_space() {
    let (head, tail) = ("# Log\n\n## Unreleased\u{a0}(2.0.0)\n\n", "##\u{a0}1.0.0\n\n- Old\n");
    let repo = repo().write(LOG, [head, tail].concat()).changeset("x", "a: minor");
    repo.mc("release").success();
    let log = repo.read(LOG);
    assert!(log.starts_with(head) && log.ends_with(tail), "{log}");
}

#[test]
fn a_look_alike_in_a_config_is_named() {
    for (line, found) in [("a = “b”", "a curly quote"), ("a\u{a0}= 1", "a no-break or wide space")]
    {
        repo().config(line).mc("status").failure().says("monochange.toml:1").says(found);
    }
}

#[test]
fn the_line_ends_of_a_source_are_no_change() {
    let (path, text) = ("dart/a/lib/a.dart", "// A\nvoid f([String a = \"\"\"\nb\nc\"\"\"]) {}\n");
    let repo = Repo::new().dart("a", "1.0.0").write(path, text).commit("Start");
    for ending in ["\r", "\r\n"] {
        repo.write(path, text.replace('\n', ending));
        let outcome = repo.mc("analyze --from HEAD").success();
        assert!(!outcome.stdout.contains("a.dart::f"), "{}", outcome.stdout);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_in_another_letter_case_is_noticed() {
    let repo = Repo::new().cargo("a", "1.0.0").changeset("fix", "a: patch");
    repo.write("crates/a/Changelog.md", "# Changes\n");
    repo.mc("release --dry-run").success().says("although there is a `crates/a/Changelog.md`");
    repo.write("Monochange.toml", "")
        .mc("release")
        .refused()
        .says("rename it to `monochange.toml`");
}

#[test]
fn an_emptied_manifest_is_noticed() {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").write("crates/a/Cargo.toml", "");
    repo.mc("validate").success().says("manifest is empty").says("crates/a/Cargo.toml");
}
