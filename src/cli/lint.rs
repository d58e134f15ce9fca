//! `mc lint`: lists and explains the rules and presets of `mc check`.

use clap::{Arg, ArgMatches, Command};
use serde_json::{Value, json};

use super::{Reserved, arguments};
use crate::diagnostic::{Result, quoted};
use crate::lint::{Catalog, Preset, Rule, Topic};
use crate::steps::{Block, Page, Report, Session};

pub(super) const COMMAND: Reserved = Reserved { command, run };

fn command() -> Command {
    let id = Arg::new("id").value_name("ID").required(true).help("A rule or a preset");
    arguments::family("lint", "List and explain the rules of `mc check`").subcommands([
        Command::new("list").about("List the rules and the presets").arg(arguments::format()),
        Command::new("explain").about("Explain a rule or a preset").args([id, arguments::format()]),
    ])
}

fn run(session: &mut Session, matches: &ArgMatches) -> Result<()> {
    let (_, matches) = matches.subcommand().expect("a subcommand is required");
    session.output.format = arguments::chosen_format(matches);
    match matches.try_get_one::<String>("id").ok().flatten() {
        Some(id) => session.output.add("topic", &Topic::find(id)?),
        None => session.output.add("catalog", &Catalog::new()),
    }
    Ok(())
}

impl Report for Catalog {
    fn page(&self) -> Page {
        let rules = self.rules.iter().map(|rule| {
            [
                quoted([rule.id]),
                if rule.is_fixable() { "yes" } else { "" }.into(),
                rule.summary.into(),
            ]
        });
        let presets =
            self.presets.iter().map(|preset| [quoted([preset.id]), preset.summary.into()]);
        Page::default().table(["Rule", "Fix", "Reports"], rules).table(["Preset", "Does"], presets)
    }
}

impl Report for Topic {
    fn page(&self) -> Page {
        match self {
            Self::Rule(rule) => rule_page(rule),
            Self::Preset(preset) => preset_page(preset),
        }
    }
}

fn rule_page(rule: &Rule) -> Page {
    let options = rule.options.iter().map(|option| {
        let default = match option.default_value() {
            Value::Null => String::new(),
            value => quoted([value]),
        };
        [quoted([option.name]), option.takes(), default, option.about.into()]
    });
    let presets = match rule.presets().as_slice() {
        [] => "No preset turns it on.".into(),
        presets => format!("Presets: {}.", quoted(presets)),
    };
    Page::default()
        .line(quoted([rule.id]))
        .line(format!("{}.", rule.summary))
        .line(rule.explanation.trim())
        .line(presets)
        .table(["Option", "Takes", "Default", "Meaning"], options)
        .line("Reported:")
        .block(Block::Verbatim(rule.bad.into()))
        .line("Accepted:")
        .block(Block::Verbatim(rule.good.into()))
}

fn preset_page(preset: &Preset) -> Page {
    let rules = preset.members().map(|member| {
        let options =
            member.options.iter().map(|(name, value)| format!("{name} = {}", json!(value)));
        [quoted([&member.id]), member.level.as_str().into(), quoted(options)]
    });
    Page::default()
        .line(quoted([preset.id]))
        .line(format!("{}.", preset.summary))
        .table(["Rule", "Level", "Options"], rules)
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;
    use crate::cli::render::markdown;

    const INTRO: &str = "# Lint rules\n\n\
        <!-- Generated from src/lint/. To refresh: UPDATE_DOCS=1 cargo test rule_reference -->\n\n\
        The rules and presets of [`mc check`](check.md). `mc lint explain ID` prints one of them.\n\n";

    #[test]
    fn the_rule_reference_is_current() {
        let catalog = Catalog::new();
        let rules = catalog.rules.iter().copied().map(Topic::Rule);
        let topics = rules.chain(catalog.presets.iter().map(Topic::Preset));
        let page = topics.fold(format!("{INTRO}{}", markdown(&catalog.page())), |page, topic| {
            page + "\n## " + &markdown(&topic.page())
        });
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/lint-rules.md");
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(path, &page).unwrap();
        }
        assert!(
            fs::read_to_string(path).unwrap().lines().eq(page.lines()),
            "docs/lint-rules.md is stale: run `UPDATE_DOCS=1 cargo test rule_reference`"
        );
    }
}
