//! Where another package gets hold of a parser, and so may declare any flag or command.
//!
//! Types are not known, so a parser is told by its name, by its origin or by what is added to it.

use std::collections::{BTreeSet, HashSet};

use relative_path::RelativePath;

use super::calls::{Call, Program, callee, last_name};
use super::syntax::Syntax;

const BASES: [&str; 2] = ["Command", "CommandRunner"];
const CONSTRUCTORS: [&str; 2] = ["ArgParser", "CommandRunner"];
const ADDERS: [&str; 5] = ["addCommand", "addFlag", "addMultiOption", "addOption", "addSubcommand"];
/// The other methods of parsers and runners.
const INERT: [&str; 10] = [
    "addSeparator",
    "allowAnything",
    "defaultFor",
    "findByAbbreviation",
    "findByNameOrAlias",
    "parse",
    "printUsage",
    "run",
    "runCommand",
    "usageException",
];

/// Each place, as a blind spot.
pub(super) fn find(program: &Program) -> BTreeSet<String> {
    let additions = || program.calls.iter().filter(|call| ADDERS.contains(&call.name));
    let added_to = additions().filter_map(|call| Some((call.file, call.receiver?.text())));
    let search = Search { program, added_to: added_to.collect() };

    let helpers = program.calls.iter().flat_map(|call| {
        let names = search.helpers(call).into_iter();
        names.map(|name| format!("`{}` lets `{name}` add flags", call.file))
    });
    let commands: HashSet<_> = additions()
        .flat_map(|call| [Some(call.class), call.positional().next().and_then(callee)])
        .flatten()
        .collect();
    let supertypes = program.classes.iter().flat_map(|(name, class)| {
        let names = search.supertypes(name, commands.contains(name)).into_iter();
        names.map(|name| format!("`{}` inherits flags from `{name}`", class.file))
    });
    helpers.chain(supertypes).collect()
}

struct Search<'a, 'b> {
    program: &'b Program<'a>,
    /// The expressions to which each file adds a flag or a command.
    added_to: HashSet<(&'a RelativePath, &'a str)>,
}

impl<'a> Search<'a, '_> {
    fn is_foreign(&self, name: &str) -> bool {
        let is_of_args = [&CONSTRUCTORS[..], &ADDERS, &INERT].iter().any(|it| it.contains(&name));
        !is_of_args && !self.program.declared.contains(name)
    }

    /// The foreign functions that `call` hands a parser to, or takes one from.
    fn helpers(&self, call: &Call<'a>) -> Vec<&'a str> {
        if ADDERS.contains(&call.name) {
            return call.receiver.map(|it| self.makers(it)).unwrap_or_default();
        }
        let is_parser = |it| self.is_parser(call, it);
        // An extension on a command needs no receiver.
        let is_on_command = call.name.starts_with("add")
            && call.receiver.is_none_or(|it| it.text() == "this")
            && self.program.lineage(call.class).any(is_base);
        let is_helper = is_on_command
            || call.values().any(is_parser)
            || call.is_near_args()
                && (call.receiver.is_some_and(is_parser) || call.name.ends_with("Parser"));
        Vec::from_iter((is_helper && self.is_foreign(call.name)).then_some(call.name))
    }

    fn is_parser(&self, call: &Call<'a>, expression: Syntax<'a>) -> bool {
        let is_named_so = |name: &str| {
            let name = name.to_lowercase();
            name.ends_with("parser") || name.ends_with("runner") && call.is_near_args()
        };
        self.added_to.contains(&(call.file, expression.text()))
            || variable(head(expression)).is_some_and(is_named_so)
            || self.origins(expression).filter_map(callee).any(|it| CONSTRUCTORS.contains(&it))
    }

    /// The foreign functions and variables that `parser` may have come from.
    fn makers(&self, parser: Syntax<'a>) -> Vec<&'a str> {
        let maker = |origin| match variable(origin) {
            Some(name) => {
                let is_own = name == "argParser" || self.program.variables.contains_key(name);
                (!is_own && name.ends_with("Parser")).then_some(name)
            }
            None => callee(origin),
        };
        self.origins(parser).filter_map(maker).filter(|name| self.is_foreign(name)).collect()
    }

    /// An expression and, if it is a variable, all that is assigned to one of that name.
    fn origins(&self, expression: Syntax<'a>) -> impl Iterator<Item = Syntax<'a>> {
        let assigned = variable(head(expression)).and_then(|it| self.program.variables.get(it));
        std::iter::once(expression).chain(assigned.into_iter().flatten().copied()).map(head)
    }

    /// The foreign superclass and mixins of `class`, if it is a command or a runner.
    fn supertypes(&self, class: &'a str, acts_as_command: bool) -> Vec<&'a str> {
        let classes = &self.program.classes;
        let base = self.program.lineage(class).last().unwrap_or_default();
        if !acts_as_command && !is_base(base) {
            return Vec::new();
        }
        let lineage = self.program.lineage(class).filter_map(|name| classes.get(name));
        let all = lineage.flat_map(|class| &class.mixins).copied().chain([base]);
        all.filter(|it| !it.is_empty() && !BASES.contains(it) && !classes.contains_key(it))
            .collect()
    }
}

fn is_base(class: &str) -> bool {
    BASES.iter().any(|end| class.ends_with(end))
}

/// The `a` of `(a..b())`.
fn head(expression: Syntax<'_>) -> Syntax<'_> {
    let wraps = |it: &Syntax| ["cascade", "parenthesized_expression"].contains(&it.kind());
    let layers =
        std::iter::successors(Some(expression), |it| it.parts().next().filter(|_| wraps(it)));
    layers.last().unwrap_or(expression)
}

/// The `b` of `b` and of `a.b`.
fn variable(expression: Syntax<'_>) -> Option<&str> {
    last_name(expression)
        .filter(|_| ["identifier", "member_expression"].contains(&expression.kind()))
}
