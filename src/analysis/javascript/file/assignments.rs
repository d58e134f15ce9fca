//! Members that code puts on things as it runs, which is how `module.exports` is filled.
//!
//! What is not understood leaves its target open, so that no member of it counts as gone.

use oxc_ast::ast::{
    ArrowFunctionExpression, AssignmentExpression, CallExpression, ClassBody, Expression,
    FunctionBody, MemberExpression, Program, Statement, UnaryOperator, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::Span;

use super::super::parse::{arguments, last_name, properties, property, string};
use super::super::symbols::{Base, Link, Side};
use super::{Owner, Reader};

pub(super) fn read<'a>(reader: &mut Reader<'_, 'a>, program: &Program<'a>) {
    let is_esm = program.body.iter().any(|statement| {
        statement.is_module_declaration() && !matches!(statement, Statement::ImportDeclaration(_))
    });
    let mut walker = Walker { reader, is_esm, when: When::Always };
    for statement in &program.body {
        walker.when = match statement {
            Statement::ExpressionStatement(_) | Statement::VariableDeclaration(_) => When::Always,
            _ => When::Sometimes,
        };
        walker.visit_statement(statement);
    }
}

pub(super) fn is_exports(expression: &Expression) -> bool {
    expression.is_specific_id("exports")
        || expression.is_specific_member_access("module", "exports")
}

#[derive(Clone, Copy, PartialEq)]
enum When {
    Always,
    /// As the module loads, but under a condition or in a loop.
    Sometimes,
    /// In a function, where a name may mean something else.
    Later,
}

struct Walker<'r, 's, 'a> {
    reader: &'r mut Reader<'s, 'a>,
    /// There `exports` is a name like any other.
    is_esm: bool,
    when: When,
}

impl<'a> Walker<'_, '_, 'a> {
    fn is_exports(&self, expression: &Expression) -> bool {
        !self.is_esm && is_exports(expression)
    }

    /// What an expression names, among the things that this file declares.
    fn owner(&mut self, expression: &Expression<'a>) -> Option<Owner> {
        let expression = expression.get_inner_expression();
        if self.is_exports(expression) {
            return Some((self.reader.module, Side::Value));
        }
        if let Expression::Identifier(name) = expression {
            return Some((self.reader.symbols.named(self.reader.block, &name.name)?, Side::Value));
        }
        let access = expression.as_member_expression()?;
        let (id, side) = self.owner(access.object())?;
        match access.static_property_name()? {
            "prototype" => Some((id, Side::Type)),
            name => Some((*self.reader.symbols[id].shape(side)?.members.get(name)?, Side::Value)),
        }
    }

    fn open(&mut self, (id, side): Owner) {
        self.reader.shape(id, side).is_open = true;
    }

    /// Opens what `expression` names, or else the nearest thing that holds it.
    fn open_nearest(&mut self, mut expression: &Expression<'a>) {
        while let Some(access) =
            expression.as_member_expression().filter(|_| self.owner(expression).is_none())
        {
            expression = access.object();
        }
        if let Some((id, side)) = self.owner(expression) {
            self.reader.shape(id, side).is_open = true;
            self.reader.shape(id, side).has_open_members = true;
        }
    }

    /// Whoever is handed an object may add to it, though not to its type.
    fn hand_over(&mut self, expression: &Expression<'a>) {
        if !self.reader.is_typed
            && self.when != When::Later
            && let Some(owner) = self.owner(expression)
        {
            self.open(owner);
        }
    }

    fn put(
        &mut self,
        target: &Expression<'a>,
        name: Option<&str>,
        value: Option<&Expression<'a>>,
        span: Span,
    ) {
        let Some(owner) = self.owner(target) else { return self.open_nearest(target) };
        match name {
            Some("__esModule") => {}
            Some("prototype") => self.open((owner.0, Side::Type)),
            Some(name) if self.when != When::Later || self.is_exports(target) => {
                let is_new = !self.reader.shape(owner.0, owner.1).members.contains_key(name);
                let id = self.reader.member(owner, name);
                // Compilers first set every export to `void 0`.
                if !value.is_some_and(Expression::is_void) {
                    let value = self.value(value.filter(|_| self.when != When::Later));
                    self.reader.symbols[id].same_as.push(value);
                }
                self.reader.symbols[id].is_value = true;
                self.reader.symbols[id].is_promised &= !is_new || self.when == When::Always;
                self.reader.heed_comment(id, span);
            }
            _ => self.open(owner),
        }
    }

    fn value(&mut self, value: Option<&Expression<'a>>) -> Link {
        match value {
            Some(value) => self.reader.value(value),
            None => self.reader.unknown().into(),
        }
    }

    fn replace_exports(&mut self, value: &Expression<'a>) {
        let module = self.reader.module;
        if self.when != When::Later {
            let value = self.reader.value(value);
            self.reader.symbols[module].same_as.push(value);
        }
        if self.when != When::Always {
            self.open((module, Side::Value));
        }
    }

