//! The commands and flags that calls of clap's builder show.
//!
//! Code can add to a builder anywhere, so nothing here is promised.

use proc_macro2::TokenTree;
use relative_path::RelativePath;
use syn::visit::{self, Visit};
use syn::{Expr, ExprMethodCall};

use super::attributes::{is_among, last_name, string};
use super::clap_derive::{FLAGS, flag};
use super::program::{COMMANDS, Function, call, chain, command};
use crate::analysis::surface::{Item, Scope};

/// Methods of clap's `Command` that the one for processes lacks.
const TELLING: &str = "about long_about author version subcommand subcommands subcommand_required \
    arg_required_else_help visible_alias";

/// Tells whether there was any builder.
pub(super) fn add(scope: &mut Scope, binary: &str, functions: &[Function]) -> bool {
    let mut found = Scope::default();
    for function in functions {
        let mut builder = Builder {
            file: &function.origin.file,
            scope: Scope::default(),
            binary,
            is_subcommand: false,
        };
        builder.visit_block(function.body);
        merge(&mut found, builder.scope);
    }
    // A library does not know its binary's name, but a lone command that holds others is the root.
    let commands: Vec<_> =
        found.items.keys().filter(|key| key.namespace == COMMANDS).cloned().collect();
    if let ([only], "") = (&commands[..], binary) {
        let root = found.items.remove(only).map(|root| root.members);
        merge(&mut found, root.unwrap_or_default());
    }
    let is_used = found.unseen || !found.items.is_empty();
    merge(scope, found);
    is_used
}

fn merge(into: &mut Scope, from: Scope) {
    into.unseen |= from.unseen;
    for (key, item) in from.items {
        match into.items.get_mut(&key) {
            Some(first) => merge(&mut first.members, item.members),
            None => _ = into.items.insert(key, item),
        }
    }
}

struct Builder<'a> {
    file: &'a RelativePath,
    binary: &'a str,
    scope: Scope,
    /// Whether this is the argument of `.subcommand(..)`.
    is_subcommand: bool,
}

impl Visit<'_> for Builder<'_> {
    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_expr(&mut self, expr: &Expr) {
        let (start, calls) = chain(expr);
        let (path, text) = call(start).unwrap_or_default();
        let path: Vec<_> = path.iter().map(String::as_str).collect();
        match (&path[..], start) {
            ([.., "Command" | "App" | "SubCommand", "new" | "with_name"], _) => {
                self.command(text, &calls)
            }
            ([.., "Arg", "new" | "with_name"], _) => self.flag(Vec::new(), &calls),
            (_, Expr::Macro(it)) if last_name(&it.mac.path) == "arg" => {
                self.flag(usage(&it.mac), &calls)
            }
            (_, Expr::Macro(it)) if last_name(&it.mac.path) == "command" => {
                self.command(None, &calls)
            }
            _ if calls.is_empty() => visit::visit_expr(self, expr),
            _ => {
                self.visit_expr(start);
                self.arguments(&calls);
            }
        }
    }
}

impl Builder<'_> {
    fn arguments(&mut self, calls: &[&ExprMethodCall]) {
        let outer = self.is_subcommand;
        for call in calls {
            self.is_subcommand = call.method == "subcommand" || call.method == "subcommands";
            self.scope.unseen |= self.is_subcommand && !call.args.is_empty();
            call.args.iter().for_each(|it| self.visit_expr(it));
        }
        self.is_subcommand = outer;
    }

    fn command(&mut self, name: Option<String>, calls: &[&ExprMethodCall]) {
        let mut inner = Builder { scope: Scope::default(), ..*self };
        inner.arguments(calls);
        let members = inner.scope;
        let is_telling = calls.iter().any(|call| is_among(&call.method.to_string(), TELLING));
        let is_root = |name: &String| {
            name == self.binary || calls.iter().any(|call| call.method == "get_matches")
        };
        match name.filter(|name| self.is_subcommand || !is_root(name)) {
            Some(_) if !self.is_subcommand && !is_telling && members.items.is_empty() => {}
            Some(name) => {
                let mut found = Scope::default();
                found.add(
                    name,
                    COMMANDS,
                    Item { members, is_promised: false, ..command(self.file) },
                );
                merge(&mut self.scope, found);
            }
            None => merge(&mut self.scope, members),
        }
    }

    fn flag(&mut self, mut spellings: Vec<String>, calls: &[&ExprMethodCall]) {
        spellings.extend(calls.iter().filter_map(|call| {
            let dashes = match call.method.to_string().as_str() {
                "long" | "alias" | "visible_alias" => "--",
                "short" | "short_alias" | "visible_short_alias" => "-",
                _ => return None,
            };
            Some(format!("{dashes}{}", string(call.args.first()?)?))
        }));
        self.scope.unseen = true;
        for spelling in spellings {
            self.scope.add(spelling, FLAGS, Item { is_promised: false, ..flag(self.file) });
        }
    }
}

/// The flags of `arg!(-n --dry-run <VALUE> "help")`.
fn usage(call: &syn::Macro) -> Vec<String> {
    let mut flags: Vec<String> = Vec::new();
    let mut dashes = String::new();
    for token in call.tokens.clone() {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == '-' => dashes.push('-'),
            TokenTree::Ident(_) | TokenTree::Literal(_) if !dashes.is_empty() => {
                let word =
                    std::mem::take(&mut dashes) + token.to_string().trim_matches(['"', '\'']);
                match flags.last_mut() {
                    Some(long) if long.starts_with("--") => long.push_str(&word),
                    _ => flags.push(word),
                }
            }
            _ => {}
        }
    }
    flags
}
