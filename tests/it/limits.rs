//! Input past a limit is refused by name.

use std::fs::File;

use crate::repo::Repo;

fn repo() -> Repo {
    Repo::new().npm("a", "1.0.0").changeset("x", "a: patch")
}

#[test]
fn each_kind_of_file_has_its_size() {
    for (path, mebibytes) in [
        (".changeset/x.md", 4),
        ("monochange.toml", 4),
        ("packages/a/package.json", 16),
        ("packages/a/CHANGELOG.md", 256),
        ("package-lock.json", 256),
    ] {
        let repo = repo();
        File::create(repo.path(path)).unwrap().set_len((mebibytes << 20) + 1).unwrap();
        let refusal = format!("`{path}` is larger than the limit of {mebibytes} MiB");
        repo.mc("release").failure().says(&refusal);
    }
}

#[test]
fn a_template_cannot_exhaust_the_stack_or_run_for_ever() {
    for (template, refusal) in [
        (format!("{{{{ 1{} }}}}", "+1".repeat(20_000)), "a tag of more than 2048 bytes"),
        (format!("{{% if 0 %}}{}{{% endif %}}", "{% elif 0 %}".repeat(20_000)), "200 `elif` tags"),
        (
            "{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}".into(),
            "5000000 steps",
        ),
    ] {
        let repo = repo().config(&format!("[changelog]\ntemplates = ['{template}']"));
        repo.mc("release").refused().says("monochange.toml:2").says(refusal);
    }
}

#[test]
fn a_glob_has_a_length() {
    let root = |length| format!(r#"{{"workspaces": ["packages/*", "{}"]}}"#, "?".repeat(length));
    assert_eq!(repo().write("package.json", root(16 << 10)).planned(), ["a 1.0.1"]);
    repo()
        .write("package.json", root(200_000))
        .mc("release")
        .refused()
        .says("limit of 16384 bytes");
}

#[test]
fn a_source_past_a_limit_is_left_unread_in_git_too() {
    let deep = format!("pub type T = {}u8{};", "V<".repeat(50_000), ">".repeat(50_000));
    let repo = Repo::new().cargo("a", "1.0.0").commit("Start");
    for (text, why) in
        [(" ".repeat(17 << 20), "limit of 16 MiB"), (deep, "more than 1000 operators")]
    {
        repo.write("crates/a/src/lib.rs", text).commit("Grow");
        repo.mc("analyze --from HEAD~").success().prints(why);
    }
}
