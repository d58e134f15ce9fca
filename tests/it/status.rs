//! `mc status`: what the next release would do, and why.

use insta::assert_snapshot;

use crate::repo::Repo;

#[test]
fn gives_the_reason_for_each_version() {
    let repo = Repo::new()
        .cargo("core", "1.0.0")
        .cargo("client", "0.3.0")
        .cargo("app", "2.0.0")
        .cargo_dependency("client", "core", "1.0.0")
        .cargo_dependency("app", "client", "0.3.0")
        .npm("@acme/ui", "4.1.0")
        .dart("mobile", "1.4.2+37")
        .changeset("streams", "core: minor\nmobile: fix")
        .changeset("guide", "'@acme/ui': docs")
        .commit("Start");
    assert_snapshot!(repo.untouched(|| repo.mc("status").success()));
}

#[test]
fn succeeds_when_nothing_is_pending() {
    assert_snapshot!(Repo::new().cargo("core", "1.0.0").mc("status").success());
}

#[test]
fn names_the_group_that_moved_a_package() {
    let repo = Repo::new()
        .cargo("core", "1.0.0")
        .npm("web", "1.2.0")
        .config("[group.sdk]\npackages = [\"core\", \"web\"]\n")
        .changeset("streams", "core: minor");
    assert_snapshot!(repo.mc("status").success());
}
