//! What the users of a library can do with the names that it exports.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use relative_path::RelativePath;

use super::declaration::{Declaration, Type};
use super::libraries::{Declared, Libraries, Library, is_address};
use super::member::{Form, Member, UNNAMED};
use crate::analysis::surface::{Facet, Impact, Item, Scope};

/// Every object has these, whether or not its class overrides them.
const UNIVERSAL: [&str; 5] = ["hashCode", "noSuchMethod", "operator ==", "runtimeType", "toString"];

/// Supertypes from `dart:core` that bring no other members.
const BARE: [&str; 2] = ["Exception", "Object"];

/// Types from `dart:core` and `dart:async` whose values are data, and cannot be called.
const DATA: [&str; 14] = [
    "DateTime", "Duration", "Future", "Iterable", "List", "Map", "Set", "Stream", "String", "Uri",
    "bool", "double", "int", "num",
];

const CONSTRUCTED: &str = "be constructed";
const ASSIGNED: &str = "be assigned";

/// A type's members by name, and by whether they are static.
type Members<'a> = BTreeMap<(&'a str, bool), (Member, &'a RelativePath)>;

/// Describes the exports of one library.
pub(super) struct Exports<'a, 'b> {
    libraries: &'b Libraries<'a>,
    library: &'b Library<'a>,
    /// The exported extensions, by the name of the type that they are on.
    extensions: HashMap<&'a str, Vec<(Declared<'a>, &'a Type)>>,
    blind_spots: &'b mut BTreeSet<String>,
}

impl<'a, 'b> Exports<'a, 'b> {
    pub(super) fn new(
        libraries: &'b Libraries<'a>,
        library: &'b Library<'a>,
        blind_spots: &'b mut BTreeSet<String>,
    ) -> Self {
        let mut extensions: HashMap<_, Vec<_>> = HashMap::new();
        let exported = library.exported.iter();
        for declared in
            exported.filter_map(|(name, from)| libraries.declarations(name, from)).flatten()
        {
            if let Declaration::Type(found @ Type { kind: "extension", subject: Some(on), .. }) =
                declared.declaration
            {
                extensions.entry(on.name.as_str()).or_default().push((*declared, found));
            }
        }
        Self { libraries, library, extensions, blind_spots }
    }

    pub(super) fn scope(mut self, file: &RelativePath) -> Scope {
        let mut scope = Scope { unseen: self.library.unseen, ..Scope::default() };
        for (name, origins) in &self.library.exported {
            let definitions = self.libraries.definitions(name, origins).into_iter();
            let items: Option<Vec<_>> = definitions.map(|declared| self.item(declared?)).collect();
            let items = items.filter(|items| !items.is_empty()).unwrap_or_else(|| {
                vec![if is_address(name) {
                    Item::reexport(file, "")
                } else {
                    Item { is_opaque: true, ..Item::new("export", file, "") }
                }]
            });
            let is_promised = self.libraries.is_promised(name, origins)
                && origins.iter().all(|origin| origin.is_promised);
            for mut item in items {
                item.separator = "::";
                item.is_promised &= is_promised;
                scope.add(*name, "", item);
            }
        }
        scope
    }

    fn item(&mut self, declared: &[Declared<'a>]) -> Option<Item> {
        let (first, others) = declared.split_first()?;
        match first.declaration {
            Declaration::Value(value) => {
                let mut value = value.clone();
                for other in others {
                    let Declaration::Value(other) = other.declaration else { return None };
                    value.absorb(other);
                }
                let kind = if value.form == Form::Function { "function" } else { "variable" };
                Some(Item { kind, ..member_item(&value, &first.file.path) })
            }
            Declaration::Type(found) => {
                let mut item = match found.kind {
                    "typedef" => self.alias(*first, found),
                    _ => self.type_item(*first, found),
                };
                item.is_promised &= found.is_promised;
                // An augmentation is a second declaration.
                item.is_opaque |= !others.is_empty();
                Some(item)
            }
        }
    }

    /// A typedef offers all that its type does, so a class may be renamed behind one.
    fn alias(&mut self, declared: Declared<'a>, alias: &'a Type) -> Item {
        let mut item = Item::new(alias.kind, &declared.file.path, "");
        let Some(subject) = &alias.subject else { return item };
        if let Some((declared, found)) = self.libraries.resolve(declared.library, subject) {
            return Item { kind: alias.kind, ..self.type_item(declared, found) };
        }
        item.is_opaque = !subject.name.is_empty() && !DATA.contains(&subject.name.as_str());
        item.members.unseen = true;
        note(&mut item, "definition", Some(&subject.text));
        item
    }

    fn type_item(&mut self, declared: Declared<'a>, found: &'a Type) -> Item {
        let mut item = Item::new(found.kind, &declared.file.path, "");
        item.is_promised = found.is_promised;
        item.is_opaque = found.is_application;
        note(&mut item, "kind", Some(found.kind));
        note(&mut item, "type parameters", found.generics.as_deref());
        let members = self.members(declared, found, &mut item);

        let is_class = found.kind == "class";
        let is_open = is_class && !found.is(&["final", "interface", "sealed"]);
        let is_concrete = !found.is(&["abstract", "sealed", "enum"]);
        let has =
            |form| members.values().any(|(member, _)| member.form == form && member.is_promised);
        let can_implement =
            (is_class || found.kind == "mixin") && !found.is(&["base", "final", "sealed"]);
        let abilities = [
            (CONSTRUCTED, has(Form::Factory) || is_concrete && has(Form::Constructor)),
            ("be extended", is_open && has(Form::Constructor)),
            ("be implemented", can_implement),
            ("be mixed in", found.is(&["mixin"])),
        ];
        grant(&mut item, abilities);
        let is_namespace = is_namespace(found);
        if is_namespace {
            item.allowances.extend(abilities.map(|(ability, _)| ability.into()));
        } else if members.values().any(|(member, _)| may_construct(member, found)) {
            item.allowances.insert(CONSTRUCTED.into());
        }
        for (member, file) in members.values() {
            if member.form == Form::Constructor && !is_concrete && !is_open {
                continue;
            }
            let mut inner = member_item(member, file);
            if member.is_abstract && (is_open || can_implement) {
                inner.arrival = Impact::PossibleBreak;
            }
            if is_namespace && member.name == UNNAMED && !member.is_const {
                inner.departure = Impact::PossibleBreak;
            }
            item.members.add(&member.name, if member.is_static { "static" } else { "" }, inner);
        }
        item
    }

    /// Its public members, with those that it inherits or that an exported extension gives it.
    fn members(&mut self, declared: Declared<'a>, found: &'a Type, item: &mut Item) -> Members<'a> {
        let mut lineage = self.lineage(declared, found, item);
        let given = lineage.iter().filter_map(|(_, it)| self.extensions.get(it.name.as_str()));
        let given: Vec<_> = given.flatten().copied().collect();
        let inherits_unseen = item.members.unseen;
        let mut lists_instances = true;
        if let Some(on) = &found.subject {
            note(item, "extended type", Some(&on.text));
            // Callers name neither the extension nor the type, so a member may move between them.
            let is_listed_there = self.library.exported.contains_key(on.name.as_str())
                && self.libraries.resolve(declared.library, on).is_some();
            lists_instances = !is_listed_there;
            item.members.unseen = is_listed_there
                || self.extensions.get(on.name.as_str()).is_some_and(|all| all.len() > 1);
        }
        lineage.extend(given);

        let mut members = Members::new();
        for (place, (home, holder)) in lineage.into_iter().enumerate() {
            for member in &holder.members {
                let name = member.name.as_str();
                let is_offered = if member.is_static {
                    place == 0
                } else {
                    // What overrides a foreign member, such as a widget's `build`, is not its own API.
                    lists_instances
                        && !UNIVERSAL.contains(&name)
                        && !(inherits_unseen && member.is_override)
                };
                if !is_offered || name.starts_with('_') {
                    continue;
                }
                let is_promised = member.is_promised && (place == 0 || holder.is_promised);
                let member = Member { is_promised, ..member.clone() };
                match members.get_mut(&(name, member.is_static)) {
                    Some((first, _)) => first.absorb(&member),
                    None => {
                        drop(members.insert((name, member.is_static), (member, &home.file.path)))
                    }
                }
            }
        }
        members
    }

    /// The type and its supertypes in this package, the nearest first.
    fn lineage(
        &mut self,
        declared: Declared<'a>,
        found: &'a Type,
        item: &mut Item,
    ) -> Vec<(Declared<'a>, &'a Type)> {
        let (mut pending, mut lineage, mut seen) =
            (vec![(declared, found)], Vec::new(), HashSet::new());
        while let Some((declared, found)) = pending.pop() {
            if !seen.insert((declared.library, &found.name)) {
                continue;
            }
            lineage.push((declared, found));
            for supertype in found.supertypes.iter().rev() {
                let name = &supertype.name;
                if !name.starts_with('_') && name != "Object" {
                    note(item, &format!("supertype `{name}`"), Some(&supertype.text));
                }
                match self.libraries.resolve(declared.library, supertype) {
                    Some(next) => pending.push(next),
                    None if BARE.contains(&name.as_str()) => {}
                    None => {
                        item.members.unseen = true;
                        let file = &declared.file.path;
                        self.blind_spots.insert(format!("`{file}` inherits members from `{name}`"));
                    }
                }
            }
        }
        lineage
    }
}

/// Whether a type only holds static members, so that nobody has a use for an instance.
fn is_namespace(found: &Type) -> bool {
    let members = || found.members.iter();
    found.supertypes.is_empty()
        && members().all(|it| it.is_static && (!it.form.constructs() || it.parameters.is_empty()))
        && members().any(|it| !it.form.constructs())
}

/// Whether callers could take a static method for a named constructor of `owner`.
fn may_construct(member: &Member, owner: &Type) -> bool {
    let is_owner = |text: &str| text.split(['<', '?']).next() == Some(&owner.name);
    member.is_static
        && member.form == Form::Function
        && member.type_text.as_deref().is_none_or(is_owner)
}

/// Parameters are members of what takes them, so each can come, go or become required by itself.
fn member_item(member: &Member, file: &RelativePath) -> Item {
    let (kind, reads, writes) = match member.form {
        Form::Function => ("method", true, false),
        Form::Constructor | Form::Factory => ("constructor", true, false),
        Form::Property { reads, writes } => ("property", reads, writes),
        Form::EnumValue => ("value", true, false),
    };
    let is_callable = member.form == Form::Function || member.form.constructs();
    let mut item = Item { is_promised: member.is_promised, ..Item::new(kind, file, ".") };
    let abilities = [
        ("be read", reads),
        (ASSIGNED, writes && !member.is_set_once),
        ("be used in a constant", member.is_const || is_callable && member.is_static),
        ("be called with `const`", member.is_const && member.form.constructs()),
    ];
    grant(&mut item, abilities);
    item.allowances.extend(member.is_set_once.then(|| ASSIGNED.into()));
    note(&mut item, "setter", writes.then_some(""));
    if !member.form.constructs() {
        note(
            &mut item,
            if is_callable { "return type" } else { "type" },
            member.type_text.as_deref(),
        );
    }
    note(&mut item, "type parameters", member.type_parameters.as_deref());
    if member.form == Form::EnumValue {
        // A `switch` may have named all the values.
        item.arrival = Impact::PossibleBreak;
    }

    // A property that holds a function is called just as a method is.
    let is_data = member.type_text.as_deref().is_some_and(|text| {
        !text.contains("Function")
            && text.split(['<', '?']).next().is_some_and(|it| DATA.contains(&it))
    });
    item.members.unseen = !is_callable && !is_data;
    let text = if is_callable { "function" } else { "value" }.into();
    item.facets.insert("form".into(), Facet { text, is_exact: !item.members.unseen });

    for (parameter, place) in member.parameters.iter().zip(1_usize..) {
        let mut inner = Item::new("parameter", file, "#");
        inner.is_promised = parameter.is_promised;
        if parameter.type_text.is_none() {
            // `super.key` has the type and the default of a parameter that is declared elsewhere.
            inner.unseen_facets = &["type", "default"];
        }
        inner.arrival = if parameter.is_required { Impact::CertainBreak } else { Impact::Addition };
        grant(&mut inner, [("be left out", !parameter.is_required)]);
        note(&mut inner, "type", parameter.type_text.as_deref());
        note(&mut inner, "default", parameter.default.as_deref());
        // Callers write `x:` for `this._x`.
        let name = parameter.name.trim_start_matches('_');
        item.members.add(
            if parameter.is_named { name.into() } else { place.to_string() },
            "",
            inner,
        );
    }
    item
}

/// No facet of this kind is exact: another type may be a subtype, a supertype or an alias.
fn note(item: &mut Item, name: &str, text: Option<&str>) {
    if let Some(text) = text {
        item.facets
            .entry(name.into())
            .or_insert_with(|| Facet { text: text.into(), is_exact: false });
    }
}

fn grant<const N: usize>(item: &mut Item, abilities: [(&str, bool); N]) {
    let held = abilities.into_iter().filter(|(_, holds)| *holds);
    item.guarantees.extend(held.map(|(ability, _)| ability.into()));
}
