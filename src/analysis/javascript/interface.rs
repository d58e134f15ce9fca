//! The executables, commands, flags, routes and MCP tools of an application or a tool.
//!
//! All but the executables are recognised by the look of a call, so only those are promised.

use std::collections::{BTreeSet, HashMap};

use oxc_allocator::Allocator;
use oxc_ast::ast::{CallExpression, Expression, MemberExpression, VariableDeclarator};
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};
use relative_path::RelativePath;

use super::super::sources::Sources;
use super::super::surface::{Category, Item, Scope, Surface};
use super::DENO_MANIFESTS;
use super::file_routes::{route, url};
use super::parse::{
    arguments, is_declaration, is_test, last_name, parse, properties, property, split_extension,
    string,
};
use crate::text::{Document, Format, Node};

const COMMAND_LINES: [&str; 6] = ["commander", "extra-typings", "yargs", "cac", "cliffy", "sade"];
const SERVERS: [&str; 8] =
    ["express", "fastify", "hono", "koa", "oak", "elysia", "polka", "restify"];
const METHODS: [&str; 8] = ["get", "post", "put", "patch", "delete", "head", "options", "all"];
/// These have the methods of a router, to send requests with.
const CLIENTS: [&str; 7] = ["axios", "client", "http", "https", "request", "ky", "got"];

pub(in super::super) fn interface(sources: &Sources) -> Surface {
    let mut surface = Surface::default();
    let names = std::iter::once("package.json").chain(DENO_MANIFESTS);
    let mut dependencies = BTreeSet::new();
    for name in names.filter(|name| sources.has(name)) {
        let Some(manifest) = sources.document(name, Format::Jsonc) else {
            surface.root.unseen = true;
            continue;
        };
        executables(&manifest, &mut surface.root);
        let tables = ["dependencies", "devDependencies", "peerDependencies", "imports"];
        let entries = tables.iter().filter_map(|it| manifest.root.get(it)).flat_map(Node::entries);
        dependencies.extend(entries.map(|entry| entry.key.clone()));
    }
    let declared = Libraries::among(dependencies.iter().map(String::as_str));

    for path in sources.paths().filter(|path| !is_test(path) && !path.starts_with("scripts")) {
        if let Some(route) = route(path, &dependencies) {
            add(&mut surface.root, Category::Route, route, path);
        }
        let is_code = split_extension(path.as_str()).is_some() && !is_declaration(path.as_str());
        let Some(source) = is_code.then(|| sources.read(path)).flatten() else { continue };
        let specifiers =
            source.text().lines().filter(|it| it.contains("from ") || it.contains("require("));
        let imported = specifiers.filter_map(|line| line.split(['"', '\'']).nth(1));
        let uses = declared.and(Libraries::among(imported));
        if uses == Libraries::default() && !source.text().contains("parseArgs") {
            continue;
        }
        match parse(&Allocator::default(), &source) {
            Ok(program) => {
                let (commands, variables) = Default::default();
                let scope = &mut surface.root;
                Calls { scope, path, uses, commands, variables, builder_of: String::new() }
                    .visit_program(&program);
            }
            Err(why) => _ = surface.blind_spots.insert(why),
        }
    }
    surface
}

fn executables(manifest: &Document, scope: &mut Scope) {
    let Some(bin) = manifest.root.get("bin") else { return };
    let package = bin.as_str().and(manifest.root.get("name")).and_then(Node::as_str);
    let names = bin.entries().iter().map(|entry| entry.key.as_str()).chain(package);
    for name in names.filter_map(|name| name.rsplit('/').next()) {
        let item =
            Item { category: Category::Command, ..Item::new("executable", manifest.path(), " ") };
        scope.add(name, "executable", item);
    }
}

fn add(scope: &mut Scope, category: Category, name: String, file: &RelativePath) {
    let kind = match category {
        Category::Flag => "flag",
        Category::Route => "route",
        Category::Tool => "tool",
        Category::Command | Category::PublicApi => "command",
    };
    scope.add(name, kind, Item { category, is_promised: false, ..Item::new(kind, file, " ") });
}

