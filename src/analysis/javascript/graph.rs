//! Follows links from symbol to symbol, reading each file when it is first needed.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::rc::Rc;

use oxc_allocator::Allocator;
use relative_path::{RelativePath, RelativePathBuf};

use super::file;
use super::layout::Layout;
use super::parse::{parse, split_extension};
use super::symbols::{Id, Link, Side, Signature, Start, Symbols};

/// Links are followed by recursion, so a longer chain of them ends unknown.
const LONGEST_CHAIN: usize = 100;

pub(super) struct Graph<'a> {
    layout: &'a Layout<'a>,
    pub(super) symbols: Symbols,
    pub(super) blind_spots: BTreeSet<String>,
    modules: HashMap<RelativePathBuf, Option<Id>>,
    meanings: HashMap<Id, Meaning>,
    tables: HashMap<Id, Rc<Table>>,
    chain: usize,
}

/// A symbol, and what the way to it took from it.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Part {
    pub(super) id: Id,
    pub(super) is_type_only: bool,
    pub(super) is_unpromised: bool,
}

/// All the symbols that together are one thing: its names, and its merged declarations.
#[derive(Clone, Debug, Default)]
pub(super) struct Meaning {
    pub(super) parts: Vec<Part>,
    /// Whether some link led out of sight.
    pub(super) is_partial: bool,
    /// The other package that it is the whole of.
    package: Option<Rc<str>>,
}

/// One side of a thing, with all that it inherits.
#[derive(Debug, Default)]
pub(super) struct Table {
    pub(super) members: BTreeMap<String, Member>,
    pub(super) signatures: Vec<Signature>,
    /// The bases that say more than their members do.
    pub(super) bases: BTreeSet<String>,
    /// The other packages whose exports it has too, each with the symbol that names it.
    pub(super) packages: BTreeMap<Rc<str>, Part>,
    pub(super) is_open: bool,
    pub(super) has_open_members: bool,
}

#[derive(Debug)]
pub(super) struct Member {
    pub(super) parts: Vec<Part>,
    /// It overrides what lies more bases away than this. In a type, all of one name add up.
    overrides_beyond: usize,
}

/// A base that is yet to be listed.
struct Visit {
    meaning: Meaning,
    side: Side,
    distance: usize,
    is_star: bool,
}

impl From<Id> for Part {
    fn from(id: Id) -> Self {
        Self { id, is_type_only: false, is_unpromised: false }
    }
}

impl Part {
    fn reached_through(self, way: Self) -> Self {
        Self {
            id: self.id,
            is_type_only: self.is_type_only || way.is_type_only,
            is_unpromised: self.is_unpromised || way.is_unpromised,
        }
    }
}

impl Meaning {
    fn unknown() -> Self {
        Self { is_partial: true, ..Self::default() }
    }

    /// A module that is not among the sources. A path names it differently from each folder.
    fn missing(specifier: &str) -> Self {
        Self { package: (!specifier.starts_with('.')).then(|| specifier.into()), ..Self::unknown() }
    }

    fn merge(all: Vec<Self>) -> Self {
        let mut seen = HashSet::new();
        Self {
            is_partial: all.iter().any(|it| it.is_partial),
            package: all.iter().find_map(|it| it.package.clone()),
            parts: all.into_iter().flat_map(|it| it.parts).filter(|it| seen.insert(*it)).collect(),
        }
    }

    fn reached_through(mut self, way: Part) -> Self {
        self.parts.iter_mut().for_each(|part| *part = part.reached_through(way));
        self
    }
}

impl<'a> Graph<'a> {
    pub(super) fn new(layout: &'a Layout<'a>) -> Self {
        Self {
            layout,
            symbols: Symbols::default(),
            blind_spots: BTreeSet::new(),
            modules: HashMap::new(),
            meanings: HashMap::new(),
            tables: HashMap::new(),
            chain: 0,
        }
    }