    /// Reads a call that defines members, as `Object` and the compilers' helpers do.
    fn definition(&mut self, call: &CallExpression<'a>) -> Option<()> {
        let name = last_name(&call.callee)?.trim_start_matches('_');
        match (name, &arguments(&call.arguments)[..]) {
            ("defineProperty", [target, key, descriptor]) => {
                self.owner(target)?;
                let value = property(descriptor, "value")
                    .or_else(|| returned(property(descriptor, "get")?));
                self.put(target, string(key), value, call.span);
            }
            ("export", [target, Expression::ObjectExpression(getters)]) => {
                self.owner(target)?;
                for (name, getter) in properties(getters) {
                    self.put(target, Some(&name), returned(getter), call.span);
                }
            }
            ("exportStar" | "export_star", [source, target])
            | ("reExport", [target, source, ..]) => {
                let (id, side) = self.owner(target)?;
                let star = Base::star(self.reader.value(source));
                self.reader.shape(id, side).bases.push(star);
            }
            ("assign", [target, sources @ ..])
                if call.callee.is_specific_member_access("Object", "assign")
                    && sources.len() + 1 == call.arguments.len() =>
            {
                let (id, side) = self.owner(target)?;
                for source in sources {
                    let base = Base::new(self.reader.value(source), Side::Value);
                    self.reader.shape(id, side).bases.push(base);
                }
            }
            // Babel's and Rollup's `export *`: `Object.keys(source).forEach(key => …)`.
            ("forEach", [Expression::FunctionExpression(copy)]) => {
                let Expression::CallExpression(keys) = call.callee.as_member_expression()?.object()
                else {
                    return None;
                };
                let text = self.reader.speller.raw(copy.span);
                let is_star = keys.callee.is_specific_member_access("Object", "keys")
                    && text.contains("==\"default\"")
                    && text.contains("(exports,");
                let source = *arguments(&keys.arguments).first().filter(|_| is_star)?;
                let star = Base::star(self.reader.value(source));
                self.reader.shape(self.reader.module, Side::Value).bases.push(star);
            }
            ("toCommonJS" | "freeze", [Expression::Identifier(_)]) => {}
            _ => return None,
        }
        Some(())
    }

    fn during(&mut self, when: When, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.when, when);
        visit(self);
        self.when = outer;
    }
}

impl<'a> Visit<'a> for Walker<'_, '_, 'a> {
    fn visit_expression(&mut self, it: &Expression<'a>) {
        match it {
            // A hint for Node's own reader, which never runs.
            Expression::LogicalExpression(hint) if hint.left.is_number_0() => {}
            Expression::UnaryExpression(test) if test.operator == UnaryOperator::Typeof => {}
            Expression::ThisExpression(_) if !self.is_esm && self.when != When::Later => {
                self.open((self.reader.module, Side::Value));
            }
            // Any use but that of one member may be the start of anything.
            _ if self.is_exports(it) || last_name(it) == Some("prototype") => {
                if let Some(owner) = self.owner(it) {
                    self.open(owner);
                }
            }
            _ => walk::walk_expression(self, it),
        }
    }

    fn visit_member_expression(&mut self, it: &MemberExpression<'a>) {
        if it.is_computed() || self.owner(it.object()).is_none() {
            walk::walk_member_expression(self, it);
        }
    }

    fn visit_assignment_expression(&mut self, it: &AssignmentExpression<'a>) {
        match it.left.as_member_expression() {
            Some(target)
                if !self.is_esm && target.is_specific_member_access("module", "exports") =>
            {
                self.replace_exports(&it.right);
            }
            Some(target) if matches!(target.object(), Expression::ThisExpression(_)) => {
                self.visit_expression(target.object());
            }
            Some(target) => {
                self.put(target.object(), target.static_property_name(), Some(&it.right), it.span);
            }
            None => {
                let name = it.left.get_identifier_name();
                let known =
                    name.and_then(|name| self.reader.symbols.named(self.reader.block, name));
                if let Some(id) = known.filter(|_| !self.reader.is_typed) {
                    self.open((id, Side::Value));
                }
            }
        }
        self.visit_expression(&it.right);
    }

    fn visit_call_expression(&mut self, it: &CallExpression<'a>) {
        if self.when == When::Always && self.definition(it).is_some() {
            return;
        }
        for argument in arguments(&it.arguments) {
            if !self.is_esm && argument.is_specific_id("module") {
                self.open((self.reader.module, Side::Value));
            }
            self.hand_over(argument);
        }
        walk::walk_call_expression(self, it);
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        let Some(value) = &it.init else { return };
        // That name was bound to the module itself.
        if self.when == When::Always && self.is_exports(value) {
            return;
        }
        if it.id.is_binding_identifier() {
            self.hand_over(value);
        }
        self.visit_expression(value);
    }

    fn visit_function_body(&mut self, it: &FunctionBody<'a>) {
        self.during(When::Later, |walker| walk::walk_function_body(walker, it));
    }

    fn visit_arrow_function_expression(&mut self, it: &ArrowFunctionExpression<'a>) {
        self.during(When::Later, |walker| walk::walk_arrow_function_expression(walker, it));
    }

    fn visit_class_body(&mut self, it: &ClassBody<'a>) {
        self.during(When::Later, |walker| walk::walk_class_body(walker, it));
    }
}

/// What a getter of one statement returns.
fn returned<'b, 'a>(getter: &'b Expression<'a>) -> Option<&'b Expression<'a>> {
    match getter {
        Expression::ArrowFunctionExpression(arrow) => arrow.get_expression(),
        Expression::FunctionExpression(function) => match &function.body.as_ref()?.statements[..] {
            [Statement::ReturnStatement(statement)] => statement.argument.as_ref(),
            _ => None,
        },
        _ => None,
    }
}
