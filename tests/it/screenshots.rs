//! Images and links in changesets: rebased for each changelog, or uploaded to a bucket.

use std::fs;

use crate::forge::FakeForge;
use crate::repo::Repo;
use crate::run::Run;
use crate::server::{Daemon, Fake, Reply};

const CHANGELOG: &str = "crates/a/CHANGELOG.md";
const SECRET: &str = "the-secret-access-key";
const BY_RELEASE: &str = "path_prefix = \"{{ package_id }}/{{ version }}/\"\n";

fn png(mark: &str) -> Vec<u8> {
    [b"\x89PNG\r\n\x1a\n", mark.as_bytes()].concat()
}

fn note(repo: &Repo, id: &str, targets: &str, text: &str) -> Repo {
    repo.write(&format!(".changeset/{id}.md"), format!("---\n{targets}\n---\n\n{text}\n"))
}

/// Two crates, and a changeset for `a` that shows `.changeset/shots/tabs.png`.
fn project() -> Repo {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0");
    repo.write(".changeset/shots/tabs.png", png("tabs"));
    note(&repo, "tabs", "a: minor", "Add tabs\n\n![Tabs](./shots/tabs.png)")
}

fn hosted(endpoint: &str, more: &str) -> Repo {
    project().config(&format!(
        "[defaults.screenshots]\nprovider = \"s3\"\nbucket = \"shots\"\nendpoint = \"{endpoint}\"\n\
         public_url_template = \"https://cdn.example.com/{{{{ path }}}}\"\n{more}"
    ))
}

fn signed(repo: &Repo, line: &str) -> Run {
    repo.mc(line).env("AWS_ACCESS_KEY_ID", "the-key-id").env("AWS_SECRET_ACCESS_KEY", SECRET)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected `{part}` in\n{text}");
}

#[derive(Default)]
struct Store {
    /// Each path with its type.
    objects: Vec<String>,
    queries: Vec<String>,
    /// The statuses of the next answers, last first.
    faults: Vec<u16>,
}

fn store() -> Fake<Store> {
    Fake::start(Store::default(), |store, _, request| {
        let (path, query) = request.path.split_once('?').unwrap();
        store.queries.push(query.into());
        if let Some(status) = store.faults.pop() {
            let body = format!("<Error><Code>Denied</Code><Request>{query}</Request></Error>");
            return Reply::new(status, body).header("location", "/elsewhere?");
        }
        store.objects.push(format!("{path} {}", request.header("content-type").unwrap()));
        Reply::new(200, "")
    })
}

#[test]
fn only_the_bytes_of_each_local_destination_change() {
    // `@` stands for the way to `.changeset/`.
    let lines = [
        "# See ![t](@shots/tabs.png) here",
        r#"![a \] `](x)` b]( @shots/tabs.png "shots/tabs.png" ) ![](@shots/tabs.png?raw=1#dark)"#,
        "![s](<@my shots/a (1).png> 't') ![p](@my%20shots/a%20(1).png)",
        "[![thumb](@shots/tabs.png)](@shots/tabs.png) [gone](nowhere.md)",
        "![full][One] ![one][] ![one] ![two]",
        "[one]: @shots/tabs.png \"Title\"\n[two]:\n  <@shots/tabs.png>",
        "> ![quoted](\n> @shots/tabs.png)",
        "| A |\n|---|\n| ![cell](@shots/tabs.png) |",
        "Inline <IMG alt='src=x.png >' data-src=x.png SRC=@shots/tabs.png> tag",
        "<video poster=\"@shots/tabs.png\">\n<source\n  src='@shots/tabs.png'>\n<!-- <img src=x.png> -->\n</video>",
        "<picture><source srcset=\"@shots/tabs.png 1x, @shots/tabs.png 2x\"></picture>",
        "`![c](x.png)` and \\![e](x.png) and `<img src=x.png>`",
        "```md\n![c](x.png)\n```\n\n    ![c](x.png)",
        "![u](http://example.com/x.png) ![v](//example.com/x.png) ![d](data:image/png;base64,AA) [h](#top)",
    ];
    let text = lines.join("\n\n");
    for ending in ["\n", "\r\n"] {
        let repo = project().write(".changeset/my shots/a (1).png", png("spaced"));
        note(&repo, "tabs", "a: minor", &text.replace('@', "./"));
        repo.write(".changeset/tabs.md", repo.read(".changeset/tabs.md").replace('\n', ending));
        repo.mc("check").success();
        repo.mc("release").success();
        assert_has(&repo.read(CHANGELOG), &text.replace('@', "../../.changeset/"));
    }
}

