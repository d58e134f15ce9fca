//! `mc schema`: it describes every key, and a real validator judges configs by it as `mc` does.

use serde_json::Value;

use crate::manual::{config_examples, project, read};
use crate::repo::{Repo, tool_folder};

/// For each config, what ajv finds wrong with it.
fn judged(configs: &[String]) -> Vec<Option<String>> {
    let repo = Repo::without_git().using("node");
    let tables: Vec<toml::Table> = configs.iter().map(|text| text.parse().unwrap()).collect();
    repo.write("schema.json", repo.mc("schema").success().stdout)
        .write("configs.json", serde_json::to_string(&tables).unwrap());
    let script =
        [project("tests/it/schema.mjs"), tool_folder("openapi").with_file_name("node_modules")];
    let run = repo.tool("node", "").args(script).args(["schema.json", "configs.json"]);
    serde_json::from_value(run.success().json()).unwrap()
}

#[test]
fn every_key_has_a_description() {
    fn undescribed(schema: &Value, path: &str, found: &mut Vec<String>) {
        for (key, value) in schema["properties"].as_object().into_iter().flatten() {
            // The keys of these are names from an enum, and their table says what they hold.
            let is_name = path.ends_with("/ecosystems") || path.ends_with("/templates");
            if !is_name && !value["description"].is_string() {
                found.push(format!("{path}/{key}"));
            }
        }
        for item in schema.as_array().into_iter().flatten() {
            undescribed(item, path, found);
        }
        for (key, value) in schema.as_object().into_iter().flatten() {
            undescribed(value, &format!("{path}/{key}"), found);
        }
    }
    let mut found = Vec::new();
    undescribed(&Repo::without_git().mc("schema").success().json(), "", &mut found);
    assert_eq!(found, [""; 0], "give each of these fields a doc comment");
}

#[test]
#[ignore = "needs .ci/tools"]
fn sound_configs_pass() {
    let mut configs: Vec<_> = config_examples().into_iter().map(|block| block.text).collect();
    configs.extend(
        ["monochange.toml", "fixtures/sample/monochange.toml", "src/steps/defaults.toml"].map(read),
    );
    let changesets =
        r#"{"fixed": [["a", "b"]], "ignore": ["c"], "access": "public", "baseBranch": "trunk"}"#;
    let npm = || Repo::new().npm("a", "1.0.0").npm("b", "1.0.0").npm("c", "1.0.0");
    for repo in [
        Repo::new(),
        npm().cargo("core", "1.0.0").dart("mobile", "1.0.0"),
        npm().write(".changeset/config.json", changesets),
    ] {
        repo.mc("init --provider github --repo acme/widgets").success();
        configs.push(repo.read("monochange.toml"));
        // This has every key that has a default.
        configs.push(repo.mc("step:config").success().stdout);
    }
    for (config, fault) in configs.iter().zip(judged(&configs)) {
        assert_eq!(fault, None, "{config}");
    }
}

#[test]
#[ignore = "needs .ci/tools"]
fn the_schema_and_mc_agree() {
    let sound = [
        "ecosystems.flutter.enabled = true",
        "ecosystems.npm.publish = { access = 'private', trusted_publishing = true }",
        "changelog.style.sectionSeparator = 'none'",
        "defaults.versioned_files = [{ path = 'a.yml', format = 'yml', fields = ['v'] }]",
        "defaults.extra_changelog_sections.ux = { name = 'UX', types = ['ux'] }",
        "group.g = { packages = [{ name = 'core' }], tag = true }",
        "lints.rules.'changesets/types/feat' = 'warning'",
        "cli.x.steps = [{ type = 'PrepareRelease', when = 1, inputs = { allow-empty = true } }]",
        "cli.x = { inputs = [{ name = 'n', type = 'string', default = 3 }], steps = [{ type = 'Validate' }] }",
    ];
    let faulty = [
        "defualts.tag = true",
        "defaults.tagg = true",
        "defaults.tag = 'yes'",
        "defaults.changelog = { pth = 'NEWS.md' }",
        "package.core = { type = 'cargo' }",
        "policy.preset = 'changesets'",
        "ecosystems.nmp.enabled = true",
        "ecosystems.npm.publish.trusted_publishing.workflw = 'release.yml'",
        "changesets.templates.libary = 'Hello'",
        "source.owner = 'acme'",
        "lints.use = ['cargo/recomended']",
        "lints.rules.'cargo/sorted' = 'error'",
        "lints.rules.'cargo/sorted-dependencies' = 'warn'",
        "lints.scopes = [{ rules.'changesets/bump/major'.required_section = [] }]",
        "cli.x = { help = 'Go', steps = [{ type = 'Validate' }] }",
        "cli.x.steps = [{ type = 'Validat' }]",
        "cli.x.steps = [{ type = 'Command' }]",
        "cli.x.steps = [{ type = 'Validate', command = 'ls' }]",
        "cli.x.steps = [{ type = 'PrepareRelease', inputs = { dif = true } }]",
    ];
    let configs: Vec<_> = sound.iter().chain(&faulty).map(ToString::to_string).collect();
    let repo = Repo::new().cargo("core", "1.0.0").write("a.yml", "v: 1.0.0\n");
    for (config, fault) in configs.iter().zip(judged(&configs)) {
        let is_sound = sound.contains(&config.as_str());
        assert_eq!(fault.is_none(), is_sound, "{config}: {fault:?}");
        let output = repo.config(config).mc("check").command.output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(!said.contains("monochange.toml"), is_sound, "{config}: {said}");
    }
}
