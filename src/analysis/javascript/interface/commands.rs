//! The commands and flags of commander, yargs, `parseArgs` and their kin.

use std::collections::{BTreeMap, HashSet};

use oxc_ast::ast::Expression;
use relative_path::RelativePathBuf;

use super::super::parse::{arguments, elements, properties, property, string, strings};
use super::add;
use super::calls::Call;
use super::objects::{Id, Nesting, Object, Objects};
use super::variables::Variables;
use crate::analysis::surface::{Category, Key, Surface};

/// Beside `command`, one of these makes an object a command of yargs.
const MODULE_KEYS: [&str; 5] = ["builder", "desc", "describe", "description", "handler"];

#[derive(Default)]
pub(super) struct Commands {
    declared: BTreeMap<Id, Command>,
    parts: Vec<Part>,
    flags: Vec<(Id, String, RelativePathBuf)>,
    /// The objects that are asked to parse, and so stand for the whole program.
    programs: Vec<Id>,
}

struct Command {
    /// Empty for one that runs by default.
    name: String,
    aliases: Vec<String>,
    file: RelativePathBuf,
}

/// A subcommand, or the builder that gives a command its flags.
struct Part {
    parent: Id,
    child: Id,
    /// Where it was added as a subcommand.
    added_in: Option<RelativePathBuf>,
}

impl Commands {
    /// `new Command()`, which may get its name later.
    pub(super) fn create(&mut self, variables: &mut Variables, given: &[&Expression]) -> Id {
        let id = variables.add(Object::Plain);
        self.name(variables, id, given.first().map_or(vec![""], |name| strings(name)));
        id
    }

    /// Returns the command that those chained to the call are about, if that is another.
    pub(super) fn call(
        &mut self,
        variables: &mut Variables,
        call: &Call,
        is_yargs: bool,
    ) -> Option<Id> {
        let &Call { receiver, method, given } = call;
        match (method, given) {
            ("command", [usage, rest @ ..]) if !strings(usage).is_empty() => {
                let id = variables.add(Object::Plain);
                self.name(variables, id, strings(usage));
                self.subcommand(variables, receiver, id);
                if !is_yargs {
                    return Some(id);
                }
                self.builder(variables, id, rest.get(1)?);
            }
            ("command" | "addCommand", [commands, ..]) => {
                for command in elements(commands) {
                    let id = variables.value(command);
                    self.subcommand(variables, receiver, id);
                }
            }
            ("name", [name]) if self.declared.remove(&receiver).is_some() => {
                self.name(variables, receiver, strings(name));
            }
            ("alias" | "aliases", [aliases]) => self.alias(receiver, aliases),
            ("parse" | "parseAsync", _) => self.programs.push(receiver),
            ("option" | "options", [table @ Expression::ObjectExpression(_), ..]) => {
                self.flag_table(variables, receiver, table);
            }
            ("option" | "requiredOption" | "globalOption" | "addOption", [first, rest @ ..]) => {
                let usage = string(first).or_else(|| constructed_with(first))?;
                if usage.starts_with('-') {
                    let flags = usage.split([' ', ',', '|', '=']).filter(|it| it.starts_with('-'));
                    self.flags.extend(flags.map(|it| (receiver, it.into(), variables.file.into())));
                } else {
                    self.flag(variables, receiver, usage, rest.first().copied());
                }
            }
            _ => {}
        }
        None
    }

    /// Reads an object that may be a command of yargs.
    pub(super) fn literal(&mut self, variables: &mut Variables, object: &Expression) {
        let Some(usage) = property(object, "command") else { return };
        if MODULE_KEYS.iter().any(|key| property(object, key).is_some()) {
            let id = variables.value(object);
            self.name(variables, id, strings(usage));
            if let Some(aliases) = property(object, "aliases") {
                self.alias(id, aliases);
            }
            if let Some(builder) = property(object, "builder") {
                self.builder(variables, id, builder);
            }
        }
    }

    /// Reads an export of a `module` that may be a command of yargs.
    pub(super) fn export(
        &mut self,
        variables: &mut Variables,
        module: Id,
        name: &str,
        value: &Expression,
    ) {
        match name {
            "command" => {
                self.name(variables, module, strings(value));
                let child = variables.variable("builder");
                self.parts.push(Part { parent: module, child, added_in: None });
            }
            "aliases" => self.alias(module, value),
            "builder" => self.flag_table(variables, module, value),
            _ => {}
        }
    }

