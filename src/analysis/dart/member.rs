//! Functions, variables and constructors, at the top of a file or inside a type.

use std::collections::HashMap;

use super::signature::{Generics, Parameter};
use super::syntax::Syntax;

/// What Dart calls the constructor that has no name.
pub(super) const UNNAMED: &str = "new";

#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent modifiers")]
pub(super) struct Member {
    pub(super) name: String,
    pub(super) form: Form,
    /// Its own type if it is a property, and else what it returns. `None` where that is inferred.
    pub(super) type_text: Option<String>,
    pub(super) type_parameters: Option<String>,
    pub(super) parameters: Vec<Parameter>,
    /// Whether it is reached without an instance, as constructors and top-level names are too.
    pub(super) is_static: bool,
    pub(super) is_const: bool,
    /// Whether it is `late final`, and so has a setter that is seldom meant for others.
    pub(super) is_set_once: bool,
    pub(super) is_abstract: bool,
    pub(super) is_override: bool,
    pub(super) is_promised: bool,
}

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Form {
    Function,
    Constructor,
    Factory,
    /// A variable, a getter or a setter, which callers cannot tell apart.
    Property {
        reads: bool,
        writes: bool,
    },
    EnumValue,
}

impl Form {
    pub(super) const GETTER: Self = Self::Property { reads: true, writes: false };

    pub(super) fn constructs(self) -> bool {
        matches!(self, Self::Constructor | Self::Factory)
    }
}

impl Member {
    pub(super) fn new(name: &str, form: Form, type_text: Option<String>) -> Self {
        Self {
            name: name.into(),
            form,
            type_text,
            type_parameters: None,
            parameters: Vec::new(),
            is_static: form.constructs() || form == Form::EnumValue,
            is_const: form == Form::EnumValue,
            is_set_once: false,
            is_abstract: false,
            is_override: false,
            is_promised: true,
        }
    }

    /// What a top-level declaration declares, or one in the body of the type `owner`.
    pub(super) fn read(outer: Syntax, owner: Option<&str>, generics: &Generics) -> Vec<Self> {
        let outer = outer.child("method_declaration").unwrap_or(outer);
        let inner =
            outer.child("declaration").or_else(|| outer.child("method_signature")).unwrap_or(outer);
        let signature = inner.parts().find(|part| part.kind().ends_with("_signature"));
        let mut members = match signature {
            Some(signature) => Vec::from_iter(Self::callable(signature, owner, generics)),
            None => variables(inner, generics),
        };
        let has_body = outer.has("function_body") || inner.has("external");
        for member in &mut members {
            member.is_static |= owner.is_none() || inner.has("static");
            member.is_const |= inner.has("const");
            member.is_abstract =
                !member.is_static && (inner.has("abstract") || signature.is_some() && !has_body);
            member.is_override = outer.is_marked(&["override"]);
            member.is_promised = outer.is_promised();
        }
        members
    }

    fn callable<'a>(
        signature: Syntax<'a>,
        owner: Option<&str>,
        generics: &Generics<'a>,
    ) -> Option<Self> {
        let generics = generics.and(signature, 'U');
        let parameters = generics.parameters(signature);
        let returns = signature.child("type").map(|written| generics.spell(written));
        let names: Vec<_> = signature.all("identifier").map(Syntax::text).collect();
        let mut member = match signature.kind() {
            "function_signature" => Self::new(names.first()?, Form::Function, returns),
            "getter_signature" => return Some(Self::new(names.first()?, Form::GETTER, returns)),
            "setter_signature" => {
                let form = Form::Property { reads: false, writes: true };
                return Some(Self::new(
                    names.first()?,
                    form,
                    parameters.first()?.type_text.clone(),
                ));
            }
            "operator_signature" => {
                let sign = signature.field("operator")?.text();
                let unary = if sign == "-" && parameters.is_empty() { "unary" } else { "" };
                Self::new(&format!("operator {unary}{sign}"), Form::Function, returns)
            }
            "primary_constructor_body_signature" => return None,
            _ => {
                let owner = owner?;
                let name = names.last().copied().filter(|name| *name != owner).unwrap_or(UNNAMED);
                let form = if signature.has("factory") { Form::Factory } else { Form::Constructor };
                Self::new(name, form, Some(owner.into()))
            }
        };
        member.is_const = signature.has("const");
        member.type_parameters = signature.child("type_parameters").map(|it| generics.spell(it));
        Some(Self { parameters, ..member })
    }

    /// Takes in what a declaration of the same name adds: a getter's setter, or an overridden member.
    pub(super) fn absorb(&mut self, other: &Self) {
        self.is_promised &= other.is_promised;
        self.is_abstract &= other.is_abstract;
        if let (Form::Property { reads, writes }, Form::Property { reads: r, writes: w }) =
            (self.form, other.form)
        {
            self.form = Form::Property { reads: reads || r, writes: writes || w };
            if r && !reads {
                self.type_text.clone_from(&other.type_text);
            }
        }
        if self.type_text.is_none() {
            self.type_text.clone_from(&other.type_text);
        }
        // Of the signatures that a type inherits, Dart takes the one that accepts the most.
        let width = |member: &Self| {
            let optional = member.parameters.iter().filter(|parameter| !parameter.is_required);
            (member.parameters.len(), optional.count())
        };
        if width(other) > width(self) {
            self.parameters.clone_from(&other.parameters);
        }
    }
}

/// Gives each `this.x` parameter the type of its field.
pub(super) fn type_field_parameters(members: &mut [Member]) {
    let fields: HashMap<_, _> = (members.iter().filter(|member| !member.is_static))
        .filter_map(|member| Some((member.name.clone(), member.type_text.clone()?)))
        .collect();
    for parameter in members.iter_mut().flat_map(|member| &mut member.parameters) {
        if parameter.type_text.is_none() {
            parameter.type_text = fields.get(&parameter.name).cloned();
        }
    }
}

fn variables(declaration: Syntax, generics: &Generics) -> Vec<Member> {
    let lists = declaration.parts().filter(|part| part.kind().ends_with("_list"));
    let is_fixed = declaration.has("final") || declaration.has("const");
    let variable = |entry: Syntax| {
        let value = entry.field("value");
        let is_set_once = is_fixed && declaration.has("late") && value.is_none();
        let form = Form::Property { reads: true, writes: !is_fixed || is_set_once };
        let type_text =
            generics.type_of(declaration).or_else(|| Some(evident_type(value?)?.into()));
        let name = entry.field("name").unwrap_or(entry).text();
        Member { is_set_once, ..Member::new(name, form, type_text) }
    };
    lists.flat_map(Syntax::parts).map(variable).collect()
}

fn evident_type(value: Syntax) -> Option<&'static str> {
    match value.kind() {
        "decimal_integer_literal" | "hex_integer_literal" => Some("int"),
        "decimal_floating_point_literal" => Some("double"),
        "string_literal" => Some("String"),
        "true" | "false" => Some("bool"),
        _ => None,
    }
}
