//! Changelogs in the layouts of `@changesets/cli` and `@changesets/changelog-github`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::repo::Repo;

const GITHUB: &str = "@changesets/changelog-github";

/// `app` depends on `a` and `z`, and `top` on `app` and on `twin`, which is fixed to `z`.
fn workspace(generation: u8, mut config: Value) -> Repo {
    config["fixed"] = json!([["z", "twin"]]);
    let tool = json!({ "@changesets/cli": format!("^{generation}.0.0") });
    let root = json!({ "private": true, "workspaces": ["packages/*"], "devDependencies": tool });
    let repo = Repo::new().npm("a", "1.0.0").npm("z", "1.0.0").npm("twin", "1.0.0");
    for (name, dependencies) in [
        ("app", json!({ "a": "1.0.0", "z": "workspace:^" })),
        ("top", json!({ "twin": "1.0.0", "app": "workspace:*" })),
    ] {
        let manifest = json!({ "name": name, "version": "1.0.0", "dependencies": dependencies });
        repo.write(&format!("packages/{name}/package.json"), manifest.to_string());
    }
    repo.write("package.json", root.to_string())
        .write("package-lock.json", "{}")
        .write(".changeset/config.json", config.to_string())
        .commit("Start")
}

fn note(repo: &Repo, id: &str, targets: &str, text: &str) {
    repo.write(&format!(".changeset/{id}.md"), format!("---\n{targets}\n---\n\n{text}\n"));
}

fn with_notes(repo: Repo) -> Repo {
    note(&repo, "1", "z: minor\na: patch", "Two  \nlines\n\nMore");
    note(&repo, "2", "a: patch", "");
    note(&repo, "3", "a: none", "Not shown");
    repo.git("add --all");
    repo.git("commit -qm 'Add (#5)' --author 'Ann <1+ann@users.noreply.github.com>'");
    note(&repo, "4", "a: major", "Uncommitted");
    repo
}

/// The changelogs of `packages`, with `HEAD` for the commit.
fn changelogs(repo: &Repo, packages: &[&str]) -> String {
    let sha = repo.git("rev-parse HEAD");
    let read = |name| repo.read(&format!("packages/{name}/CHANGELOG.md"));
    let text = packages.iter().map(read).collect::<Vec<_>>().join("\n");
    text.replace(&sha, "HEAD").replace(&sha[..7], "HEAD")
}

fn released(repo: &Repo, packages: &[&str]) -> String {
    repo.mc("release").success();
    changelogs(repo, packages)
}

#[test]
fn the_git_layout() {
    let repo = with_notes(workspace(2, json!({})));
    assert_snapshot!(released(&repo, &["a", "app", "top", "twin"]), @"
    # a

    ## 2.0.0

    ### Major Changes

    - Uncommitted

    ### Patch Changes

    - HEAD: Two
      lines

      More

    - HEAD:

    # app

    ## 1.0.1

    ### Patch Changes

    - Updated dependencies [HEAD]
    - Updated dependencies [HEAD]
    - Updated dependencies [HEAD]
    - Updated dependencies
      - z@1.1.0
      - a@2.0.0

    # top

    ## 1.0.1

    ### Patch Changes

    - app@1.0.1
    - twin@1.1.0

    # twin

    ## 1.1.0
    ");
}

#[test]
#[ignore = "needs .ci/tools"]
fn changesets_itself_writes_the_same() {
    let all = ["a", "app", "top", "twin", "z"];
    for (generation, config) in [(2, json!({})), (3, json!({ "format": false }))] {
        let [ours, theirs] = [(); 2].map(|()| with_notes(workspace(generation, config.clone())));
        let theirs = theirs.using("node").using(&format!("changesets{generation}"));
        theirs.tool("changeset", "version").success();
        let expected = changelogs(&theirs, &all).replace("\n  \n", "\n\n");
        assert_eq!(released(&ours, &all), expected);
    }
}

#[test]
fn an_entry_takes_the_line_ending_and_leaves_the_old_ones() {
    let old = "# z\r\n\r\nAbout.\r\n\r\n## 1.0.0\r\n*  First \r\n";
    let repo = workspace(3, json!({})).write("packages/z/CHANGELOG.md", old);
    let entry = "## 1.0.1\r\n\r\n### Patch Changes\r\n\r\n- Note of x.\r\n\r\n## 1.0.0";
    assert_eq!(released(&repo.changeset("x", "z: patch"), &["z"]), old.replace("## 1.0.0", entry));
    assert_eq!(changelogs(&repo, &["twin"]), "# twin\n\n## 1.0.1\n\nNo changes in this release.\n");
}

#[test]
fn the_github_layout() {
    let repo = with_notes(workspace(2, json!({ "changelog": [GITHUB, { "repo": "o/r" }] })));
    let text = "pr: #7\nauthor: @x\n\nCommit: fix #1, not `#2`\n\nuser: y\n\n```\nuser: #3\n```";
    note(&repo, "5", "z: patch", text);
    note(&repo, "6", "z: patch", "commit: abcdef123\nElsewhere");
    let text = released(&repo, &["z", "top"]).replace("https://github.com", "");
    assert_snapshot!(text, @"
    # z

    ## 1.1.0

    ### Minor Changes

    - [#5](/o/r/pull/5) [`HEAD`](/o/r/commit/HEAD) Thanks [@ann](/ann)! - Two
      lines

      More

    ### Patch Changes

    - [#7](/o/r/pull/7) Thanks [@x](/x), [@y](/y)! - Commit: fix [#1](/o/r/issues/1), not `#2`

      ```
      user: #3
      ```

    - [`abcdef1`](/o/r/commit/abcdef123) - Elsewhere

    # top

    ## 1.0.1

    ### Patch Changes

    - Updated dependencies []:
      - app@1.0.1
      - twin@1.1.0
    ");
}

#[test]
fn the_repository_comes_from_the_environment_or_the_remote() {
    let config = json!({ "changelog": [GITHUB, { "disableThanks": true }] });
    for (slug, page) in [("", "https://github.com/re/mote"), ("c/i", "https://github.com/c/i")] {
        let repo = with_notes(workspace(3, config.clone()));
        repo.git("remote add origin git@github.com:re/mote.git");
        repo.mc("release").env("GITHUB_REPOSITORY", slug).success();
        let commit = format!("[`HEAD`]({page}/commit/HEAD)");
        let text = changelogs(&repo, &["z", "app"]);
        assert!(text.contains(&format!("- [#5]({page}/pull/5) {commit} - Two\n")), "{text}");
        assert!(
            text.contains(&format!("- Updated dependencies [{commit}, {commit}, {commit}]:\n"))
        );
    }
}

#[test]
fn a_template_words_the_first_line() {
    let config = |template| json!({ "changelog": [GITHUB, { "template": template, "odd": 1 }] });
    let repo = with_notes(workspace(3, config("\n\n- {summary} {ref}")));
    assert!(repo.mc("release").success().stderr.contains("changelog option `odd`"));
    let text = changelogs(&repo, &["a"]);
    assert!(text.contains("- Uncommitted\n") && text.contains("- Two (#5)\n  lines\n"), "{text}");

    let repo = with_notes(workspace(3, config("- {sumary}")));
    let refused = repo.untouched(|| repo.mc("release").failure());
    assert!(refused.stderr.contains("did you mean `summary`?"), "{}", refused.stderr);
}
