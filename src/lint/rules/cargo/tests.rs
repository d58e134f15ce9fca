//! Whatever the layout, fixes keep the meaning and the comments, and settle.

use std::collections::BTreeMap;
use std::fmt::Write;

use proptest::prelude::*;
use toml::{Table, Value};

use crate::lint::{self, Filter};
use crate::workspace::Sandbox;

const APP: &str = "crates/app/Cargo.toml";
const TABLES: [&str; 3] = ["dependencies", "build-dependencies", "target.'cfg(unix)'.dependencies"];

#[derive(Clone, Debug)]
struct Written {
    name: &'static str,
    table: usize,
    /// Inline, dotted, or under a header.
    form: u8,
    fields: Vec<String>,
    commented: bool,
}

fn dependency(name: &'static str) -> impl Strategy<Value = Written> {
    let optional = vec!["features = [\n  'x',\n]", "default-features = false", "optional = true"];
    let fields =
        (prop::sample::subsequence(optional, 0..=3), prop::sample::select(vec!["1.0.0", "=1.0.0"]))
            .prop_map(move |(fields, range)| {
                let path = name.starts_with("own").then(|| format!("path = '../{name}'"));
                fields
                    .into_iter()
                    .map(String::from)
                    .chain(path)
                    .chain([format!("version = '{range}'")])
                    .collect::<Vec<_>>()
            });
    (0..TABLES.len(), 0..3_u8, fields.prop_shuffle(), any::<bool>()).prop_map(
        move |(table, form, fields, commented)| Written { name, table, form, fields, commented },
    )
}

fn manifest(dependencies: &[Written]) -> String {
    let mut text = "[package]\nname = 'app'\nversion = '1.0.0'\n".to_owned();
    for (index, table) in TABLES.iter().enumerate() {
        let mut inside: Vec<_> =
            dependencies.iter().filter(|written| written.table == index).collect();
        inside.sort_by_key(|written| written.form == 2);
        writeln!(text, "\n[{table}]").unwrap();
        for Written { name, form, fields, commented, .. } in inside {
            let lines: Vec<_> = match form {
                0 => vec![format!("{name} = {{ {} }}", fields.join(", "))],
                1 => fields.iter().map(|field| format!("  {name}.{field}")).collect(),
                _ => [format!("[{table}.{name}]")].into_iter().chain(fields.clone()).collect(),
            };
            for line in lines {
                let id = text.len();
                if *commented {
                    writeln!(text, "# above {id}\n{line} # behind {id}")
                } else {
                    writeln!(text, "{line}")
                }
                .unwrap();
            }
        }
    }
    text
}

/// Every dependency as Cargo would see it, but for where its path starts.
fn meaning(app: &str, root: &str) -> BTreeMap<(usize, String), BTreeMap<String, Value>> {
    let (app, root): (Table, Table) = (app.parse().unwrap(), root.parse().unwrap());
    let tables = [
        &app["dependencies"],
        &app["build-dependencies"],
        &app["target"]["cfg(unix)"]["dependencies"],
    ];
    let mut all = BTreeMap::new();
    for (index, table) in tables.into_iter().enumerate() {
        for (name, own) in table.as_table().unwrap() {
            let mut fields = BTreeMap::from([("default-features".to_owned(), Value::from(true))]);
            let shared = own.get("workspace").map(|_| &root["workspace"]["dependencies"][name]);
            fields.extend(
                shared.into_iter().chain([own]).flat_map(|value| value.as_table().unwrap().clone()),
            );
            fields.remove("workspace");
            if let Some(Value::String(path)) = fields.get_mut("path") {
                *path = path.replace("../", "crates/");
            }
            all.insert((index, name.clone()), fields);
        }
    }
    all
}

fn comments(text: &str) -> Vec<&str> {
    let mut comments: Vec<_> =
        text.lines().filter_map(|line| Some(line.split_once('#')?.1)).collect();
    comments.sort_unstable();
    comments
}

proptest! {
    #![proptest_config(crate::seeded::cases(64))]

    #[test]
    fn fixes_change_only_the_layout(
        dependencies in Vec::from(["zed", "own-a", "log", "own-b", "abc"].map(dependency)).prop_shuffle(),
        newline in prop::sample::select(vec!["\n", "\r\n"]),
        ended in any::<bool>(),
    ) {
        let style = |text: &str| if ended { text } else { text.trim_end() }.replace('\n', newline);
        let (app, root) = (style(&manifest(&dependencies)), style("[workspace]\nmembers = ['crates/*'] # all\n"));
        let mut sandbox = Sandbox::new().cargo("own-a", Some("1.0.0"), "").cargo("own-b", Some("1.0.0"), "").file(APP, &app).file("Cargo.toml", &root);
        let fixed = lint::fix(&sandbox.read(), &Filter::default()).unwrap();
        let mut after = BTreeMap::new();
        for (path, edit) in fixed.edits.iter() {
            let text = edit.text().unwrap().into_owned();
            prop_assert_eq!(text.matches('\n').count(), text.matches(newline).count());
            sandbox = sandbox.file(path.as_str(), &text);
            after.insert(path.as_str(), text);
        }
        prop_assert_eq!(meaning(&after[APP], &after["Cargo.toml"]), meaning(&app, &root));
        prop_assert_eq!(comments(&after[APP]), comments(&app));
        prop_assert_eq!(comments(&after["Cargo.toml"]), comments(&root));
        prop_assert!(fixed.findings.iter().all(|left| left.rule_id == "cargo/required-package-fields"));
        prop_assert!(lint::fix(&sandbox.read(), &Filter::default()).unwrap().edits.is_empty());
    }
}
