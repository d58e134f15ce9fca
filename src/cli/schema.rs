//! `mc schema`: joins what the config, the workflows and the linter each know of `monochange.toml`.

use clap::{ArgMatches, Command};
use schemars::{JsonSchema, Schema};
use serde_json::json;

use super::{Reserved, arguments};
use crate::config::{self, Config};
use crate::diagnostic::Result;
use crate::steps::{Block, Page, Report, Session, Workflow};
use crate::{lint, schema};

pub(super) const COMMAND: Reserved = Reserved {
    command: || {
        Command::new("schema")
            .about("Print the JSON Schema of monochange.toml, for editors")
            .arg(arguments::format())
    },
    run,
};

#[expect(clippy::unnecessary_wraps, reason = "every command has this signature")]
fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    session.output.format = arguments::chosen_format(matches);
    session.output.add("schema", &whole());
    Ok(())
}

fn whole() -> Schema {
    let mut generator = schema::generator();
    let mut root = Config::json_schema(&mut generator).to_value();
    root["$schema"] = json!(generator.settings().meta_schema);
    root["title"] = config::FILE.into();
    root["properties"]["cli"] = Workflow::schema(&mut generator);

    let mut definitions = generator.take_definitions(false);
    for (key, name, schema) in [
        ("use", "LintPresets", lint::schema::presets()),
        ("rules", "LintRules", lint::schema::rules()),
    ] {
        for table in ["Lints", "LintScope"] {
            definitions[table]["properties"][key] = json!({
                "description": schema["description"],
                "$ref": format!("#/definitions/{name}"),
            });
        }
        definitions.insert(name.into(), schema);
    }
    root["definitions"] = definitions.into();

    let mut root = Schema::try_from(root).expect("the root is an object");
    generator.transforms_mut().for_each(|transform| transform.transform(&mut root));
    root
}

impl Report for Schema {
    fn page(&self) -> Page {
        Page::default().block(Block::Verbatim(format!("{:#}\n", json!(self))))
    }
}
