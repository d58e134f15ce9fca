//! Lists what an entry point exports, as the items of a surface.

use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, LazyLock};

use relative_path::RelativePath;

use super::super::surface::{ANY_NAMESPACE, Arity, Facet, Gap, Impact, Item, Scope};
use super::components;
use super::graph::{Graph, Meaning, Table};
use super::parse::is_declaration;
use super::symbols::{Id, Side, Signature};

/// Namespaces that hold each other can have exponentially many paths, so both are bounded.
const DEEPEST: usize = 6;
const MOST_ITEMS: usize = 300_000;

const AS_A_VALUE: &str = "be used as a value";

/// What every object inherits, and so still has once its own is removed.
static INHERITED: LazyLock<Arc<BTreeSet<String>>> = LazyLock::new(|| {
    let names = "constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf";
    Arc::new(names.split(' ').map(String::from).collect())
});

pub(super) struct Lister<'a> {
    pub(super) graph: Graph<'a>,
    /// The declarations whose members are being listed.
    holders: Vec<Id>,
    count: usize,
}

/// Whether a name, by custom, promises anything.
fn is_promising(name: &str) -> bool {
    const MARKS: [&str; 6] = ["_", "unstable_", "experimental_", "internal_", "ɵ", "~"];
    let name = name.to_ascii_lowercase();
    !MARKS.iter().any(|mark| name.starts_with(mark))
}

impl<'a> Lister<'a> {
    pub(super) fn new(graph: Graph<'a>) -> Self {
        Self { graph, holders: Vec::new(), count: 0 }
    }

    pub(super) fn exports(&mut self, file: &RelativePath) -> Scope {
        let module = self.graph.module(file);
        let table = self.graph.table(&module, Side::Value);
        let mut scope = Scope { unseen: table.is_open, ..Scope::default() };
        if table.is_open {
            let why = if is_declaration(file.as_str()) { "declares" } else { "exports" };
            self.graph.blind_spots.insert(format!("`{file}` {why} more than its source names"));
        }
        self.list(&table, Side::Value, "#", &mut scope);
        self.list_packages(&table, "#", &mut scope);

        // What `module.exports =` or `export =` gave is the default export. Its members are above.
        let mut whole = module;
        whole.parts.retain(|it| self.graph.symbols[it.id].kind != Some("module"));
        if !table.members.contains_key("default") && !table.signatures.is_empty() {
            let mut item = self.item(&whole, file, "#");
            item.members.items.retain(|key, _| key.namespace != namespace(Side::Value));
            item.members.unseen |= !table.members.is_empty() && item.members.items.is_empty();
            components::heed_name("default", &mut item);
            scope.add("default", namespace(Side::Value), item);
        }
        scope
    }

    /// Adds the names that another build of the same entry point exports besides.
    pub(super) fn add_undeclared(&mut self, file: &RelativePath, scope: &mut Scope) {
        let module = self.graph.module(file);
        let table = self.graph.table(&module, Side::Value);
        let declared: HashSet<_> = scope.items.keys().map(|key| key.name.clone()).collect();
        for name in table.members.into_keys().filter(|name| !declared.contains(name)) {
            let mut item = Item { is_promised: false, ..Item::new("export", file, "#") };
            item.guarantees.insert(AS_A_VALUE.into());
            item.members.unseen = true;
            scope.add(name, namespace(Side::Value), item);
        }
    }

    fn list(&mut self, table: &Table, side: Side, separator: &'static str, scope: &mut Scope) {
        for (name, member) in &table.members {
            let meaning = self.graph.meaning(&member.parts);
            let file = self.graph.symbols[member.parts[0].id].file.clone();
            let mut item = self.item(&meaning, &file, separator);
            item.is_promised &= is_promising(name);
            components::heed_name(name, &mut item);
            item.members.unseen |= table.has_open_members;
            if side == Side::Type {
                item.guarantees.clear();
            }
            scope.add(name, namespace(side), item);
        }
    }

    fn list_packages(&self, table: &Table, separator: &'static str, scope: &mut Scope) {
        for (package, part) in &table.packages {
            let mut item = Item::reexport(&self.graph.symbols[part.id].file, separator);
            item.is_promised = !part.is_unpromised;
            scope.add(format!("* from '{package}'"), item.kind, item);
        }
    }

