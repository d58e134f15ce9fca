//! What each package is taken for, in every ecosystem.

use crate::repo::Repo;

/// The type, a piece of manifest, and files with their text.
type Case<'a> = (&'a str, &'a str, &'a [(&'a str, &'a str)]);

/// `id type` for each package.
fn types(repo: &Repo) -> Vec<String> {
    let found = repo.mc("discover --format json").success().json();
    let line = |package: &serde_json::Value| {
        ["name", "artifact_type"].map(|key| package[key].as_str().unwrap()).join(" ")
    };
    found["packages"].as_array().unwrap().iter().map(line).collect()
}

/// Makes a package of each case. `template` is its manifest, with `NAME` and `MORE` to fill in.
#[track_caller]
fn detects(manifest: &str, template: &str, cases: &[Case]) {
    let repo = Repo::new();
    let mut expected = Vec::new();
    for (index, (artifact_type, more, files)) in cases.iter().enumerate() {
        let name = format!("p{index:02}");
        let text = template.replace("NAME", &name).replace("MORE", more);
        repo.write(&format!("{name}/{manifest}"), text);
        for (path, text) in *files {
            repo.write(&format!("{name}/{}", path.replace("NAME", &name)), text);
        }
        expected.push(format!("{name} {artifact_type}"));
    }
    assert_eq!(types(&repo), expected);
}

#[test]
fn cargo() {
    let (lib, main) = (("src/lib.rs", ""), ("src/main.rs", "fn main() {}"));
    detects(
        "Cargo.toml",
        "[package]\nname = 'NAME'\nversion = '1.0.0'\nMORE",
        &[
            ("library", "[dependencies]\naxum = '1'", &[lib]),
            ("library", "[lib]\npath = 'ffi.rs'\ncrate-type = ['cdylib']", &[]),
            ("library", "autobins = false", &[lib, main]),
            ("cli", "[dev-dependencies]\naxum = '1'", &[main]),
            ("cli", "[[bin]]\nname = 'x'\npath = 'x.rs'", &[]),
            ("cli", "", &[("src/main.rs", "// use axum::Router;\nuse crate::warp::Drive;")]),
            ("cli", "", &[("src/bin/x/main.rs", "\"unclosed")]),
            ("application", "", &[("src/main.rs", "#[actix_web::main]\nasync fn main() {}")]),
            ("application", "", &[("src/bin/x.rs", "#[macro_use] extern crate rocket;")]),
            ("application", "[dependencies]\nweb = { package = 'warp', version = '1' }", &[main]),
            ("lsp", "[dependencies]\ntower-lsp = '1'", &[main]),
            ("mcp", "[dependencies]\naxum = '1'\nrmcp = '1'", &[main]),
            ("mixed", "", &[lib, main]),
            ("mixed", "[lib]", &[("src/bin/x.rs", "")]),
        ],
    );
}