    pub(super) fn module(&mut self, path: &RelativePath) -> Meaning {
        let known = self.modules.get(path).copied();
        let id = known.unwrap_or_else(|| self.read(path));
        self.modules.insert(path.into(), id);
        id.map_or_else(Meaning::unknown, |id| self.meaning_of(id))
    }

    fn read(&mut self, path: &RelativePath) -> Option<Id> {
        split_extension(path.as_str())?;
        let (source, arena) = (self.layout.sources.read(path)?, Allocator::default());
        let program = parse(&arena, &source).map_err(|why| self.blind_spots.insert(why)).ok()?;
        Some(file::read(&mut self.symbols, path, &program))
    }

    pub(super) fn meaning(&mut self, parts: &[Part]) -> Meaning {
        Meaning::merge(parts.iter().map(|it| self.meaning_of(it.id).reached_through(*it)).collect())
    }

    fn meaning_of(&mut self, id: Id) -> Meaning {
        if let Some(known) = self.meanings.get(&id) {
            return known.clone();
        }
        let own = Part { is_unpromised: !self.symbols[id].is_promised, ..id.into() };
        let links = self.symbols[id].same_as.clone();
        let alone = |is_partial| Meaning { parts: vec![own], is_partial, package: None };
        if links.is_empty() || self.chain == LONGEST_CHAIN {
            return alone(!links.is_empty());
        }
        // What a cycle finds when it comes round.
        self.meanings.insert(id, alone(true));
        self.chain += 1;
        let linked = links.iter().map(|link| self.follow(id, link).reached_through(own));
        let meaning = Meaning::merge(std::iter::once(alone(false)).chain(linked).collect());
        self.chain -= 1;
        self.meanings.insert(id, meaning.clone());
        meaning
    }

    /// Whether `void` is among the cases of a type, or of an alias that it names.
    pub(super) fn admits_void(&mut self, id: Id) -> bool {
        let (mut pending, mut seen) = (vec![id], HashSet::new());
        while let Some(id) = pending.pop() {
            if self.symbols[id].has_void_case {
                return true;
            }
            for case in self.symbols[id].cases.clone() {
                let parts = self.follow(id, &case).parts.into_iter();
                pending.extend(parts.map(|part| part.id).filter(|id| seen.insert(*id)));
            }
        }
        false
    }

    fn follow(&mut self, from: Id, link: &Link) -> Meaning {
        let mut meaning = match &link.start {
            Start::Symbol(id) => self.meaning_of(*id),
            Start::Name(block, name) => {
                let id = self.symbols.named(*block, name);
                id.map_or_else(Meaning::unknown, |id| self.meaning_of(id))
            }
            Start::Module(specifier) => {
                let file = self.layout.import(&self.symbols[from].file, specifier);
                file.map_or_else(|| Meaning::missing(specifier), |file| self.module(&file))
            }
        };
        for name in &link.path {
            meaning = self.member(meaning, name);
        }
        meaning.reached_through(Part { is_type_only: link.is_type_only, ..from.into() })
    }

    fn member(&mut self, owner: Meaning, name: &str) -> Meaning {
        let Some(&first) = owner.parts.first() else { return Meaning::unknown() };
        // Its bases may be named through its own members, so those are found without them.
        let own = owner.parts.iter().filter_map(|part| {
            let id = *self.symbols[part.id].shape(Side::Value)?.members.get(name)?;
            Some(Part { id, ..*part })
        });
        let own: Vec<_> = own.collect();
        if !own.is_empty() {
            return self.meaning(&own);
        }
        let table = self.inherited(first.id);
        match table.members.get(name) {
            Some(member) => self.meaning(&member.parts).reached_through(first),
            // Whatever was assigned to `module.exports` is the default export.
            None if name == "default" && !table.is_open => owner,
            None => Meaning::unknown(),
        }
    }

