//! `mc diagnostics`: the targets and the history of changesets.

use serde_json::json;

use crate::repo::Repo;

#[test]
fn tells_where_a_changeset_came_from() {
    let repo = Repo::new().cargo("a", "1.0.0").changeset("tabs", "a: feat");
    let added = repo.commit("Add tabs (#7)\n\nFixes #3, see #4").git("rev-parse HEAD");
    repo.append(".changeset/tabs.md", "\nMore.\n").commit("Reword").changeset("new", "a: patch");

    let report = repo.untouched(|| repo.mc("diagnostics --format json").success().json());
    assert!(report["changesets"][0]["context"].is_null());
    let context = &report["changesets"][1]["context"];
    assert_eq!(context["introduced"]["commit"]["sha"], added.trim());
    assert_ne!(context["last_updated"]["commit"]["sha"], added.trim());
    assert_eq!(context["related_issues"][0]["relationship"], "closed_by_review_request");
    repo.mc("diagnostics").success().prints("a: minor, type feat").prints("Issues: #3, #4");
}

#[test]
fn finds_a_changeset_by_any_name_and_minds_only_its_faults() {
    let repo = Repo::new().cargo("a", "1.0.0").changeset("tabs", "a: feat").changeset("bad", "[");
    let names = "--changeset tabs --changeset tabs.md --changeset ./.changeset/tabs.md";
    let report = repo.mc(&format!("diagnostics --format json {names}")).success().json();
    assert_eq!(report["requested_changesets"], json!([".changeset/tabs.md"]));
    repo.mc("diagnostics --changeset tbas.md").failure().says("did you mean `tabs`");
    repo.mc("diagnostics --changeset bad").failure().says(".changeset/bad.md");
    repo.mc("diagnostics").failure().says(".changeset/bad.md");
}
