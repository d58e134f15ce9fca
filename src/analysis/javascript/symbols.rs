//! What is kept of a file once its syntax tree is gone: symbols, and links between them.
//!
//! A module, a namespace, a class and an object are all a symbol with members. A name is a symbol
//! too, which is [the same as](Symbol::same_as) each of its declarations.

use std::collections::{BTreeMap, HashMap};
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use relative_path::RelativePath;

/// Stands for a type that is not written out.
pub(super) const INFERRED: &str = "_";

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Id(usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct BlockId(usize);

#[derive(Debug, Default)]
pub(super) struct Symbols {
    symbols: Vec<Symbol>,
    blocks: Vec<Block>,
}

/// The names declared at the top of a file or a namespace.
#[derive(Debug)]
struct Block {
    outer: Option<BlockId>,
    names: HashMap<String, Id>,
}

#[derive(Debug)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent traits")]
pub(super) struct Symbol {
    /// The word for it in a report. A mere name has none.
    pub(super) kind: Option<&'static str>,
    pub(super) file: Rc<RelativePath>,
    /// Whether it exists when the program runs.
    pub(super) is_value: bool,
    pub(super) is_promised: bool,
    /// Whether those who implement its parent have to supply it.
    pub(super) is_demanded: bool,
    pub(super) facets: BTreeMap<&'static str, String>,
    pub(super) same_as: Vec<Link>,
    /// The named types that this type may turn out to be.
    pub(super) cases: Vec<Link>,
    /// Whether `void` is written out as one more.
    pub(super) has_void_case: bool,
    /// By [`Side`]. An interface has no value, and a constant is no type.
    shapes: [Option<Box<Shape>>; 2],
}

/// A class has both sides: its statics, and the members of its instances.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) enum Side {
    Value,
    Type,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub(super) members: BTreeMap<String, Id>,
    pub(super) bases: Vec<Base>,
    pub(super) signatures: Vec<Signature>,
    /// Whether it may have more members than these and those of its bases.
    pub(super) is_open: bool,
    /// Whether the same goes for each of its members.
    pub(super) has_open_members: bool,
    /// False while it only holds what was assigned to something declared elsewhere.
    pub(super) is_declared: bool,
}

/// Where more members come from: `extends`, `&`, a spread, `export *` or an annotation.
#[derive(Clone, Debug)]
pub(super) struct Base {
    pub(super) link: Link,
    pub(super) side: Side,
    /// As written, to compare where it cannot be followed.
    pub(super) text: Option<String>,
    /// Whether type arguments make it more than its declaration says.
    pub(super) is_applied: bool,
    /// `export *` leaves out the default export.
    pub(super) is_star: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) start: Start,
    /// The members to go through from there.
    pub(super) path: Vec<String>,
    pub(super) is_type_only: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Start {
    Symbol(Id),
    Name(BlockId, String),
    Module(String),
}

#[derive(Clone, Debug, Default, Eq, Hash, PartialEq)]
pub(super) struct Signature {
    pub(super) type_parameters: Vec<String>,
    /// Their types.
    pub(super) parameters: Vec<String>,
    pub(super) required: usize,
    /// The type of the last required one, which callers may leave out if that admits `void`.
    pub(super) last_required: Option<Id>,
    pub(super) returns: String,
    /// Whether the compiler holds users to `required`. It does not for a function that they supply.
    pub(super) is_enforced: bool,
    /// Overloads hide the signature that has the body.
    pub(super) has_body: bool,
    /// Whether that body has JSX.
    pub(super) has_markup: bool,
}

impl Symbols {
    pub(super) fn add(&mut self, file: &Rc<RelativePath>) -> Id {
        self.symbols.push(Symbol {
            kind: None,
            file: Rc::clone(file),
            is_value: false,
            is_promised: true,
            is_demanded: false,
            facets: BTreeMap::new(),
            same_as: Vec::new(),
            cases: Vec::new(),
            has_void_case: false,
            shapes: [None, None],
        });
        Id(self.symbols.len() - 1)
    }

    pub(super) fn add_block(&mut self, outer: Option<BlockId>) -> BlockId {
        self.blocks.push(Block { outer, names: HashMap::new() });
        BlockId(self.blocks.len() - 1)
    }

    pub(super) fn names(&mut self, block: BlockId) -> &mut HashMap<String, Id> {
        &mut self.blocks[block.0].names
    }

    pub(super) fn named(&self, block: BlockId, name: &str) -> Option<Id> {
        let block = &self.blocks[block.0];
        block.names.get(name).copied().or_else(|| self.named(block.outer?, name))
    }
}

impl Index<Id> for Symbols {
    type Output = Symbol;

    fn index(&self, id: Id) -> &Symbol {
        &self.symbols[id.0]
    }
}

impl IndexMut<Id> for Symbols {
    fn index_mut(&mut self, id: Id) -> &mut Symbol {
        &mut self.symbols[id.0]
    }
}

impl Symbol {
    pub(super) fn shape(&self, side: Side) -> Option<&Shape> {
        self.shapes[side as usize].as_deref()
    }

    pub(super) fn shape_mut(&mut self, side: Side) -> &mut Shape {
        self.shapes[side as usize].get_or_insert_default()
    }
}

impl Base {
    pub(super) fn new(link: Link, side: Side) -> Self {
        Self { link, side, text: None, is_applied: false, is_star: false }
    }

    pub(super) fn star(link: Link) -> Self {
        Self { is_star: true, ..Self::new(link, Side::Value) }
    }
}

impl Link {
    pub(super) fn new(start: Start) -> Self {
        Self { start, path: Vec::new(), is_type_only: false }
    }

    pub(super) fn module(specifier: &str) -> Self {
        Self::new(Start::Module(specifier.into()))
    }

    pub(super) fn member(mut self, name: &str) -> Self {
        self.path.push(name.into());
        self
    }

    pub(super) fn type_only(self, is_type_only: bool) -> Self {
        Self { is_type_only, ..self }
    }
}

impl From<Id> for Link {
    fn from(id: Id) -> Self {
        Self::new(Start::Symbol(id))
    }
}
