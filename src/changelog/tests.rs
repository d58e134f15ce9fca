//! Whole entries, from workspaces on disk.

use std::fs;
use std::sync::Arc;

use insta::{assert_json_snapshot, assert_snapshot};
use tempfile::TempDir;

use super::*;
use crate::git::Commit;
use crate::text::{Draft, Source};

const GROUP: &str = "[group.sdk]\npackages = ['core', 'ui']\nversion_format = 'primary'\n";
const SOURCE: &str = "[source]\nowner = 'o'\nrepo = 'r'\n";

/// The packages `core`, `ui` and `app`, which depends on `core`.
struct Repo {
    folder: TempDir,
    changesets: usize,
    provenance: HashMap<RelativePathBuf, Provenance>,
}

impl Repo {
    fn new(config: &str) -> Self {
        let repo =
            Self { folder: TempDir::new().unwrap(), changesets: 0, provenance: HashMap::new() };
        repo.write("monochange.toml", config);
        repo.write("package.json", r#"{"private": true, "workspaces": ["p/*"]}"#);
        for (name, uses) in [("core", ""), ("ui", ""), ("app", r#""core": "^1.0.0""#)] {
            let manifest =
                format!(r#"{{"name": "{name}", "version": "1.0.0", "dependencies": {{{uses}}}}}"#);
            repo.write(&format!("p/{name}/package.json"), &manifest);
        }
        repo
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn change(mut self, targets: &str, body: &str) -> Self {
        self.changesets += 1;
        self.write(&self.last_changeset(), &format!("---\n{targets}\n---\n{body}\n"));
        self
    }

    /// Gives the last changeset a history.
    fn committed(mut self, message: &str) -> Self {
        let commit = |digit: &str| {
            Arc::new(Commit {
                sha: digit.repeat(10),
                author_name: "Ann".into(),
                author_email: "ann@example.com".into(),
                authored_at: Timestamp::UNIX_EPOCH,
                committed_at: Timestamp::UNIX_EPOCH,
                message: message.into(),
            })
        };
        let (introduced, last_updated) = (commit("a"), commit("b"));
        let provenance = Provenance {
            pull_request: introduced.pull_request(),
            introduced,
            last_updated,
            login: None,
            closes: Vec::new(),
        };
        self.provenance.insert(self.last_changeset().into(), provenance);
        self
    }

    fn last_changeset(&self) -> String {
        format!(".changeset/{}.md", self.changesets)
    }

    fn with<T>(&self, run: impl FnOnce(Context) -> T) -> T {
        let workspace = Workspace::load(&self.folder).unwrap();
        let plan = Plan::new(&workspace).unwrap();
        let now = "2026-05-20T08:30:00.5Z".parse().unwrap();
        run(Context { plan: &plan, provenance: &self.provenance, github: None, links: None, now })
    }

    fn entry(&self, id: &str) -> Entry {
        self.with(|context| {
            let mut entries = context.entries().unwrap().into_iter();
            entries.find(|entry| context.plan.workspace.id(entry.owner) == id).unwrap()
        })
    }

    /// A changelog that held `old`, once all the entries are in it.
    fn file(&self, old: Option<&str>) -> String {
        self.with(|context| {
            let entries = context.entries().unwrap();
            let (path, mut draft) = (RelativePath::new("CHANGELOG.md"), Draft::default());
            let source = old.map(|old| Arc::new(Source::new(path, old)));
            let entries: Vec<_> = entries.iter().collect();
            context.insert(&entries, path, source.as_ref()).unwrap().add_to(&mut draft);
            draft.finish().unwrap().iter().next().unwrap().1.text().unwrap().into_owned()
        })
    }
}

#[test]
fn every_shape_of_body_arrives_as_typed() {
    let repo = Repo::new("")
        .change("core: feat", "# Add streaming\n\n## Usage\n\n```sh\n# {{ x }} $1\n```")
        .change("core: feat", "A sentence that\nwraps.")
        .change("core: fix", "Twice")
        .change("core: patch", "Twice")
        .change("core: fix", "- one\n- two")
        .change("core: docs", "")
        .change("core: { bump: patch }", "Also\nwraps.\n\nMore.");
    assert_snapshot!(repo.entry("core").rendered(), @"
    ## core 1.1.0 (2026-05-20)

    ### 🚀 Feature

    - A sentence that wraps.

    #### Add streaming

    ##### Usage

    ```sh
    # {{ x }} $1
    ```

    ### 🐛 Fixed

    - Twice

    - one
    - two

    ### Changed

    #### Also wraps.

    More.
    ");
}

#[test]
fn a_dependent_names_what_moved_unless_a_note_explains_it() {
    let moved = || Repo::new("").change("core: major", "Break");
    assert_json_snapshot!(moved().change("app: fix", "Own").entry("app").notes(), @r#"
    {
      "title": "app 1.0.1 (2026-05-20)",
      "summary": [],
      "sections": [
        {
          "title": "🐛 Fixed",
          "collapsed": false,
          "entries": [
            "- Own"
          ]
        },
        {
          "title": "📦 Dependencies",
          "collapsed": false,
          "entries": [
            "- Updated `core` to 2.0.0"
          ]
        }
      ]
    }
    "#);
    let explained =
        |body| moved().change("app: { bump: patch, caused_by: core }", body).entry("app");
    assert!(explained("Adapt").rendered().ends_with(")\n\n### Changed\n\n- Adapt"));
    assert!(explained("").rendered().ends_with("- Updated `core` to 2.0.0"));
}

#[test]
fn context_lines_link_to_the_forge() {
    let repo =
        Repo::new(SOURCE).change("ui: fix", "Mend").committed("Mend (#7)\n\nFixes #1, see #2");
    assert_snapshot!(repo.entry("ui").rendered(), @"
    ## ui [1.0.1](https://github.com/o/r/releases/tag/ui/v1.0.1) (2026-05-20)

    ### 🐛 Fixed

    #### Mend

    _Owner:_ Ann
    _Review:_ [PR #7](https://github.com/o/r/pull/7)
    _Introduced in:_ [`aaaaaaa`](https://github.com/o/r/commit/aaaaaaaaaa)
    _Last updated in:_ [`bbbbbbb`](https://github.com/o/r/commit/bbbbbbbbbb)
    _Closed issues:_ [#1](https://github.com/o/r/issues/1)
    _Related issues:_ [#2](https://github.com/o/r/issues/2)
    ");
}

#[test]
fn the_first_template_with_all_its_values_is_used() {
    let repo = Repo::new(
        "[changelog]\ntemplates = ['- {{ summary }} ({{ introduced_commit }}, {{ closed_issues }})',\n\
         '#### {{ summary }} [{{ package }} {{ type }}]']",
    )
    .change("ui: fix", "Known")
    .committed("Closes #3")
    .change("ui: fix", "{{ version }}\nwraps")
    .change("ui: fix", "* No summary");
    assert_snapshot!(repo.entry("ui").rendered(), @"
    ## ui 1.0.1 (2026-05-20)

    ### 🐛 Fixed

    - Known (aaaaaaa, #3)

    * No summary

    #### {{ version }} wraps [ui fix]
    ");
}

#[test]
fn a_group_labels_its_members_and_they_share_its_notes() {
    let repo = Repo::new(&format!("{GROUP}changelog = 'CHANGELOG.md'"))
        .change("core: fix\nui: fix", "Both")
        .change("core: fix", "One")
        .change("sdk: feat", "All");
    assert_snapshot!(repo.entry("sdk").rendered(), @"
    ## 1.1.0 (2026-05-20)

    Release of the group `sdk`.

    ### 🚀 Feature

    - All

    ### 🐛 Fixed

    - **core**: One

    #### Both
    _Packages:_ _core_, _ui_
    ");
    assert_snapshot!(repo.entry("ui").rendered(), @"
    ## 1.1.0 (2026-05-20)

    ### 🚀 Feature

    - All

    ### 🐛 Fixed

    - Both
    ");
}

#[test]
fn include_keeps_a_note_only_if_all_its_members_are_listed() {
    let repo =
        Repo::new(&format!("{GROUP}changelog = {{ path = 'CHANGELOG.md', include = ['ui'] }}"))
            .change("core: fix\nui: fix", "Both");
    assert!(repo.entry("sdk").rendered().ends_with("see the changelogs of its packages."));
    assert!(
        repo.change("ui: fix", "One").entry("sdk").rendered().ends_with("Fixed\n\n- **ui**: One")
    );
}

#[test]
fn no_entry_is_blank() {
    let last_line = |config: &str, id| {
        let entry = Repo::new(config).change("core: fix", "Mend").entry(id);
        entry.rendered().lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line(GROUP, "ui"), "- Released `ui` 1.0.1 with the group `sdk`.");
    assert_eq!(
        last_line("[changelog.section_thresholds]\nignored = 20", "core"),
        "- Released `core` 1.0.1."
    );
    let message = format!("{GROUP}empty_update_message = '{{{{ [package, members, trigger] }}}}'");
    assert_eq!(last_line(&message, "ui"), "- ui, core, ui, version-group-synchronization");
}

#[test]
fn release_notes_lay_their_style_over_that_of_changelogs() {
    let repo = Repo::new(&format!(
        "{GROUP}[changelog]\nsection_thresholds.collapse = 30\n\
         [changelog.style]\nmetadata_style = 'omit'\npackage_label_style = 'badge'\n\
         package_bump_symbols = true\nsection_separator = 'thematic_break'\n\
         [changelog.release_notes]\nmetadata_style = 'inline'\npackage_label_placement = 'after_change'"
    ))
    .change("core: feat\nui: fix", "Add")
    .committed("Add")
    .change("ui: fix", "Mend");
    let notes = repo.with(|context| context.release_notes(|_| true).unwrap().remove(0).unwrap());
    assert_snapshot!(notes, @"
    Release of the group `sdk`.

    ### 🚀 Feature

    #### Add

    _Owner:_ Ann · _Introduced in:_ `aaaaaaa` · _Last updated in:_ `bbbbbbb`

    _Packages:_ 🟠 *core*, 🟢 *ui*

    ---

    <details>
    <summary><strong>🐛 Fixed</strong></summary>

    - 🟢 **ui**: Mend

    </details>
    ");
}

#[test]
fn titles_know_the_release() {
    let repo = Repo::new(&format!(
        "{SOURCE}{GROUP}release_title = '{{{{ [id, previous_version, time, datetime, changes_count, compare_url] }}}}'"
    ))
    .change("core: feat\nui: fix", "Add");
    let titles = repo.with(|context| {
        context
            .plan
            .targets
            .iter()
            .map(|target| context.titles(target).unwrap())
            .collect::<Vec<_>>()
    });
    insta::assert_debug_snapshot!(titles, @r#"
    [
        Titles {
            release: "sdk, 1.0.0, 08:30:00, 2026-05-20T08:30:00, 1, https://github.com/o/r/compare/v1.0.0...v1.1.0",
            changelog: "[1.1.0](https://github.com/o/r/releases/tag/v1.1.0) (2026-05-20)",
        },
        Titles {
            release: "app 1.0.1 (2026-05-20)",
            changelog: "app [1.0.1](https://github.com/o/r/releases/tag/app/v1.0.1) (2026-05-20)",
        },
    ]
    "#);
}

#[test]
fn owners_that_share_a_file_are_named() {
    let repo = Repo::new(&format!("[defaults]\nchangelog = 'CHANGELOG.md'\nchangelog_version_title = 'v{{{{ version }}}}'\n{GROUP}"))
        .change("ui: fix", "Mend");
    assert_snapshot!(repo.file(None), @"
    # Changelog

    This file lists the changes in each release.
    `mc` writes it from changesets.

    ## app v1.0.1

    ### 📦 Dependencies

    - Updated `core` to 1.0.1

    ## core v1.0.1

    ### Changed

    - Released `core` 1.0.1 with the group `sdk`.

    ## ui v1.0.1

    ### 🐛 Fixed

    - Mend
    ");
    let alone = Repo::new(
        "[defaults]\nchangelog = 'CHANGELOG.md'\nchangelog_version_title = '{{ version }}'",
    );
    assert!(alone.change("ui: fix", "Mend").entry("ui").rendered().starts_with("## ui 1.0.1\n"));
}

#[test]
fn an_entry_stands_between_blank_lines() {
    let repo =
        Repo::new("[defaults.changelog]\ninitial_header = '# {{ package }} in {{ package_path }}'")
            .change("ui: fix", "Mend");
    let entry = repo.entry("ui");
    for (old, new) in [
        ("", "# ui in p/ui\n\n@\n"),
        ("# Log", "# Log\n\n@\n"),
        ("# Log\n## 1.0.0", "# Log\n\n@\n\n## 1.0.0"),
        ("## 1.0.0\n", "@\n\n## 1.0.0\n"),
    ] {
        assert_eq!(repo.file(Some(old)), new.replace('@', entry.rendered()));
    }
}

#[test]
fn an_unknown_variable_is_reported_once_at_its_line() {
    let repo = Repo::new(
        "[defaults]\nrelease_title = '{{ verison }}'\nchangelog.initial_header = '{{ pakage }}'\n\
         [changelog]\ntemplates = ['{{ summary }}', '{{ sumary }}']",
    );
    assert_snapshot!(check(&Workspace::load(&repo.folder).unwrap()), @"
    error: monochange.toml:2: `release_title` has no variable named `verison`; did you mean `version`?
    error: monochange.toml:3: `initial_header` has no variable named `pakage`; did you mean `package`?
    error: monochange.toml:5: `templates` has no variable named `sumary`; did you mean `summary`?
    ");
}
