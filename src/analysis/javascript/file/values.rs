//! What an expression stands for, as far as that shows without running it.

use oxc_ast::ast::{
    CallExpression, Expression, Function, ObjectExpression, ObjectPropertyKind, PropertyKind,
};
use oxc_ast_visit::Visit;

use super::super::components::Markup;
use super::super::parse::{arguments, last_name, string};
use super::super::symbols::{Base, INFERRED, Id, Link, Side, Signature};
use super::Reader;
use super::assignments::is_exports;

/// Functions that return their first argument, or a module that reads like it.
const TRANSPARENT: [&str; 10] = [
    "freeze",
    "seal",
    "__importDefault",
    "__importStar",
    "__toCommonJS",
    "__toESM",
    "_interopRequireDefault",
    "_interopRequireWildcard",
    "_interop_require_default",
    "_interop_require_wildcard",
];

impl<'a> Reader<'_, 'a> {
    pub(super) fn value(&mut self, expression: &Expression<'a>) -> Link {
        let id = match expression {
            _ if is_exports(expression) => self.module,
            Expression::Identifier(name) => return self.link(&name.name),
            Expression::StaticMemberExpression(it) => {
                return self.value(&it.object).member(&it.property.name);
            }
            Expression::AssignmentExpression(it) if it.operator.is_assign() => {
                return self.value(&it.right);
            }
            Expression::TSAsExpression(it) if it.type_annotation.is_const_type_reference() => {
                return self.value(&it.expression);
            }
            Expression::TSSatisfiesExpression(it) => return self.value(&it.expression),
            Expression::CallExpression(call) => return self.result(call),
            Expression::TSAsExpression(it) => self.annotated(&it.type_annotation),
            Expression::FunctionExpression(function) => self.function(function),
            Expression::ArrowFunctionExpression(it) => {
                let (generics, returns) =
                    (it.type_parameters.as_deref(), it.return_type.as_deref());
                let signature = self.signature(generics, &it.params, returns);
                let mut markup = Markup::default();
                markup.visit_arrow_function_expression(it);
                let has_markup = markup.is_found;
                self.callable(Signature { has_body: true, has_markup, ..signature }, it.r#async)
            }
            Expression::ClassExpression(class) => self.class(class),
            Expression::ObjectExpression(object) => self.object(object),
            Expression::StringLiteral(_) | Expression::TemplateLiteral(_) => self.plain("string"),
            Expression::NumericLiteral(_) => self.plain("number"),
            Expression::BooleanLiteral(_) => self.plain("boolean"),
            _ => self.unknown(),
        };
        id.into()
    }

    fn plain(&mut self, type_name: &str) -> Id {
        let id = self.unknown();
        self.symbols[id].facets.insert("type", type_name.into());
        id
    }

    fn result(&mut self, call: &CallExpression<'a>) -> Link {
        let callee = &call.callee;
        match (last_name(callee), &arguments(&call.arguments)[..]) {
            (Some("require"), [specifier]) if let Some(specifier) = string(specifier) => {
                Link::module(specifier)
            }
            (Some(name), [inner, ..]) if TRANSPARENT.contains(&name) => self.value(inner),
            (_, [target, rest @ ..])
                if callee.is_specific_member_access("Object", "assign")
                    && rest.len() + 1 == call.arguments.len() =>
            {
                let id = self.symbol();
                let target = self.value(target);
                self.symbols[id].same_as.push(target);
                for source in rest {
                    self.spread(id, source);
                }
                id.into()
            }
            _ => self.unknown().into(),
        }
    }

    pub(super) fn spread(&mut self, into: Id, source: &Expression<'a>) {
        let base = Base::new(self.value(source), Side::Value);
        self.shape(into, Side::Value).bases.push(base);
    }

    pub(super) fn function(&mut self, function: &Function<'a>) -> Id {
        let signature = self.signature_of(function);
        let mut markup = Markup::default();
        function.body.iter().for_each(|body| markup.visit_function_body(body));
        self.callable(Signature { has_markup: markup.is_found, ..signature }, function.r#async)
    }

    fn callable(&mut self, mut signature: Signature, is_async: bool) -> Id {
        if is_async && signature.returns == INFERRED {
            signature.returns = format!("Promise<{}>", signature.returns);
        }
        signature.is_enforced &= self.is_typed;
        let id = self.declared("function", Side::Value);
        self.shape(id, Side::Value).signatures.push(signature);
        id
    }

    fn object(&mut self, object: &ObjectExpression<'a>) -> Id {
        let id = self.declared("object", Side::Value);
        for property in &object.properties {
            match property {
                ObjectPropertyKind::SpreadProperty(spread) => self.spread(id, &spread.argument),
                ObjectPropertyKind::ObjectProperty(property) => {
                    let Some(name) = property.key.static_name().filter(|it| it != "__proto__")
                    else {
                        self.shape(id, Side::Value).is_open = true;
                        continue;
                    };
                    let value = match property.kind {
                        PropertyKind::Init => self.value(&property.value),
                        PropertyKind::Get | PropertyKind::Set => self.unknown().into(),
                    };
                    let member = self.define((id, Side::Value), &name, value);
                    self.symbols[member].is_value = true;
                    self.heed_comment(member, property.span);
                }
            }
        }
        id
    }
}