#[test]
fn each_changelog_has_its_own_way_to_the_file() {
    let repo = project().write("crates/a/ui.png", png("ui")).write("docs/c_d.md", "").config(
        "[package.a]\npath = \"crates/a\"\nchangelog = true\n[package.b]\npath = \"crates/b\"\n\
         changelog = \"docs/news/b.md\"\n[group.all]\npackages = [\"a\", \"b\"]\nchangelog = \"NEWS.md\"\n",
    );
    let text = r"![1](../crates/a/ui.png) ![2](/crates/a/ui.png) ![3](.changeset/shots/tabs.png) [4](docs/c\_d.md#top)";
    note(&repo, "tabs", "a: minor\nb: patch", text).mc("release").success();
    for (changelog, [ui, root, docs]) in [
        (CHANGELOG, ["", "../../", "../../docs/"]),
        ("docs/news/b.md", ["../../crates/a/", "../../", "../"]),
        ("NEWS.md", ["crates/a/", "", "docs/"]),
    ] {
        let expected = format!(
            "![1]({ui}ui.png) ![2]({ui}ui.png) ![3]({root}.changeset/shots/tabs.png) [4]({docs}c_d.md#top)"
        );
        assert_has(&repo.read(changelog), &expected);
    }
}

#[cfg(unix)]
#[test]
fn the_way_starts_at_the_file_behind_a_linked_changelog() {
    let repo = project().write("NEWS.md", "# News\n");
    std::os::unix::fs::symlink("../../NEWS.md", repo.path(CHANGELOG)).unwrap();
    repo.mc("release").success();
    assert_has(&repo.read("NEWS.md"), "![Tabs](.changeset/shots/tabs.png)");
}

#[test]
fn a_changeset_that_a_prerelease_moved_aside_keeps_its_images() {
    let repo = project().config("[policy]\npreset = \"changesets-3\"\n");
    repo.mc("pre enter beta").success();
    repo.mc("release").success();
    assert!(repo.exists(".changeset/pre/tabs.md"));
    repo.mc("check").success();
    repo.mc("pre exit").success();
    repo.mc("release").success();
    assert_eq!(repo.read(CHANGELOG).matches("![Tabs](../../.changeset/shots/tabs.png)").count(), 2);
}

#[test]
fn a_missing_image_fails_the_check_and_stays_as_written() {
    let repo = Repo::new().npm("a", "1.0.0").write(".changeset/config.json", "{}");
    repo.write(".changeset/here.png", png("here"));
    note(&repo, "tabs", "a: minor", "Add tabs\n\n![1](./gone.png) ![2](here.png)");
    let check = repo.mc("check").failure().to_string();
    assert_has(&check, ".changeset/tabs.md:7:6");
    assert_has(&check, "there is no file at `.changeset/gone.png`");
    repo.mc("release").success().says("warning: this changeset shows `./gone.png`");
    let expected = "- Add tabs\n\n  ![1](./gone.png) ![2](../../.changeset/here.png)\n";
    assert_has(&repo.read("packages/a/CHANGELOG.md"), expected);
}