    fn inherited(&mut self, id: Id) -> Rc<Table> {
        if let Some(known) = self.tables.get(&id) {
            return Rc::clone(known);
        }
        let mut table = Rc::new(Table { is_open: true, ..Table::default() });
        if self.chain < LONGEST_CHAIN {
            // What a cycle finds when it comes round.
            self.tables.insert(id, table);
            self.chain += 1;
            let meaning = self.meaning_of(id);
            table = Rc::new(self.table(&meaning, Side::Value));
            self.chain -= 1;
            self.tables.insert(id, Rc::clone(&table));
        }
        table
    }

    pub(super) fn table(&mut self, meaning: &Meaning, side: Side) -> Table {
        let mut table = Table::default();
        let mut seen = HashSet::new();
        let first = Visit { meaning: meaning.clone(), side, distance: 0, is_star: false };
        let mut queue = VecDeque::from([first]);
        while let Some(visit) = queue.pop_front() {
            table.is_open |= visit.meaning.is_partial;
            let named_by = visit.meaning.parts.last().copied();
            table.packages.extend(visit.meaning.package.clone().zip(named_by));
            // A constructor replaces that of its base, while the call signatures of types add up.
            let takes_calls = visit.side == Side::Type || table.signatures.is_empty();
            for &part in &visit.meaning.parts {
                if seen.insert((part, visit.side, visit.is_star)) {
                    self.list(part, &visit, takes_calls, &mut table);
                    queue.extend(self.bases(part, &visit, &mut table));
                }
            }
        }
        table
    }

    fn declares(&self, meaning: &Meaning, side: Side) -> bool {
        let mut shapes = meaning.parts.iter().filter_map(|it| self.symbols[it.id].shape(side));
        shapes.any(|shape| shape.is_declared)
    }

    fn list(&self, part: Part, visit: &Visit, takes_calls: bool, table: &mut Table) {
        let symbol = &self.symbols[part.id];
        let Some(shape) = symbol.shape(visit.side) else { return };
        table.is_open |= shape.is_open;
        table.has_open_members |= shape.has_open_members;
        if takes_calls {
            table.signatures.extend_from_slice(&shape.signatures);
        }
        let overrides = matches!(symbol.kind, Some("class" | "module" | "object"));
        let overrides_beyond = if overrides { visit.distance } else { usize::MAX };
        for (name, &id) in shape.members.iter().filter(|it| !visit.is_star || it.0 != "default") {
            let is_type_only = part.is_type_only && visit.side == Side::Value;
            let found = Part { id, is_type_only, ..part };
            match table.members.entry(name.clone()) {
                Entry::Vacant(place) => {
                    _ = place.insert(Member { parts: vec![found], overrides_beyond })
                }
                Entry::Occupied(known) if known.get().overrides_beyond < visit.distance => {}
                Entry::Occupied(known) => known.into_mut().parts.push(found),
            }
        }
    }

    fn bases(&mut self, part: Part, visit: &Visit, table: &mut Table) -> Vec<Visit> {
        let bases = self.symbols[part.id].shape(visit.side).map(|it| it.bases.clone());
        let visits = bases.into_iter().flatten().map(|base| {
            let meaning = self.follow(part.id, &base.link).reached_through(part);
            if meaning.parts.is_empty() {
                table.packages.extend(meaning.package.clone().map(|package| (package, part)));
            }
            let is_declared = self.declares(&meaning, base.side);
            table.is_open |= !is_declared;
            let is_text = |it: &Part| self.symbols[it.id].facets.contains_key("definition");
            if !is_declared || base.is_applied || meaning.parts.iter().any(is_text) {
                table.bases.extend(base.text);
            }
            if base.is_star && !is_declared {
                let file = &self.symbols[part.id].file;
                self.blind_spots.insert(format!(
                    "`{file}` exports all of a module that is not among the package's sources"
                ));
            }
            let is_star = visit.is_star || base.is_star;
            Visit { meaning, side: base.side, distance: visit.distance + 1, is_star }
        });
        visits.collect()
    }
}
