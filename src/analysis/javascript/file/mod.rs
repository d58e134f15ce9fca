//! Turns one file into [symbols](super::symbols), without looking at any other.

mod assignments;
mod classes;
mod spelling;
mod statements;
mod types;
mod values;

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::LazyLock;

use oxc_ast::ast::{Program, Statement};
use oxc_span::Span;
use regex::Regex;
use relative_path::RelativePath;

use self::spelling::Speller;
use super::parse::{is_declaration, is_typed};
use super::symbols::{BlockId, Id, Link, Shape, Side, Start, Symbols};

static UNPROMISED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:^|[\s*/])@(?:internal|private|experimental|unstable|alpha|beta|hidden|ignore)(?:[\s*:.]|$)")
        .expect("the pattern is valid")
});

struct Reader<'s, 'a> {
    symbols: &'s mut Symbols,
    file: Rc<RelativePath>,
    module: Id,
    block: BlockId,
    is_typed: bool,
    /// Whether this is a declaration file, or the inside of a `declare`.
    is_ambient: bool,
    /// Where the code starts that a comment calls internal or unstable.
    unpromised: HashSet<u32>,
    speller: Speller<'a>,
}

/// The symbol of the module.
pub(super) fn read(symbols: &mut Symbols, path: &RelativePath, program: &Program) -> Id {
    let file = Rc::from(path);
    let comments =
        || program.comments.iter().map(|it| (it, it.span.source_text(program.source_text)));
    let mut reader = Reader {
        module: symbols.add(&file),
        block: symbols.add_block(None),
        symbols,
        file,
        is_typed: is_typed(path.as_str()),
        is_ambient: is_declaration(path.as_str()),
        unpromised: comments()
            .filter(|(comment, text)| comment.is_leading() && UNPROMISED.is_match(text))
            .map(|(comment, _)| comment.attached_to)
            .collect(),
        speller: Speller::new(program.source_text),
    };
    let module = reader.module;
    reader.declare(module, "module", Side::Value);

    let is_module = program.body.iter().any(Statement::is_module_declaration);
    if reader.is_ambient && !is_module {
        reader.ambient_script(&program.body);
    } else {
        reader.statements(&program.body, module);
        assignments::read(&mut reader, program);
    }
    if !reader.is_typed {
        for name in comments().flat_map(|(_, text)| documented_types(text)) {
            let id = reader.declared("type", Side::Type);
            reader.shape(id, Side::Type).is_open = true;
            reader.define((module, Side::Value), name, id.into());
        }
    }
    module
}

/// The names that `@typedef` and `@callback` declare, which TypeScript exports.
fn documented_types(comment: &str) -> impl Iterator<Item = &str> {
    comment.split('@').filter_map(|tag| {
        let rest = tag.strip_prefix("typedef").or_else(|| tag.strip_prefix("callback"))?;
        let mut depth = 0;
        let name = rest.trim_start_matches(|letter: char| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            depth > 0 || letter.is_whitespace() || matches!(letter, '}' | '*')
        });
        let mut words = name.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.next().filter(|name| !name.is_empty())
    })
}

/// What members can be put on.
type Owner = (Id, Side);

impl Reader<'_, '_> {
    fn symbol(&mut self) -> Id {
        self.symbols.add(&self.file)
    }

    fn shape(&mut self, id: Id, side: Side) -> &mut Shape {
        self.symbols[id].shape_mut(side)
    }

    fn declare(&mut self, id: Id, kind: &'static str, side: Side) {
        self.symbols[id].kind = Some(kind);
        self.symbols[id].is_value |= side == Side::Value;
        self.shape(id, side).is_declared = true;
    }

    fn declared(&mut self, kind: &'static str, side: Side) -> Id {
        let id = self.symbol();
        self.declare(id, kind, side);
        id
    }

    /// A value that only running the code would tell more about.
    fn unknown(&mut self) -> Id {
        let id = self.declared("value", Side::Value);
        self.shape(id, Side::Value).is_open = true;
        id
    }

    fn link(&self, name: &str) -> Link {
        Link::new(Start::Name(self.block, name.into()))
    }

    /// Gives a local name one more meaning.
    fn bind(&mut self, name: &str, meaning: Link) -> Id {
        let known = self.symbols.names(self.block).get(name).copied();
        let id = known.unwrap_or_else(|| self.symbol());
        self.symbols.names(self.block).insert(name.into(), id);
        self.symbols[id].same_as.push(meaning);
        id
    }

    fn member(&mut self, (owner, side): Owner, name: &str) -> Id {
        let known = self.shape(owner, side).members.get(name).copied();
        let id = known.unwrap_or_else(|| self.symbol());
        self.shape(owner, side).members.insert(name.into(), id);
        id
    }

    /// Gives a member one more meaning.
    fn define(&mut self, owner: Owner, name: &str, meaning: Link) -> Id {
        let id = self.member(owner, name);
        self.symbols[id].same_as.push(meaning);
        id
    }

    /// Takes the promise back if the comment before `span` does.
    fn heed_comment(&mut self, id: Id, span: Span) {
        self.symbols[id].is_promised &= !self.unpromised.contains(&span.start);
    }
}