/// The kinds of library that a file may be calling.
#[derive(Clone, Copy, Default, PartialEq)]
struct Libraries(u8);

impl Libraries {
    const COMMAND_LINE: Self = Self(1);
    const YARGS: Self = Self(2);
    const SERVER: Self = Self(4);
    const MCP: Self = Self(8);

    fn among<'a>(specifiers: impl Iterator<Item = &'a str>) -> Self {
        let words =
            specifiers.filter(|it| !it.starts_with('.')).flat_map(|it| it.split(['/', '@', ':']));
        let kinds = words.map(|word| match word {
            "yargs" => Self::YARGS.and(Self::COMMAND_LINE),
            "modelcontextprotocol" | "fastmcp" => Self::MCP,
            _ if COMMAND_LINES.contains(&word) => Self::COMMAND_LINE,
            _ if SERVERS.contains(&word) => Self::SERVER,
            _ => Self::default(),
        });
        kinds.fold(Self::default(), Self::and)
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

struct Calls<'s> {
    scope: &'s mut Scope,
    path: &'s RelativePath,
    uses: Libraries,
    /// The command or the route that each call seen so far returns.
    commands: HashMap<Span, String>,
    /// The same for variables.
    variables: HashMap<String, String>,
    /// The command whose arguments are being read, in which yargs declares its flags.
    builder_of: String,
}

impl Calls<'_> {
    fn add(&mut self, category: Category, parent: &str, name: &str) -> String {
        let name = format!("{parent} {name}").trim().to_owned();
        if !name.is_empty() {
            add(self.scope, category, name.clone(), self.path);
        }
        name
    }

    fn subject(&self, expression: &Expression) -> Option<String> {
        match expression {
            Expression::Identifier(name) => self.variables.get(name.name.as_str()).cloned(),
            Expression::NewExpression(new) if last_name(&new.callee) == Some("Command") => {
                string(arguments(&new.arguments).first()?).map(String::from)
            }
            _ => self.commands.get(&expression.span()).cloned(),
        }
    }

    /// Returns the command that the call declares.
    fn command_line(
        &mut self,
        method: &str,
        given: &[&Expression],
        command: &str,
    ) -> Option<String> {
        let first = *given.first()?;
        match (method, first) {
            ("command", _) => {
                let usage = string(property(first, "command").unwrap_or(first))?;
                let name = usage.split(' ').take_while(|it| !it.starts_with(['<', '[', '$', '*']));
                return Some(self.add(
                    Category::Command,
                    command,
                    &name.collect::<Vec<_>>().join(" "),
                ));
            }
            ("addCommand", _) => _ = self.add(Category::Command, command, &self.subject(first)?),
            ("option" | "options", Expression::ObjectExpression(_)) => {
                self.flag_table(first, command)
            }
            ("option" | "requiredOption" | "globalOption" | "addOption", _) => {
                let usage = string(first).or_else(|| constructed_with(first))?;
                if usage.starts_with('-') {
                    for flag in usage.split([' ', ',', '|', '=']).filter(|it| it.starts_with('-')) {
                        self.add(Category::Flag, command, flag);
                    }
                } else {
                    self.flag(usage, given.get(1).copied(), command);
                }
            }
            _ => {}
        }
        None
    }

    fn flag_table(&mut self, table: &Expression, command: &str) {
        if let Expression::ObjectExpression(table) = table {
            properties(table).for_each(|(name, it)| self.flag(&name, Some(it), command));
        }
    }

    fn flag(&mut self, name: &str, settings: Option<&Expression>, command: &str) {
        let others = ["alias", "short"].into_iter().filter_map(|key| property(settings?, key));
        for name in std::iter::once(name).chain(others.flat_map(strings)) {
            let dashes = if name.chars().count() == 1 { "-" } else { "--" };
            self.add(Category::Flag, command, &format!("{dashes}{name}"));
        }
    }

    /// Node's takes `options`, and Deno's a list of names for each type.
    fn parse_args(&mut self, settings: &Expression) {
        if let Some(table) = property(settings, "options") {
            self.flag_table(table, "");
        }
        for names in ["string", "boolean"].into_iter().filter_map(|key| property(settings, key)) {
            for name in strings(names) {
                self.flag(name, None, "");
            }
        }
    }

    /// Returns the path that a call such as `route("/a")` gives to those chained to it.
    fn server(&mut self, method: &str, given: &[&Expression], chained: &str) -> Option<String> {
        let (methods, path) = match given {
            [path] if method == "route" && string(path).is_some() => {
                return string(path).map(String::from);
            }
            [settings] if method == "route" => {
                (strings(property(settings, "method")?), string(property(settings, "url")?)?)
            }
            _ if !METHODS.contains(&method) => return None,
            [_, .., Expression::ObjectExpression(_)]
                if !given.iter().any(|it| it.is_function()) =>
            {
                return None;
            }
            [path, _, ..] if let Some(path) = string(path) => (vec![method], path),
            _ => (vec![method], chained),
        };
        for method in methods.into_iter().filter(|_| path.starts_with('/')) {
            self.add(Category::Route, &method.to_uppercase(), &url(path.split('/')));
        }
        None
    }
}