    /// Node's takes `options`, and Deno's a list of names for each type.
    pub(super) fn parse_args(&mut self, variables: &mut Variables, settings: &Expression) {
        let program = variables.add(Object::Plain);
        if let Some(table) = property(settings, "options") {
            self.flag_table(variables, program, table);
        }
        let lists = ["string", "boolean"].into_iter().filter_map(|key| property(settings, key));
        for name in lists.flat_map(strings) {
            self.flag(variables, program, name, None);
        }
    }

    /// The first of `usages`, such as `build <dir>`, has the name, and the others have aliases.
    fn name(&mut self, variables: &Variables, id: Id, usages: Vec<&str>) {
        let mut names = usages.into_iter().map(|usage| {
            let words = usage.split(' ').take_while(|it| !it.starts_with(['<', '[', '$', '*']));
            words.collect::<Vec<_>>().join(" ")
        });
        if let Some(name) = names.next() {
            let command = Command { name, aliases: names.collect(), file: variables.file.into() };
            self.declared.insert(id, command);
        }
    }

    fn alias(&mut self, id: Id, aliases: &Expression) {
        if let Some(command) = self.declared.get_mut(&id) {
            command.aliases.extend(strings(aliases).into_iter().map(String::from));
        }
    }

    fn subcommand(&mut self, variables: &Variables, parent: Id, child: Id) {
        self.parts.push(Part { parent, child, added_in: Some(variables.file.into()) });
    }

    fn builder(&mut self, variables: &mut Variables, command: Id, builder: &Expression) {
        self.flag_table(variables, command, builder);
        self.parts.push(Part { parent: command, child: variables.value(builder), added_in: None });
    }

    fn flag_table(&mut self, variables: &Variables, command: Id, table: &Expression) {
        if let Expression::ObjectExpression(table) = table.get_inner_expression() {
            properties(table).for_each(|(name, it)| self.flag(variables, command, &name, Some(it)));
        }
    }

    fn flag(
        &mut self,
        variables: &Variables,
        command: Id,
        name: &str,
        settings: Option<&Expression>,
    ) {
        let others = ["alias", "short"].into_iter().filter_map(|key| property(settings?, key));
        for name in std::iter::once(name).chain(others.flat_map(strings)) {
            let dashes = if name.chars().count() == 1 { "-" } else { "--" };
            self.flags.push((command, format!("{dashes}{name}"), variables.file.into()));
        }
    }

    pub(super) fn add_to(&self, surface: &mut Surface, objects: &Objects) {
        let nesting = self.nesting(surface, objects);
        let mut list = |category, words: Vec<&str>, file| {
            let name = words.iter().flat_map(|it| it.split_whitespace()).collect::<Vec<_>>();
            add(&mut surface.root, category, name.join(" "), file);
        };
        for (&id, command) in &self.declared {
            for path in nesting.paths(id) {
                let Some((_, above)) = path.split_last() else { continue };
                let names = std::iter::once(&command.name).chain(&command.aliases);
                for name in names.filter(|name| !name.is_empty()) {
                    list(Category::Command, [above, &[name]].concat(), &command.file);
                }
            }
        }
        for (command, flag, file) in &self.flags {
            for path in nesting.paths(objects.original(*command)) {
                list(Category::Flag, [&path[..], &[flag]].concat(), file);
            }
        }
    }

    fn nesting(&self, surface: &mut Surface, objects: &Objects) -> Nesting<'_> {
        let mut nesting = Nesting::default();
        for Part { parent, child, added_in } in &self.parts {
            let (parent, child) = (objects.original(*parent), objects.original(*child));
            let command = self.declared.get(&child);
            nesting.add(Some(parent), command.map_or("", |it| &it.name), child);
            if let (None, Some(file)) = (command, added_in) {
                surface
                    .blind_spots
                    .insert(format!("`{file}` adds a command whose name was not found"));
            }
        }
        // What is not the program itself gets added to it somehow, as by a loop or from a folder.
        let programs: HashSet<_> = self.programs.iter().map(|id| objects.original(*id)).collect();
        for (&id, Command { name, .. }) in &self.declared {
            let executable = Key { name: name.clone(), namespace: "executable" };
            let is_program = programs.contains(&id) || surface.root.items.contains_key(&executable);
            if !is_program && !nesting.has_parent(id) {
                nesting.add(None, name, id);
            }
        }
        nesting
    }
}

/// The `"-a"` of `new Option("-a").default(1)`.
fn constructed_with<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression {
        Expression::NewExpression(new) => string(arguments(&new.arguments).first()?),
        Expression::CallExpression(call) => {
            constructed_with(call.callee.as_member_expression()?.object())
        }
        _ => None,
    }
}
