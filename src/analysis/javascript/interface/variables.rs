//! Which object each expression of one file stands for.

use std::collections::HashMap;

use oxc_ast::ast::{BindingPattern, Expression, ImportDeclaration, ImportDeclarationSpecifier};
use oxc_span::{GetSpan, Span};
use relative_path::RelativePath;

use super::super::layout::Layout;
use super::super::parse::string;
use super::objects::{Id, Object, Objects};

/// A module goes by the name of its default export, however it is imported.
pub(super) const MODULE: &str = "default";

pub(super) struct Variables<'s> {
    pub(super) file: &'s RelativePath,
    layout: &'s Layout<'s>,
    objects: &'s mut Objects,
    /// That of the file, then those of the functions that are being read.
    scopes: Vec<HashMap<String, Id>>,
    /// Of the expressions read so far.
    values: HashMap<Span, Id>,
}

impl<'s> Variables<'s> {
    pub(super) fn new(
        file: &'s RelativePath,
        layout: &'s Layout,
        objects: &'s mut Objects,
    ) -> Self {
        Self { file, layout, objects, scopes: vec![HashMap::new()], values: HashMap::new() }
    }

    pub(super) fn add(&mut self, object: Object) -> Id {
        self.objects.add(object)
    }

    pub(super) fn set_value(&mut self, expression: Span, id: Id) {
        self.values.insert(expression, id);
    }

    /// The calls and functions in `expression` must have been read.
    pub(super) fn value(&mut self, expression: &Expression) -> Id {
        let expression = expression.get_inner_expression();
        if let Some(known) = self.values.get(&expression.span()) {
            return *known;
        }
        let id = match expression {
            Expression::Identifier(name) => self.variable(&name.name),
            Expression::ThisExpression(_) => self.variable("this"),
            Expression::AwaitExpression(it) => self.value(&it.argument),
            Expression::StaticMemberExpression(it) => {
                let owner = self.value(&it.object);
                self.member(owner, &it.property.name)
            }
            Expression::StringLiteral(_)
            | Expression::TemplateLiteral(_)
            | Expression::BinaryExpression(_)
            | Expression::ArrayExpression(_)
            | Expression::RegExpLiteral(_) => {
                self.add(Object::Text(string(expression).map(String::from)))
            }
            _ => self.add(Object::Plain),
        };
        self.set_value(expression.span(), id);
        id
    }

    /// One that is not known yet may be declared further down.
    pub(super) fn variable(&mut self, name: &str) -> Id {
        let known = self.scopes.iter().rev().find_map(|scope| scope.get(name)).copied();
        known.unwrap_or_else(|| {
            let id = self.add(Object::Named((self.file.into(), name.into())));
            self.scopes[0].insert(name.into(), id);
            id
        })
    }

    pub(super) fn member(&mut self, owner: Id, name: &str) -> Id {
        match &self.objects[owner] {
            Object::Named((file, whole)) if whole == MODULE => {
                self.add(Object::Named((file.clone(), name.into())))
            }
            _ => self.variable(&format!("{owner:?}.{name}")),
        }
    }

    pub(super) fn module(&mut self, specifier: &str) -> Id {
        let file = self.layout.import(self.file, specifier);
        self.add(file.map_or(Object::Plain, |file| Object::Named((file, MODULE.into()))))
    }

    pub(super) fn import(&mut self, import: &ImportDeclaration) {
        let module = self.module(&import.source.value);
        for specifier in import.specifiers.iter().flatten() {
            let id = match specifier {
                ImportDeclarationSpecifier::ImportSpecifier(it) => {
                    self.member(module, &it.imported.name())
                }
                _ => module,
            };
            self.bind(&specifier.name(), id);
        }
    }

    pub(super) fn bind(&mut self, name: &str, id: Id) {
        if self.is_at_top() {
            self.export(name, id);
        }
        self.scopes.last_mut().into_iter().for_each(|scope| _ = scope.insert(name.into(), id));
    }

    pub(super) fn bind_pattern(&mut self, pattern: &BindingPattern, id: Id) {
        if let Some(name) = pattern.get_identifier_name() {
            self.bind(&name, id);
        } else if let BindingPattern::ObjectPattern(object) = pattern {
            for property in &object.properties {
                let Some(key) = property.key.static_name() else { continue };
                let member = self.member(id, &key);
                self.bind_pattern(&property.value, member);
            }
        }
    }

    pub(super) fn export(&mut self, name: &str, id: Id) {
        self.objects.named.insert((self.file.into(), name.into()), id);
    }

    pub(super) fn enter(&mut self) {
        self.scopes.push(HashMap::new());
    }

    pub(super) fn leave(&mut self) {
        self.scopes.pop();
    }

    fn is_at_top(&self) -> bool {
        self.scopes.len() == 1
    }
}
