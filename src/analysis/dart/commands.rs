//! A tool's executables, and the commands and flags that it declares with `package:args`.
//!
//! Helpers and base classes add flags to parsers that the source does not name. So all commands
//! and flags share one scope, and one is gone only when nothing in the package declares it.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use relative_path::RelativePath;

use super::calls::{Call, Program};
use super::outsiders;
use super::syntax::Syntax;
use crate::analysis::surface::{Category, Facet, Gap, Impact, Item, Key, Scope, Surface};
use crate::text::{Document, Node};

pub(super) fn add_executables(pubspec: Option<&Document>, surface: &mut Surface) {
    let Some(pubspec) = pubspec else {
        surface.root.unseen = true;
        return;
    };
    for entry in pubspec.root.get("executables").into_iter().flat_map(Node::entries) {
        let item = Item::new("executable", pubspec.path(), "");
        surface.root.add(&entry.key, "executable", Item { category: Category::Command, ..item });
    }
}

pub(super) fn add_command_line(
    program: &Program,
    package: &str,
    script: &RelativePath,
    surface: &mut Surface,
) {
    let mut reader =
        Reader { program, scope: Scope::default(), blind_spots: outsiders::find(program) };
    reader.classes();
    for call in &program.calls {
        reader.call(call);
    }
    let Reader { mut scope, blind_spots, .. } = reader;
    // With nothing in sight, it may have moved to another parser or into another package.
    scope.unseen = scope.items.is_empty() || !blind_spots.is_empty() || !program.faults.is_empty();
    surface.blind_spots.extend(blind_spots);
    let item = Item::new("command line", script, "");
    surface.root.add(
        package,
        "command line",
        Item { category: Category::Command, members: scope, ..item },
    );
}

struct Reader<'a, 'b> {
    program: &'b Program<'a>,
    scope: Scope,
    blind_spots: BTreeSet<String>,
}

impl<'a> Reader<'a, '_> {
    /// The subclasses of `Command`.
    fn classes(&mut self) {
        let program = self.program;
        let built: HashSet<_> = program.calls.iter().map(|call| call.name).collect();
        let mut classes = Vec::from_iter(&program.classes);
        classes.sort_by_key(|(name, _)| *name);
        for (&name, class) in classes.into_iter().filter(|(_, class)| !class.is_abstract) {
            let base = program.lineage(name).last().unwrap_or_default();
            if !base.ends_with("Command") {
                continue;
            }
            let is_shown =
                self.inherited(name, "hidden").is_none_or(|(_, it)| it.text() == "false");
            let aliases = self.inherited(name, "aliases");
            let aliases = aliases.map(|(owner, list)| self.texts(owner, list)).unwrap_or_default();
            let words = [self.command_name(name)].into_iter().chain(aliases);
            if !built.contains(name) && !program.qualifiers.contains(name) {
                // Nothing in sight can register it.
                let names = Some(Arc::new(words.flatten().collect()));
                self.scope.gaps.push(Gap { namespace: "command", names });
                continue;
            }
            for word in words {
                self.add(word, Category::Command, class.file, is_shown && built.contains(name));
            }
        }
    }

    fn call(&mut self, call: &Call<'a>) {
        let (program, file) = (self.program, call.file);
        let first = call.positional().next();
        let word = || program.text(call.class, first?);
        let is_args = || call.is_near_args();
        match call.name {
            "addFlag" | "addOption" | "addMultiOption" => {
                let is_shown = call.named("hide").is_none_or(|hide| hide.text() == "false");
                let aliases = call.named("aliases").map(|list| self.texts(call.class, list));
                let is_mandatory = call.named("mandatory").is_some_and(|it| it.text() == "true");
                let command = self.command_name(call.class);
                let short = call.named("abbr").and_then(|abbr| program.text(call.class, abbr));
                for word in [word()].into_iter().chain(aliases.unwrap_or_default()) {
                    let flag = word.map(|word| format!("--{word}"));
                    let Some(item) = self.add(flag, Category::Flag, file, is_shown && is_args())
                    else {
                        continue;
                    };
                    if is_mandatory {
                        item.arrival = Impact::PossibleBreak;
                    }
                    let uses = command.iter().map(|command| format!("use with `{command}`"));
                    let of = command.as_ref().map(|it| format!(" of `{it}`")).unwrap_or_default();
                    let facets = uses
                        .chain(short.iter().map(|short| format!("short form `-{short}`")))
                        .chain((!is_mandatory).then(|| format!("freedom to be left out{of}")));
                    let present = Facet { text: String::new(), is_exact: false };
                    item.facets.extend(facets.map(|name| (name, present.clone())));
                }
            }
            "addCommand" | "addSubcommand" => {
                let class = first.and_then(|it| it.text().split(['(', '<', '.']).next());
                if !class.is_some_and(|class| program.classes.contains_key(class)) {
                    self.add(word(), Category::Command, file, is_args());
                }
            }
            _ => {}
        }
    }

    /// A `name` that the source does not spell out makes a blind spot.
    fn add(
        &mut self,
        name: Option<String>,
        category: Category,
        file: &RelativePath,
        is_promised: bool,
    ) -> Option<&mut Item> {
        let kind = if category == Category::Flag { "flag" } else { "command" };
        let Some(name) = name else {
            self.blind_spots.insert(format!("`{file}` computes the name of a {kind}"));
            return None;
        };
        // The parser offers these unasked.
        let is_implied = ["help", "--help"].contains(&name.as_str()) || name.starts_with("--no-");
        let new = Item { category, is_promised: false, ..Item::new(kind, file, " ") };
        let item = self.scope.items.entry(Key { name, namespace: kind }).or_insert(new);
        item.is_promised |= is_promised && !is_implied;
        Some(item)
    }

    fn texts(&self, class: &'a str, list: Syntax<'a>) -> Vec<Option<String>> {
        if list.kind() != "list_literal" {
            return vec![None];
        }
        let items = list.parts().filter(|item| item.kind() != "type_arguments");
        items.map(|item| self.program.text(class, item)).collect()
    }

    fn command_name(&self, class: &'a str) -> Option<String> {
        let (owner, name) = self.inherited(class, "name")?;
        self.program.text(owner, name)
    }

    /// The value of a field or getter, and the class that gives it.
    fn inherited(&self, class: &'a str, name: &'a str) -> Option<(&'a str, Syntax<'a>)> {
        let mut owners = self.program.lineage(class).filter(|owner| !owner.is_empty());
        owners.find_map(|owner| Some((owner, self.program.value(owner, name)?)))
    }
}