#[test]
fn npm() {
    detects(
        "package.json",
        r#"{ "name": "NAME", "version": "1.0.0", MORE }"#,
        &[
            ("library", r#""main": "i.js", "dependencies": { "express": "1" }"#, &[]),
            ("library", r#""dependencies": { "express": "1" }"#, &[("index.js", "")]),
            (
                "library",
                r#""peerDependencies": {"vue": "1"}, "devDependencies": {"vue": "1"}"#,
                &[],
            ),
            ("library", r#""typings": "i.d.ts", "dependencies": { "react-dom": "1" }"#, &[]),
            ("cli", r#""bin": { "x": "./x.js" }, "main": "x.js""#, &[]),
            ("mixed", r#""bin": "x.js", "exports": { ".": { "import": "./i.js" } }"#, &[]),
            ("application", r#""dependencies": { "next": "1" }"#, &[]),
            ("application", r#""devDependencies": { "@sveltejs/kit": "1" }"#, &[]),
            ("application", r#""type": "module""#, &[("index.html", "")]),
            (
                "application",
                r#""main": "i.js", "scripts": { "start": "node ." }, "dependencies": {"koa": "1"}"#,
                &[],
            ),
            ("lsp", r#""bin": "x.js", "dependencies": { "vscode-languageserver": "1" }"#, &[]),
            ("mcp", r#""bin": "x.js", "dependencies": { "@modelcontextprotocol/sdk": "1" }"#, &[]),
        ],
    );
}

#[test]
fn deno() {
    let main = r#""exports": "./main.ts""#;
    detects(
        "deno.json",
        r#"{ "name": "NAME", "version": "1.0.0", MORE }"#,
        &[
            ("library", main, &[("main.ts", "export const a = 1;")]),
            ("cli", main, &[("main.ts", "if (import.meta.main) run();")]),
            ("application", main, &[("main.ts", "Deno.serve(handle);")]),
            ("application", r#""imports": { "oak": "jsr:@oak/oak@^17" }"#, &[("main.ts", "")]),
            ("mcp", r#""tasks": {}"#, &[("main.ts", "import 'npm:@modelcontextprotocol/sdk@1';")]),
            ("mixed", r#""exports": { ".": "./mod.ts", "./cli": "./cli.ts" }"#, &[("cli.ts", "")]),
        ],
    );
}

#[test]
fn dart() {
    let flutter = "dependencies:\n  flutter:\n    sdk: flutter\n";
    detects(
        "pubspec.yaml",
        "name: NAME\nversion: 1.0.0\nMORE",
        &[
            ("library", flutter, &[("lib/NAME.dart", "")]),
            ("application", flutter, &[("lib/main.dart", ""), ("lib/app.dart", "")]),
            ("application", flutter, &[("lib/main_production.dart", "")]),
            ("application", "dependencies:\n  dart_frog: any\n", &[("routes/api/index.dart", "")]),
            ("application", "dependencies:\n  shelf: any\n", &[("bin/server.dart", "")]),
            ("cli", "", &[("bin/x.dart", ""), ("lib/src/x.dart", "")]),
            ("mcp", "dependencies:\n  dart_mcp: any\n", &[("bin/x.dart", "")]),
            ("mixed", "executables:\n  x:\n", &[("lib/NAME.dart", "")]),
        ],
    );
}

#[test]
fn python() {
    detects(
        "pyproject.toml",
        "[project]\nname = 'NAME'\nversion = '1.0.0'\nMORE",
        &[
            ("library", "dependencies = ['Django>=5']", &[("NAME/__init__.py", "")]),
            ("application", "dependencies = ['Django>=5']", &[("manage.py", "")]),
            ("application", "dependencies = ['fastapi']", &[("src/NAME/main.py", "")]),
            ("cli", "scripts.x = 'x:main'\noptional-dependencies.web = ['flask']", &[]),
            ("cli", "", &[("src/NAME/__main__.py", "")]),
            ("lsp", "scripts.x = 'x:main'\ndependencies = ['pygls']", &[]),
            ("mcp", "dependencies = ['mcp[cli]']", &[("server.py", "")]),
            ("mixed", "scripts.x = 'x:main'", &[("src/NAME/py.typed", "")]),
        ],
    );
}

#[test]
fn go() {
    let (lib, main) = (("x.go", "// Package x.\npackage x\n"), ("main.go", "package main\n"));
    detects(
        "go.mod",
        "module NAME\nMORE\n",
        &[
            ("library", "", &[lib, ("gen.go", "//go:build ignore\n\npackage main\n")]),
            ("library", "", &[lib, ("magefile.go", "//go:build mage\n\npackage main\n")]),
            ("cli", "require github.com/gorilla/mux v1.0.0 // indirect", &[main]),
            ("application", "require github.com/labstack/echo/v4 v4.0.0", &[main]),
            ("application", "", &[("cmd/x/x.go", "package main\nvar _ = http.ListenAndServe")]),
            ("mcp", "require github.com/mark3labs/mcp-go v0.1.0", &[main]),
            ("mixed", "", &[lib, ("cmd/x/main.go", "package main\n")]),
        ],
    );
}

#[test]
fn the_config_overrules_detection() {
    let repo = Repo::new().cargo("a", "1.0.0").cargo("b", "1.0.0").cargo("c", "1.0.0").config(
        "defaults = { package_type = 'cargo', artifact_type = 'cli' }
        package.a = { path = 'crates/a', artifact_type = 'lsp' }
        package.b.path = 'crates/b'
        package.c.path = 'crates/c'
        group.web = { packages = ['a', 'b'], artifact_type = 'application' }",
    );
    assert_eq!(types(&repo), ["a lsp", "b application", "c cli"]);
    repo.config("defaults.artifact_type = 'libary'").mc("validate").failure().says("`library`");
}
