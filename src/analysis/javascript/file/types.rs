//! Interfaces, aliases and annotations, read so that two spellings of one shape come out alike.

use oxc_ast::ast::{
    FormalParameters, Function, TSInterfaceDeclaration, TSMethodSignature, TSMethodSignatureKind,
    TSSignature, TSType, TSTypeAliasDeclaration, TSTypeAnnotation, TSTypeName,
    TSTypeParameterDeclaration, TSTypeParameterInstantiation,
};
use oxc_span::GetSpan;

use super::super::symbols::{Base, Id, Link, Side, Signature};
use super::spelling::modifiers;
use super::{Owner, Reader};

impl<'a> Reader<'_, 'a> {
    /// Brings type parameters into scope, until the speller leaves what this returns.
    pub(super) fn generics(
        &mut self,
        id: Id,
        generics: Option<&TSTypeParameterDeclaration<'a>>,
    ) -> usize {
        let (outer, spelt) = self.speller.enter(generics);
        if !spelt.is_empty() {
            self.symbols[id].facets.insert("type parameters", spelt.join(", "));
        }
        outer
    }

    pub(super) fn interface(&mut self, interface: &TSInterfaceDeclaration<'a>) -> Id {
        let id = self.declared("interface", Side::Type);
        let outer = self.generics(id, interface.type_parameters.as_deref());
        for parent in &interface.extends {
            self.reference((id, Side::Type), &parent.type_name, parent.type_arguments.as_deref());
        }
        self.members((id, Side::Type), &interface.body.body);
        self.speller.leave(outer);
        id
    }

    pub(super) fn alias(&mut self, alias: &TSTypeAliasDeclaration<'a>) -> Id {
        let id = self.declared("type", Side::Type);
        let outer = self.generics(id, alias.type_parameters.as_deref());
        self.fill((id, Side::Type), &alias.type_annotation);
        self.add_cases(id, &alias.type_annotation);
        self.speller.leave(outer);
        id
    }

    fn add_cases(&mut self, id: Id, written: &TSType<'a>) {
        match written.without_parenthesized() {
            TSType::TSVoidKeyword(_) => self.symbols[id].has_void_case = true,
            TSType::TSUnionType(all) => all.types.iter().for_each(|it| self.add_cases(id, it)),
            TSType::TSConditionalType(it) => {
                self.add_cases(id, &it.true_type);
                self.add_cases(id, &it.false_type);
            }
            TSType::TSTypeReference(it) => {
                let link = self.type_name(&it.type_name);
                self.symbols[id].cases.push(link);
            }
            _ => {}
        }
    }

    pub(super) fn signature(
        &mut self,
        generics: Option<&TSTypeParameterDeclaration<'a>>,
        list: &FormalParameters<'a>,
        returns: Option<&TSTypeAnnotation<'a>>,
    ) -> Signature {
        let signature = self.speller.signature(generics, list, returns);
        let required = &list.items[..signature.required];
        let last_required = required.last().and_then(|it| it.type_annotation.as_ref()).map(|it| {
            let id = self.symbol();
            self.add_cases(id, &it.type_annotation);
            id
        });
        Signature { last_required, ..signature }
    }

    pub(super) fn signature_of(&mut self, it: &Function<'a>) -> Signature {
        let generics = it.type_parameters.as_deref();
        let signature = self.signature(generics, &it.params, it.return_type.as_deref());
        Signature { has_body: it.body.is_some(), ..signature }
    }

    /// A variable of this type.
    pub(super) fn annotated(&mut self, annotation: &TSType<'a>) -> Id {
        let id = self.declared("value", Side::Value);
        self.fill((id, Side::Value), annotation);
        id
    }

    /// A member of this type. A named type is not followed, since types refer to each other endlessly.
    pub(super) fn property(&mut self, annotation: Option<&TSTypeAnnotation<'a>>) -> Id {
        let id = self.declared("property", Side::Value);
        match annotation.map(|it| it.type_annotation.without_parenthesized()) {
            Some(inline @ (TSType::TSTypeLiteral(_) | TSType::TSFunctionType(_))) => {
                self.fill((id, Side::Value), inline);
                self.excuse_callers(id);
            }
            Some(other) => self.describe((id, Side::Value), other),
            None => self.shape(id, Side::Value).is_open = true,
        }
        id
    }

    pub(super) fn setter(&mut self, parameters: &FormalParameters<'a>) -> Id {
        self.property(parameters.items.first().and_then(|it| it.type_annotation.as_deref()))
    }

    /// A member of a type may be a callback, and one that is given more arguments breaks nobody.
    fn excuse_callers(&mut self, id: Id) {
        for signature in &mut self.shape(id, Side::Value).signatures {
            signature.is_enforced = false;
        }
    }

    pub(super) fn type_name(&mut self, name: &TSTypeName<'a>) -> Link {
        match name {
            TSTypeName::IdentifierReference(it) if !self.speller.is_generic(&it.name) => {
                self.link(&it.name)
            }
            TSTypeName::QualifiedName(it) => self.type_name(&it.left).member(&it.right.name),
            _ => self.unknown().into(),
        }
    }

    fn fill(&mut self, owner @ (id, side): Owner, annotation: &TSType<'a>) {
        match annotation.without_parenthesized() {
            TSType::TSTypeLiteral(literal) => self.members(owner, &literal.members),
            TSType::TSIntersectionType(all) => all.types.iter().for_each(|it| self.fill(owner, it)),
            TSType::TSTypeReference(it) if !it.type_name.to_string().ends_with("Array") => {
                self.reference(owner, &it.type_name, it.type_arguments.as_deref());
            }
            TSType::TSFunctionType(it) => {
                let generics = it.type_parameters.as_deref();
                let signature = self.signature(generics, &it.params, Some(&it.return_type));
                self.shape(id, side).signatures.push(signature);
            }
            TSType::TSTypeQuery(query)
                if side == Side::Value
                    && let Some(name) = query.expr_name.as_ts_type_name() =>
            {
                // Bundlers of declarations write a namespace's members so.
                let link = self.type_name(name);
                self.symbols[id].kind = None;
                self.symbols[id].same_as.push(link);
            }
            other => self.describe(owner, other),
        }
    }

    /// Keeps a type as text.
    fn describe(&mut self, (id, side): Owner, annotation: &TSType<'a>) {
        let text = self.speller.of(annotation);
        let facet = if side == Side::Type { "definition" } else { "type" };
        let known = self.symbols[id].facets.entry(facet).or_default();
        known.push_str(if known.is_empty() { "" } else { " & " });
        known.push_str(&text);
        self.shape(id, side).is_open = true;
    }

    fn reference(
        &mut self,
        (id, side): Owner,
        name: &TSTypeName<'a>,
        arguments: Option<&TSTypeParameterInstantiation<'a>>,
    ) {
        let is_passed_on = |argument: &TSType| {
            argument.get_identifier_reference().is_some_and(|it| self.speller.is_generic(&it.name))
        };
        let base = Base {
            is_applied: arguments.is_some_and(|it| !it.params.iter().all(is_passed_on)),
            text: Some(self.speller.reference(name, arguments)),
            ..Base::new(self.type_name(name), Side::Type)
        };
        self.shape(id, side).bases.push(base);
    }

    fn members(&mut self, owner @ (id, side): Owner, members: &[TSSignature<'a>]) {
        for member in members {
            let (key, value, is_optional, is_readonly) = match member {
                TSSignature::TSPropertySignature(it) => (
                    &it.key,
                    self.property(it.type_annotation.as_deref()),
                    it.optional,
                    it.readonly,
                ),
                TSSignature::TSMethodSignature(it) => {
                    (&it.key, self.method_signature(it), it.optional, false)
                }
                TSSignature::TSCallSignatureDeclaration(it) => {
                    let (generics, returns) =
                        (it.type_parameters.as_deref(), it.return_type.as_deref());
                    let signature = self.signature(generics, &it.params, returns);
                    self.shape(id, side).signatures.push(signature);
                    continue;
                }
                // The first admits any name, and the second has instances with members of their own.
                TSSignature::TSIndexSignature(_)
                | TSSignature::TSConstructSignatureDeclaration(_) => {
                    let is_index = matches!(member, TSSignature::TSIndexSignature(_));
                    let facet = if is_index { "index signature" } else { "construct signature" };
                    self.symbols[id].facets.insert(facet, self.speller.member(member));
                    self.shape(id, side).is_open = true;
                    continue;
                }
            };
            let Some(name) = self.speller.key(key) else { continue };
            let id = self.define(owner, &name, value.into());
            self.heed_comment(id, member.span());
            let member = &mut self.symbols[id];
            member.facets.insert("modifiers", modifiers(is_optional, is_readonly, None));
            member.is_demanded = !is_optional && side == Side::Type;
            member.is_promised &= !name.starts_with('[');
        }
    }

    fn method_signature(&mut self, method: &TSMethodSignature<'a>) -> Id {
        let returns = method.return_type.as_deref();
        match method.kind {
            TSMethodSignatureKind::Get => self.property(returns),
            TSMethodSignatureKind::Set => self.setter(&method.params),
            TSMethodSignatureKind::Method => {
                let generics = method.type_parameters.as_deref();
                let signature = self.signature(generics, &method.params, returns);
                let id = self.declared("method", Side::Value);
                self.shape(id, Side::Value).signatures.push(signature);
                self.excuse_callers(id);
                id
            }
        }
    }
}
