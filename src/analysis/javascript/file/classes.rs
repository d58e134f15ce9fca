//! Classes, without their private members.

use oxc_ast::ast::{
    AssignmentExpression, CallExpression, Class, ClassElement, Expression, MethodDefinition,
    MethodDefinitionKind, TSAccessibility, TSTypeAnnotation,
};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use super::super::parse::{arguments, last_name};
use super::super::symbols::{Base, Id, Link, Side, Signature};
use super::Reader;
use super::spelling::modifiers;

impl<'a> Reader<'_, 'a> {
    pub(super) fn class(&mut self, class: &Class<'a>) -> Id {
        let id = self.declared("class", Side::Value);
        self.declare(id, "class", Side::Type);
        let outer = self.generics(id, class.type_parameters.as_deref());
        self.symbols[id].facets.insert("constructor", "public".into());
        for element in &class.body.body {
            match element {
                ClassElement::MethodDefinition(it) if it.kind.is_constructor() => {
                    self.constructor(id, it);
                }
                ClassElement::TSIndexSignature(_) => self.shape(id, Side::Type).is_open = true,
                _ => self.element(id, element),
            }
        }
        if class.r#abstract {
            self.symbols[id].facets.insert("constructor", "abstract".into());
        }
        if let Some(parent) = class.heritage_expression() {
            let link = self.value(parent);
            self.shape(id, Side::Value).bases.push(Base::new(link.clone(), Side::Value));
            let text = last_name(parent).map(String::from);
            self.shape(id, Side::Type).bases.push(Base { text, ..Base::new(link, Side::Type) });
        } else if self.shape(id, Side::Value).signatures.is_empty() {
            // A declaration file may have left out a constructor that is marked internal.
            let is_enforced = self.is_typed && !self.is_ambient;
            let implicit = Signature { is_enforced, ..Signature::default() };
            self.shape(id, Side::Value).signatures.push(implicit);
        }
        if !self.is_typed {
            Fields { reader: self, class: id }.visit_class_body(&class.body);
        }
        self.speller.leave(outer);
        id
    }

    fn constructor(&mut self, class: Id, constructor: &MethodDefinition<'a>) {
        let access = constructor.accessibility.unwrap_or(TSAccessibility::Public);
        self.symbols[class].facets.insert("constructor", access.as_str().into());
        let mut signature = Signature::default();
        if access != TSAccessibility::Private {
            signature = self.signature_of(&constructor.value);
            signature.returns.clear();
            signature.is_enforced &=
                self.is_typed && !self.unpromised.contains(&constructor.span.start);
        }
        self.shape(class, Side::Value).signatures.push(signature);

        for parameter in &constructor.value.params.items {
            if parameter.has_modifier()
                && parameter.accessibility != Some(TSAccessibility::Private)
                && let Some(name) = parameter.pattern.get_identifier_name()
            {
                let value = self.property(parameter.type_annotation.as_deref());
                let id = self.define((class, Side::Type), &name, value.into());
                let text =
                    modifiers(parameter.optional, parameter.readonly, parameter.accessibility);
                self.symbols[id].facets.insert("modifiers", text);
                self.symbols[id].is_promised &=
                    parameter.accessibility != Some(TSAccessibility::Protected);
                self.heed_comment(id, parameter.span);
            }
        }
    }

    fn element(&mut self, class: Id, element: &ClassElement<'a>) {
        let access = element.accessibility();
        let name = element.property_key().and_then(|key| self.speller.key(key));
        let Some(name) = name.filter(|_| access != Some(TSAccessibility::Private)) else { return };
        let (value, is_optional, is_readonly) = match element {
            ClassElement::MethodDefinition(it) => (self.method(it).into(), it.optional, false),
            ClassElement::PropertyDefinition(it) => {
                let value = self.field(it.type_annotation.as_deref(), it.value.as_ref());
                (value, it.optional, it.readonly)
            }
            ClassElement::AccessorProperty(it) => {
                (self.field(it.type_annotation.as_deref(), it.value.as_ref()), false, false)
            }
            ClassElement::StaticBlock(_) | ClassElement::TSIndexSignature(_) => return,
        };
        let side = if element.r#static() { Side::Value } else { Side::Type };
        let id = self.define((class, side), &name, value);
        self.heed_comment(id, element.span());
        let member = &mut self.symbols[id];
        member.is_value = true;
        member.facets.insert("modifiers", modifiers(is_optional, is_readonly, access));
        member.is_demanded = element.is_abstract();
        // Few classes are meant to be extended, and a computed name may be spelt in many ways.
        member.is_promised &= access != Some(TSAccessibility::Protected) && !name.starts_with('[');
    }

    fn method(&mut self, method: &MethodDefinition<'a>) -> Id {
        let function = &method.value;
        match method.kind {
            MethodDefinitionKind::Get => self.property(function.return_type.as_deref()),
            MethodDefinitionKind::Set => self.setter(&function.params),
            MethodDefinitionKind::Method | MethodDefinitionKind::Constructor => {
                let id = self.function(function);
                self.symbols[id].kind = Some("method");
                for signature in &mut self.shape(id, Side::Value).signatures {
                    signature.is_enforced &= !method.r#type.is_abstract() && !method.optional;
                }
                id
            }
        }
    }

    fn field(
        &mut self,
        annotation: Option<&TSTypeAnnotation<'a>>,
        value: Option<&Expression<'a>>,
    ) -> Link {
        match (annotation, value) {
            (None, Some(value)) if value.is_function() || value.is_literal() => self.value(value),
            _ => self.property(annotation).into(),
        }
    }
}

/// Finds the fields that plain JavaScript declares by assigning to `this`.
struct Fields<'r, 's, 'a> {
    reader: &'r mut Reader<'s, 'a>,
    class: Id,
}

impl<'a> Visit<'a> for Fields<'_, '_, 'a> {
    fn visit_assignment_expression(&mut self, it: &AssignmentExpression<'a>) {
        if let Some(target) = it.left.as_member_expression()
            && matches!(target.object(), Expression::ThisExpression(_))
        {
            let shape = self.reader.shape(self.class, Side::Type);
            match target.static_property_name() {
                Some(name) if !shape.members.contains_key(name) => {
                    let value = self.reader.property(None);
                    let id = self.reader.define((self.class, Side::Type), name, value.into());
                    self.reader.symbols[id].is_promised = false;
                }
                Some(_) => {}
                None => shape.is_open |= target.is_computed(),
            }
        }
        walk::walk_assignment_expression(self, it);
    }

    fn visit_call_expression(&mut self, it: &CallExpression<'a>) {
        if matches!(last_name(&it.callee), Some("assign" | "defineProperty" | "defineProperties"))
            && matches!(arguments(&it.arguments)[..], [Expression::ThisExpression(_), ..])
        {
            self.reader.shape(self.class, Side::Type).is_open = true;
        }
        walk::walk_call_expression(self, it);
    }

    // Its `this` is another.
    fn visit_class(&mut self, _: &Class<'a>) {}
}