impl<'a> Visit<'a> for Calls<'_> {
    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        self.visit_expression(&call.callee);
        let (method, given) =
            (last_name(&call.callee).unwrap_or_default(), arguments(&call.arguments));
        let receiver = call.callee.as_member_expression().map(MemberExpression::object);
        let subject =
            receiver.and_then(|it| self.subject(it)).unwrap_or_else(|| self.builder_of.clone());
        let is_yargs = self.uses.has(Libraries::YARGS);
        // An added command is only known by name once it has been read.
        let reads_first = method == "addCommand";
        if reads_first {
            self.visit_arguments(&call.arguments);
        }

        let mut declared = None;
        match (method, &given[..]) {
            ("parseArgs", [.., settings]) => self.parse_args(settings),
            ("tool" | "registerTool" | "addTool", [first, ..]) if self.uses.has(Libraries::MCP) => {
                if let Some(name) = string(property(first, "name").unwrap_or(first)) {
                    self.add(Category::Tool, "", name);
                }
            }
            _ => {
                if self.uses.has(Libraries::COMMAND_LINE) {
                    declared = self.command_line(method, &given, &subject);
                }
                let is_client =
                    receiver.and_then(last_name).is_some_and(|it| CLIENTS.contains(&it));
                if self.uses.has(Libraries::SERVER) && receiver.is_some() && !is_client {
                    declared = declared.or_else(|| self.server(method, &given, &subject));
                }
            }
        }

        let outer = self.builder_of.clone();
        if is_yargs
            && method == "command"
            && let Some(command) = declared.take()
        {
            self.builder_of = command;
            let builder =
                given.first().and_then(|it| property(it, "builder")).or(given.get(2).copied());
            if let Some(table) = builder {
                self.flag_table(table, &self.builder_of.clone());
            }
        }
        if !reads_first {
            self.visit_arguments(&call.arguments);
        }
        self.builder_of = outer;
        self.commands.insert(call.span, declared.unwrap_or(subject));
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        walk::walk_variable_declarator(self, it);
        let subject = it.init.as_ref().and_then(|value| self.subject(value));
        if let (Some(name), Some(subject)) = (it.id.get_identifier_name(), subject) {
            self.variables.insert(name.to_string(), subject);
        }
    }
}

/// One string, or a list of them.
fn strings<'a>(expression: &Expression<'a>) -> Vec<&'a str> {
    match expression {
        Expression::ArrayExpression(list) => {
            list.elements.iter().filter_map(|it| string(it.as_expression()?)).collect()
        }
        _ => Vec::from_iter(string(expression)),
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