    fn item(&mut self, meaning: &Meaning, file: &RelativePath, separator: &'static str) -> Item {
        let symbols = || meaning.parts.iter().map(|part| &self.graph.symbols[part.id]);
        let declaration = meaning.parts.iter().find(|it| self.graph.symbols[it.id].kind.is_some());
        let declaration = declaration.map(|part| part.id);
        let symbol = declaration.map(|id| &self.graph.symbols[id]);
        let kind = symbol.and_then(|it| it.kind).unwrap_or("export");
        let mut item = Item::new(kind, symbol.map_or(file, |it| &it.file), separator);
        item.is_promised = !meaning.parts.iter().any(|part| part.is_unpromised);
        if symbols().any(|it| it.is_demanded) {
            item.arrival = Impact::PossibleBreak;
        }
        for (name, text) in symbols().rev().flat_map(|it| &it.facets) {
            describe(&mut item, *name, text);
        }
        let is_value =
            symbols().zip(&meaning.parts).any(|(it, part)| it.is_value && !part.is_type_only);
        if is_value {
            item.guarantees.insert(AS_A_VALUE.into());
        }

        self.count += 1;
        let is_too_far = self.holders.len() >= DEEPEST || self.count > MOST_ITEMS;
        if self.count == MOST_ITEMS {
            let words = format!(
                "from `{file}` on, only names were read: there are over {MOST_ITEMS} items"
            );
            self.graph.blind_spots.insert(words);
        }
        match declaration {
            Some(id)
                if !is_too_far
                    && !self.holders.contains(&id)
                    && (is_value || !meaning.is_partial) =>
            {
                self.holders.push(id);
                self.add_members(meaning, is_value, &mut item);
                self.holders.pop();
            }
            _ => item.is_opaque = true,
        }
        item
    }

    fn add_members(&mut self, meaning: &Meaning, is_value: bool, item: &mut Item) {
        let tables = [Side::Value, Side::Type].map(|side| (side, self.graph.table(meaning, side)));
        item.members
            .gaps
            .push(Gap { namespace: ANY_NAMESPACE, names: Some(Arc::clone(&INHERITED)) });
        for (side, table) in &tables {
            item.members.unseen |= table.is_open;
            self.list(table, *side, ".", &mut item.members);
            if item.kind == "module" {
                self.list_packages(table, ".", &mut item.members);
            }
            for base in &table.bases {
                describe(item, format!("type `{base}`"), "");
            }
        }
        if let Some((side, table)) = tables.iter().find(|(_, table)| !table.signatures.is_empty()) {
            // A base that is out of sight may add an overload, though not to a constructor.
            let is_whole = table.bases.is_empty() || item.kind == "class";
            let mut last_types = table.signatures.iter().filter_map(|it| it.last_required);
            let is_binding = *side == Side::Value
                && is_value
                && is_whole
                && !last_types.any(|id| self.graph.admits_void(id));
            describe_calls(item, &table.signatures, is_binding);
        } else if item.kind == "class" {
            // The constructor of a base that is out of sight may ask for nothing.
            item.arity = Some(Arity { required: 0, is_enforced: false });
        }
    }
}

fn namespace(side: Side) -> &'static str {
    match side {
        Side::Value => "export",
        Side::Type => "member",
    }
}

/// No facet is exact, since a type has many names and a wider one may stand in for it.
pub(super) fn describe(item: &mut Item, facet: impl Into<String>, text: &str) {
    item.facets.insert(facet.into(), Facet { text: text.into(), is_exact: false });
}

fn describe_calls(item: &mut Item, all: &[Signature], is_binding: bool) {
    let has_overloads = all.iter().any(|it| !it.has_body);
    let shown: Vec<_> = all.iter().filter(|it| !has_overloads || !it.has_body).collect();
    let Some((first, rest)) = shown.split_first() else { return };
    item.arity = shown.iter().map(|it| it.required).min().map(|required| Arity {
        required,
        is_enforced: is_binding && shown.iter().all(|it| it.is_enforced),
    });
    if shown.iter().copied().any(components::renders) {
        components::allow_props(item);
    }
    for (word, texts) in
        [("type parameter", &first.type_parameters), ("parameter", &first.parameters)]
    {
        for (index, text) in texts.iter().enumerate() {
            describe(item, format!("{word} {}", index + 1), text);
        }
    }
    if !first.returns.is_empty() {
        describe(item, "return type", &first.returns);
    }
    let first = first.to_string();
    for overload in rest.iter().map(ToString::to_string).filter(|it| *it != first) {
        describe(item, format!("overload `{overload}`"), "");
    }
}