#[test]
fn a_type_comment_between_images_stays_out_of_the_changelog() {
    let text = "Add tabs\n\n![1](shots/tabs.png)\n\n<!-- TYPE: feat -->\n\n![2](shots/tabs.png)";
    let repo = note(&project(), "tabs", "a: minor", text);
    repo.mc("release").success();
    let images = "![1](../../.changeset/shots/tabs.png)\n\n![2](../../.changeset/shots/tabs.png)\n";
    assert_has(&repo.read(CHANGELOG), images);
}

#[test]
fn one_label_for_two_files_is_warned_of() {
    let repo = project().write(".changeset/other.png", png("other"));
    note(&repo, "one", "a: patch", "![a][shot]\n\n[shot]: shots/tabs.png");
    note(&repo, "same", "a: patch", "![b][shot]\n\n[shot]: ./shots/tabs.png");
    note(&repo, "two", "a: patch", "![c][Shot]\n\n[Shot]: other.png");
    for command in ["check", "release"] {
        let run = repo.mc(command).success().says("two.md:7:9");
        assert_eq!(run.stderr.matches("`.changeset/one.md` gives the label `[shot]`").count(), 1);
    }
}

#[test]
fn on_the_forge_links_lead_into_the_repository() {
    for (forge, page) in FakeForge::all().into_iter().zip(["blob", "blob", "src", "src"]) {
        let repo = project().config(&format!("{}[defaults]\nrelease = false\n", forge.source()));
        let text = "![t](shots/tabs.png) [m](/Cargo.toml#L1) ![n](new.png)";
        note(&repo, "tabs", "a: minor", text).commit("Start").write(".changeset/new.png", png("n"));
        let head = repo.git("rev-parse HEAD");
        let release = repo.mc("release --format json").success().json();
        let notes = release["release_targets"][0]["release_notes"].as_str().unwrap();
        assert_has(notes, "![t](http");
        assert_has(notes, &format!("/raw/{head}/.changeset/shots/tabs.png)"));
        assert_has(notes, &format!("/{page}/{head}/Cargo.toml#L1)"));
        assert_has(notes, "/raw/a/v1.1.0/.changeset/new.png)");
    }
}

#[test]
fn notes_that_are_cut_from_a_changelog_lead_there_too() {
    let forge = FakeForge::github();
    let repo = project().config(&forge.source());
    repo.mc("release").success();
    repo.commit("Release").git("tag a/v1.1.0");
    let planned = repo.mc("publish-release --dry-run --format json").success().stdout;
    let head = repo.git("rev-parse HEAD");
    assert_has(&planned, &format!("/raw/{head}/.changeset/shots/tabs.png)"));
}

#[test]
fn a_dry_run_needs_no_credentials_and_shows_the_real_urls() {
    let store = store();
    let repo = hosted(&store.url, BY_RELEASE).write(".changeset/demo.MP4", b"\0\0\0\x18ftypisom");
    repo.write(".changeset/photo.png", b"\xff\xd8\xff\xe0").write(".changeset/held.png", png("h"));
    let text = "<video src=\"demo.MP4\"></video>\n\n![p](photo.png?raw=1#dark) [plain](photo.png)";
    note(&repo, "more", "a: patch", text);
    note(&repo, "held", "b: patch", "![h](held.png) ![gone](gone.png)");

    let dry = repo.untouched(|| {
        repo.mc("status").success();
        repo.mc("release -p a").failure().says("`AWS_ACCESS_KEY_ID` is not set");
        repo.mc("release -p a --dry-run")
            .success()
            .prints("https://cdn.example.com/a/1.1.0/tabs.png");
        repo.mc("release -p a --dry-run --format json").success().json()
    });
    signed(&repo, "release").refused().says("gone.png");
    assert_eq!(store.state().queries.len(), 0);

    let real = signed(&repo, "release -p a --format json").success().json();
    assert_eq!(
        (&real["changelogs"], &real["screenshots"]),
        (&dry["changelogs"], &dry["screenshots"])
    );
    let expected = ["demo.MP4 video/mp4", "photo.png image/jpeg", "tabs.png image/png"];
    assert_eq!(store.state().objects, expected.map(|it| format!("/shots/a/1.1.0/{it}")));
    let links =
        "![p](https://cdn.example.com/a/1.1.0/photo.png#dark) [plain](../../.changeset/photo.png)";
    assert_has(&repo.read(CHANGELOG), links);
}

