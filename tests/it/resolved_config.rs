//! `mc step:config`: the config with the values that are in force.

use serde_json::json;

use crate::repo::Repo;

#[test]
fn has_the_shape_of_the_file_and_lists_what_was_discovered() {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").config(
        "defaults.changelog = '{{ path }}/NEWS.md'
         ecosystems.cargo.lockfile_commands = [{ command = 'true', shell = 'bash' }]
         group.g = { packages = [{ name = 'b' }], changelog = { path = 'G.md', include = 'group-only' } }
         cli.go = { inputs = [{ name = 'n', type = 'string', default = 1 }], steps = [{ type = 'Validate' }] }",
    );
    let config = repo.mc("step:config --format json").success().json();
    assert_eq!(config["package"]["a"]["changelog"]["path"], "crates/a/NEWS.md");
    assert_eq!(config["group"]["g"]["packages"], json!(["b"]));
    assert_eq!(config["group"]["g"]["changelog"]["include"], "group-only");
    assert_eq!(config["ecosystems"]["cargo"]["lockfile_commands"][0]["shell"], "bash");
    assert_eq!(config["cli"]["go"]["inputs"][0]["default"], 1);

    // What is printed is itself a config, and one that means the same.
    let again = repo.config(&toml::to_string(&config).unwrap()).mc("step:config --format json");
    assert_eq!(again.success().json(), config);
    repo.mc("step:config").success().prints("[package.a.changelog]");
}
