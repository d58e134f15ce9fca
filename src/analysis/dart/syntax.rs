//! Dart's syntax tree, without its comments and with its text at hand.

use tree_sitter::{Node, Parser, Tree};

use crate::text::Source;

pub(super) struct Parsed {
    source: Source,
    tree: Tree,
}

#[derive(Clone, Copy)]
pub(super) struct Syntax<'a> {
    node: Node<'a>,
    file: &'a str,
}

impl Parsed {
    pub(super) fn new(source: Source) -> Self {
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_dart::LANGUAGE.into()).expect("the ABI versions agree");
        let tree = parser.parse(source.text(), None).expect("nothing cancels the parser");
        Self { source, tree }
    }

    pub(super) fn root(&self) -> Syntax<'_> {
        Syntax { node: self.tree.root_node(), file: self.source.text() }
    }

    /// The blind spot that a syntax error makes. The parser recovers by guessing, so nothing in
    /// such a file can be trusted.
    pub(super) fn fault(&self) -> Option<String> {
        let root = Some(self.root()).filter(|root| root.node.has_error())?;
        let faults = std::iter::successors(Some(root), |outer| {
            outer.children().find(|inner| inner.node.has_error())
        });
        let line = faults.last()?.node.start_position().row + 1;
        Some(format!(
            "`{}` has syntax that was not understood, near line {line}",
            self.source.path()
        ))
    }
}

impl<'a> Syntax<'a> {
    /// The grammar's name for it. That of a keyword or a mark is its text.
    pub(super) fn kind(self) -> &'a str {
        self.node.kind()
    }

    pub(super) fn text(self) -> &'a str {
        self.file.get(self.node.byte_range()).unwrap_or_default()
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        let children = self.node.children(&mut self.node.walk()).collect::<Vec<_>>().into_iter();
        let is_code = |node: &Node| !node.kind().ends_with("comment");
        children.filter(is_code).map(move |node| Self { node, ..self })
    }

    /// The children that are neither keywords nor marks.
    pub(super) fn parts(self) -> impl DoubleEndedIterator<Item = Self> {
        self.children().filter(|child| child.node.is_named())
    }

    pub(super) fn all(self, kind: &'static str) -> impl DoubleEndedIterator<Item = Self> {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub(super) fn child(self, kind: &'static str) -> Option<Self> {
        self.all(kind).next()
    }

    pub(super) fn has(self, kind: &'static str) -> bool {
        self.child(kind).is_some()
    }

    pub(super) fn field(self, name: &str) -> Option<Self> {
        self.node.child_by_field_name(name).map(|node| Self { node, ..self })
    }

    /// The value of a string literal that has no escapes and no interpolation.
    pub(super) fn string(self) -> Option<String> {
        let pieces = Some(self).filter(|it| it.kind() == "string_literal")?.parts();
        let value = |piece: Self| {
            let quoted = piece.text().trim_start_matches('r');
            let width = if piece.kind().ends_with("multiple") { 3 } else { 1 };
            let is_plain = !piece.has("template_substitution") && !piece.has("escape_sequence");
            quoted.get(width..quoted.len().checked_sub(width)?).filter(|_| is_plain)
        };
        pieces.map(value).collect()
    }

    /// Whether one of its annotations has one of these names, with or without an import's prefix.
    pub(super) fn is_marked(self, names: &[&str]) -> bool {
        let mut marks = self.all("annotation").filter_map(|mark| mark.field("name"));
        marks.any(|mark| mark.text().rsplit('.').next().is_some_and(|name| names.contains(&name)))
    }

    /// Whether its authors have not reserved the right to change it.
    pub(super) fn is_promised(self) -> bool {
        !self.is_marked(&["internal", "visibleForTesting", "experimental"])
    }
}