#[test]
fn a_snapshot_uploads_nothing() {
    let store = store();
    signed(&hosted(&store.url, ""), "release --snapshot canary").success();
    assert_eq!(store.state().queries.len(), 0);
}

#[test]
fn a_failed_upload_writes_nothing_and_shows_no_credential() {
    let store = store();
    let repo = hosted(&store.url, BY_RELEASE);
    let release = || signed(&repo, "release").env("AWS_SESSION_TOKEN", "session/token+1");
    for faults in [vec![403], vec![307], vec![503; 3]] {
        let status = faults[0];
        store.state().faults = faults;
        let said = release().refused().says(&format!("{status} Denied")).to_string();
        for credential in [SECRET, "the-key-id", "session", "X-Amz"] {
            assert!(!said.contains(credential), "{said}");
        }
    }
    store.state().faults = vec![500];
    release().success();
    assert_eq!(store.state().objects, ["/shots/a/1.1.0/tabs.png image/png"]);
    assert_has(&store.state().queries[0], "X-Amz-Security-Token=session%2Ftoken%2B1");
}

#[test]
fn the_environment_supplies_what_the_config_leaves_out() {
    let store = store();
    let repo =
        project().config(&format!("[defaults.screenshots]\nbucket = \"shots\"\n{BY_RELEASE}"));
    let dry = || repo.mc("release --dry-run").env("AWS_DEFAULT_REGION", "eu-west-1");
    dry().success().prints("https://shots.s3.eu-west-1.amazonaws.com/a/1.1.0/tabs.png");
    dry().env("AWS_ENDPOINT_URL", "http://s3.invalid").refused().says("https://");
    let release = signed(&repo, "release").env("AWS_REGION", "auto");
    release.env("AWS_ENDPOINT_URL_S3", &store.url).success();
    assert_has(&store.state().queries[0], "%2Fauto%2Fs3%2F");
    assert_has(&repo.read(CHANGELOG), &format!("({}/shots/a/1.1.0/tabs.png)", store.url));
}

#[cfg(unix)]
#[test]
fn only_images_inside_the_workspace_are_uploaded() {
    let store = store();
    let repo = hosted(&store.url, "").write("../outside.png", png("outside"));
    repo.write(".git/inner.png", png("git"))
        .write(".env", "TOKEN=1")
        .write(".changeset/empty.png", "");
    repo.write(".changeset/text.png", "A page of text that is no picture");
    repo.write(".changeset/text.svg", "A page of text that names <svg>");
    fs::File::create(repo.path(".changeset/huge.png")).unwrap().set_len(101 << 20).unwrap();
    for (link, target) in [("away.png", "../../outside.png"), ("env.png", "../.env")] {
        std::os::unix::fs::symlink(target, repo.path(".changeset").join(link)).unwrap();
    }
    for (path, problem) in [
        ("../../outside.png", "outside the workspace"),
        ("%2E%2E/%2E%2E/outside.png", "outside the workspace"),
        ("away.png", "outside the workspace"),
        ("/.git/inner.png", "the git directory"),
        ("../.env", "not named like an image"),
        ("env.png", "is a link to `.env`"),
        ("text.png", "does not hold an image"),
        ("text.svg", "does not hold an image"),
        ("empty.png", "does not hold an image"),
        ("huge.png", "larger than 100 MiB"),
    ] {
        note(&repo, "bad", "a: patch", &format!("![x]({path})"));
        assert_has(&repo.mc("check").failure().to_string(), problem);
        signed(&repo, "release").failure().says(problem).says("bad.md:5:6");
    }
    assert!(store.state().queries.is_empty() && !repo.exists(CHANGELOG));
}

