//! What a package offers its users, in the terms that all languages share.
//!
//! A reader says only what it is sure of. A break is certain when something [promised](Item::is_promised)
//! is missing from a [closed](Scope::unseen) scope, when a [guarantee](Item::guarantees) is lost, or
//! when an [exact](Facet::is_exact) facet changes. Every other difference is advice.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use relative_path::{RelativePath, RelativePathBuf};
use serde::Serialize;

/// Each definition is compared with each of the other version, so beyond these only the name is.
const MOST_RIVALS: usize = 15;

#[derive(Debug, Default)]
pub(super) struct Surface {
    pub(super) root: Scope,
    /// What the reader could not see, in words that name the file.
    pub(super) blind_spots: BTreeSet<String>,
}

/// The items of a package, a module or a type.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub(super) items: BTreeMap<Key, Item>,
    /// Whether it may hold more than was read, through a macro or a re-export of foreign code.
    pub(super) unseen: bool,
    /// As `unseen`, but for some keys only.
    pub(super) gaps: Vec<Gap>,
    /// Whether users had to allow for more items all along, so that no arrival breaks them.
    pub(super) is_extensible: bool,
}

/// Keys that users may reach although no item has them, such as a method that a trait supplies.
#[derive(Clone, Debug)]
pub(super) struct Gap {
    pub(super) namespace: &'static str,
    /// `None` for any name.
    pub(super) names: Option<Arc<BTreeSet<String>>>,
}

/// The namespace of an item that could be in any. It matches all the others.
pub(super) const ANY_NAMESPACE: &str = "*";

/// What makes an item the same one in two versions.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Key {
    pub(super) name: String,
    /// Tells apart the items that may share a name, such as a type and a macro.
    pub(super) namespace: &'static str,
}

#[derive(Clone, Debug)]
pub(super) struct Item {
    /// The word for it in a report, such as `function`.
    pub(super) kind: &'static str,
    pub(super) category: Category,
    /// From the package's folder.
    pub(super) file: RelativePathBuf,
    /// What stands between its parent's name and its own, such as `::`.
    pub(super) separator: &'static str,
    /// The parts of its signature by name, such as `parameter 1` or `return type`.
    /// One that changes or goes may break users. One that comes is an addition.
    pub(super) facets: BTreeMap<String, Facet>,
    /// The facets that are declared out of sight, and so are not compared.
    pub(super) unseen_facets: &'static [&'static str],
    /// What users can certainly do with it, each worded to follow "can no longer", such as
    /// `be called with 2 arguments`.
    pub(super) guarantees: BTreeSet<String>,
    /// For a language in which a value may be callable without the source showing it.
    pub(super) arity: Option<Arity>,
    /// Guarantees that it does not give, but that may hold all the same.
    pub(super) allowances: BTreeSet<String>,
    /// What it asks of its users, such as a bound. One that comes may break them.
    pub(super) demands: BTreeSet<String>,
    /// What its arrival means for the users of a parent that was already there.
    pub(super) arrival: Impact,
    /// What its loss means at worst.
    pub(super) departure: Impact,
    /// False where its authors call it internal or unstable, or where the reader had to guess.
    pub(super) is_promised: bool,
    /// Whether only its name is known, as for a re-export from another package.
    pub(super) is_opaque: bool,
    /// Whether some builds that have its parent lack it.
    pub(super) is_conditional: bool,
    pub(super) members: Scope,
    /// Its other definitions, such as one for each platform. Which of them a user gets is not known.
    pub(super) rivals: Vec<Self>,
}

/// The fewest arguments that something can be called with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arity {
    pub(super) required: usize,
    /// Whether a compiler rejects the code of a user who passes fewer.
    pub(super) is_enforced: bool,
}

/// One part of a signature, free of layout and of names that callers do not see.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(super) struct Facet {
    pub(super) text: String,
    /// Whether no other exact text could mean the same or stand in for it, as with `u8` in Rust.
    pub(super) is_exact: bool,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Category {
    PublicApi,
    Command,
    Flag,
    Route,
    /// A tool of an MCP server.
    Tool,
}

/// What a difference means for those who use the package.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Impact {
    Addition,
    PossibleBreak,
    CertainBreak,
}

impl Scope {
    /// Adds an item, or a [rival](Item::rivals) of the one that has its key.
    pub(super) fn add(&mut self, name: impl Into<String>, namespace: &'static str, item: Item) {
        match self.items.entry(Key { name: name.into(), namespace }) {
            Entry::Vacant(place) => _ = place.insert(item),
            Entry::Occupied(first) => first.into_mut().add_rival(item),
        }
    }

    /// The item that stands for `key` of another version.
    pub(super) fn get(&self, key: &Key) -> Option<&Item> {
        self.items.get(key).or_else(|| {
            let from = self.items.range(Key { name: key.name.clone(), namespace: "" }..);
            let mut namesakes = from.take_while(|(other, _)| other.name == key.name);
            namesakes.find(|(other, _)| key.is_in(other.namespace)).map(|(_, item)| item)
        })
    }

    /// Whether `key` could be here without having been read.
    pub(super) fn may_hide(&self, key: &Key) -> bool {
        let mut gaps = self.gaps.iter().filter(|gap| key.is_in(gap.namespace));
        self.unseen || gaps.any(|gap| gap.names.as_ref().is_none_or(|it| it.contains(&key.name)))
    }
}

impl Key {
    fn is_in(&self, namespace: &str) -> bool {
        self.namespace == namespace || [self.namespace, namespace].contains(&ANY_NAMESPACE)
    }
}

impl Item {
    /// A promised item of the public API, with nothing known about it yet.
    pub(super) fn new(kind: &'static str, file: &RelativePath, separator: &'static str) -> Self {
        Self {
            kind,
            category: Category::PublicApi,
            file: file.into(),
            separator,
            facets: BTreeMap::new(),
            unseen_facets: &[],
            guarantees: BTreeSet::new(),
            arity: None,
            allowances: BTreeSet::new(),
            demands: BTreeSet::new(),
            arrival: Impact::Addition,
            departure: Impact::CertainBreak,
            is_promised: true,
            is_opaque: false,
            is_conditional: false,
            members: Scope::default(),
            rivals: Vec::new(),
        }
    }

    /// Stands for all that another package exports, which may be nothing that users need.
    pub(super) fn reexport(file: &RelativePath, separator: &'static str) -> Self {
        let item = Self::new("re-export", file, separator);
        Self { departure: Impact::PossibleBreak, is_opaque: true, ..item }
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.rivals)
    }

    fn add_rival(&mut self, rival: Self) {
        // Between them they may cover every build.
        self.is_conditional = false;
        self.is_opaque |= self.rivals.len() >= MOST_RIVALS;
        self.rivals.push(Self { is_conditional: false, ..rival });
    }
}
