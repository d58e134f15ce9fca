//! `mc analyze` on a Dart package. The reader's rules are tested beside it.

use crate::repo::Repo;

#[test]
fn a_break_behind_an_export_needs_a_major() {
    let source = "dart/a/lib/src/client.dart";
    let repo =
        Repo::new().dart("a", "1.0.0").write("dart/a/lib/a.dart", "export 'src/client.dart';");
    repo.write(source, "class Client { void send({int? retries}) {} }")
        .commit("Start")
        .git("tag start");
    repo.write(source, "class Client { void send() {} }").changeset("it", "a: minor");
    repo.mc("analyze --from start --verify")
        .failure()
        .says("`a.dart::Client.send#retries` was removed");
    repo.changeset("it", "a: major").mc("analyze --from start --verify").success();
}