#[test]
fn the_table_is_checked_when_the_config_loads() {
    for (lines, problem) in [
        ("", "bucket"),
        ("bucket = \"a/b\"", "not the name of a bucket"),
        ("bucket = \"b\"\nprovider = \"gcs\"", "s3"),
        ("bucket = \"b\"\nregion = \"x.invalid/\"", "not the name of a region"),
        ("bucket = \"b\"\nendpoint = \"http://s3.invalid\"", "neither an `https://` address"),
        ("bucket = \"b\"\npath_prefix = \"{{ verison }}\"", "`version`"),
        ("bucket = \"b\"\npath_prefix = \"../{{ version }}\"", "`..`"),
        ("bucket = \"b\"\npublic_url_template = \"https://cdn.invalid/\"", "`{{ path }}` in it"),
    ] {
        let repo = project().config(&format!("[defaults.screenshots]\n{lines}\n"));
        repo.mc("validate").failure().says(problem).says("monochange.toml:");
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn a_real_store_checks_the_signature_and_keeps_every_file() {
    let host = Repo::without_git().using("rclone");
    fs::create_dir(host.path("shots")).unwrap();
    let server = Daemon::start(|port| {
        let line = format!("serve s3 --addr 127.0.0.1:{port} --auth-key the-key-id,{SECRET} .");
        host.tool("rclone", &line).command
    });
    for prefix in [BY_RELEASE, ""] {
        let repo = hosted(&server.url, prefix).write(".changeset/tabs.png", png("twin"));
        repo.write(".changeset/é +@(1).png", png("odd"));
        note(&repo, "twin", "a: patch\nb: patch", "![1](tabs.png) ![2](<é +@(1).png>)");
        host.untouched(|| {
            let wrong = signed(&repo, "release").env("AWS_SECRET_ACCESS_KEY", "another-secret");
            wrong.refused().says("403 SignatureDoesNotMatch");
        });
        signed(&repo.commit("Start"), "release").success();
        let (first, stored) = (repo.read(CHANGELOG), host.files());
        repo.git("stash --include-untracked");
        signed(&repo, "release").success();
        assert_eq!((repo.read(CHANGELOG), host.files()), (first, stored));

        repo.commit("Release").write(".changeset/tabs.png", png("later"));
        signed(&note(&repo, "later", "a: patch", "![3](tabs.png)"), "release").success();
        let shown = |changelog| -> Vec<_> {
            let text = repo.read(changelog);
            let paths = text.split("https://cdn.example.com/").skip(1);
            let paths = paths.map(|rest| rest.split([')', '>']).next().unwrap());
            let keys = paths.map(|it| percent_encoding::percent_decode_str(it).decode_utf8_lossy());
            keys.map(|key| fs::read(host.path(&format!("shots/{key}"))).unwrap()).collect()
        };
        assert_eq!(shown(CHANGELOG), ["later", "tabs", "twin", "odd"].map(png));
        assert_eq!(shown("crates/b/CHANGELOG.md"), ["twin", "odd"].map(png));
    }
    assert!(host.exists("shots/b/1.0.1/tabs.png"));
}

#[test]
fn validation_finds_an_image_that_would_stop_the_upload() {
    let repo = note(&hosted("http://127.0.0.1:9", ""), "gone", "a: patch", "![Gone](gone.png)");
    repo.mc("validate").failure().says("`gone.png`");
}

#[test]
fn a_link_to_a_folder_is_rebased() {
    let repo = project().write("examples/one/main.rs", "");
    note(&repo, "more", "a: patch", "See [one](../examples/one/) and [here](../crates/a).");
    repo.mc("release").success();
    assert!(repo.read(CHANGELOG).contains("[one](../../examples/one) and [here](./)"));
}
