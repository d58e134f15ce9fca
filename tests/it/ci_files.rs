//! `mc init --provider`: `[source]`, and CI files whose commands exist.

use crate::repo::Repo;

const PROVIDERS: [&str; 4] = ["github", "gitlab", "gitea", "forgejo"];

fn crates() -> Repo {
    Repo::new().cargo("core", "1.0.0")
}

fn everything() -> Repo {
    crates()
        .npm("ui", "1.0.0")
        .write("pnpm-lock.yaml", "lockfileVersion: '9.0'\n")
        .dart("mobile", "1.0.0")
        .write("deno.json", r#"{"name": "@acme/edge", "version": "1.0.0"}"#)
        .write("pyproject.toml", "[project]\nname = \"tool\"\nversion = \"1.0.0\"\n")
        .write("go.mod", "module example.com/server\n")
}

/// The text of all the CI files.
fn init(repo: &Repo, provider: &str) -> String {
    let line = format!("init --provider {provider} --repo acme/widgets --format json");
    let written = repo.mc(&line).success().json();
    let files = written["ci_files"].as_array().unwrap().iter();
    files.map(|file| repo.read(file["path"].as_str().unwrap())).collect()
}

#[test]
fn the_source_comes_from_the_remote() {
    let cases = [
        ("github", "git@github.com:acme/widgets.git", "owner = \"acme\"\nrepo = \"widgets\"\n"),
        (
            "gitlab",
            "ssh://git@git.test:2222/a/b/c.git",
            "\"a/b\"\nrepo = \"c\"\nhost = \"git.test\"\n",
        ),
        ("gitea", "https://me:hunter2@git.test:3000/a/b/", "\"b\"\nhost = \"git.test:3000\"\n"),
    ];
    for (provider, url, end) in cases {
        let repo = crates();
        repo.git(&format!("remote add origin {url}"));
        repo.mc(&format!("init --provider {provider}")).success();
        let config = repo.read("monochange.toml");
        assert!(config.ends_with(end) && !config.contains("hunter2"), "{config}");
        repo.mc("validate").success();
    }
}

#[test]
fn without_a_remote_it_asks_for_the_repository() {
    let repo = crates();
    repo.untouched(|| {
        repo.mc("init --provider github").refused().says("--repo OWNER/NAME");
        repo.mc("init --provider github --repo widgets").refused().says("an owner and a name");
        repo.mc("init --provider gitlab --repo a/b --dry-run").success().prints(".gitlab-ci.yml");
    });
}

#[test]
fn another_default_branch_is_the_one_released() {
    let repo = crates();
    repo.git("checkout --quiet -b trunk");
    assert!(init(&repo, "github").contains("branches: [\"trunk\"]"));
    assert!(repo.read("monochange.toml").contains("base = \"trunk\""));
}

#[test]
fn a_config_is_added_to_and_a_workflow_is_replaced_only_with_force() {
    let config = "[package.core]\npath = \"crates/core\"\ntype = \"cargo\"\n";
    let repo = crates().config(config);
    init(&repo, "github");
    assert!(repo.read("monochange.toml").starts_with(&format!("{config}\n[source]\n")));

    repo.write(".github/workflows/release.yml", "mine");
    repo.mc("init --provider github").refused().says("release.yml` already exists");
    repo.mc("init --provider gitea").refused().says("another repository or provider");
    repo.mc("init --provider github --repo acme/widgets --force").success();
    assert!(repo.read(".github/workflows/release.yml").contains("mc tag-release"));
}

#[test]
fn only_the_ecosystems_present_are_set_up() {
    for provider in PROVIDERS {
        let [few, all] = [crates(), everything()].map(|repo| init(&repo, provider));
        for word in ["node", "pnpm install", "deno", "dart", "uv", "golang"] {
            let word = if word == "golang" && provider != "gitlab" { "setup-go" } else { word };
            assert!(all.contains(word) && !few.contains(word), "{provider}: {word}");
        }
    }
}

#[test]
fn every_command_line_parses() {
    let command = regex::Regex::new(r"(?m)(?:run: |- |if |\$\(|^ +)mc ([a-z][^|;\n]*)").unwrap();
    for provider in PROVIDERS {
        let repo = everything();
        let text = init(&repo, provider).replace("\"${labels[@]/#/--label=}\"", "--label=docs");
        let lines: Vec<_> = command.captures_iter(&text).map(|found| found[1].to_owned()).collect();
        assert!(lines.len() >= 8, "{provider}: {lines:?}");
        for line in lines {
            // Arguments are read in order, so a wrong one fails before the help is reached.
            repo.mc(&format!("{line} --help")).success().prints("Usage: mc");
        }
    }
}

#[test]
fn the_doctor_accepts_the_github_files_for_trusted_publishing() {
    let repo = everything();
    init(&repo, "github");
    for ecosystem in ["cargo", "npm", "deno", "python", "go", "dart"] {
        let workflow = if ecosystem == "dart" { "publish-dart" } else { "release" };
        let table = format!(
            "[ecosystems.{ecosystem}.publish.trusted_publishing]\nworkflow = \"{workflow}.yml\"\n"
        );
        repo.append("monochange.toml", &table);
    }
    let report = repo.commit("Start").mc("doctor --format json").success().json();
    assert_eq!(report["findings"], serde_json::json!([]));
}

#[test]
#[ignore = "needs .ci/tools"]
fn actionlint_accepts_the_github_files() {
    for repo in [Repo::new(), crates(), Repo::new().dart("mobile", "1.0.0"), everything()] {
        init(&repo, "github");
        repo.using("actionlint").tool("actionlint", "").success();
    }
}
