//! One spelling for each type, whatever its layout, its quotes, its order and its local names.

use oxc_ast::ast::{
    Expression, FormalParameters, PropertyKey, TSAccessibility, TSImportTypeQualifier, TSLiteral,
    TSMappedType, TSMappedTypeModifierOperator, TSSignature, TSTupleElement, TSType,
    TSTypeAnnotation, TSTypeName, TSTypeParameterDeclaration, TSTypeParameterInstantiation,
};
use oxc_span::{GetSpan, Span};

use super::super::parse::string;
use super::super::symbols::{INFERRED, Signature};

pub(super) struct Speller<'a> {
    text: &'a str,
    /// The type parameters in scope, which are spelt by position.
    generics: Vec<&'a str>,
}

pub(super) fn modifiers(optional: bool, readonly: bool, access: Option<TSAccessibility>) -> String {
    let protected = if access == Some(TSAccessibility::Protected) { "protected " } else { "" };
    let readonly = if readonly { "readonly " } else { "" };
    format!("{protected}{readonly}{}", if optional { "optional" } else { "required" })
}

impl<'a> Speller<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, generics: Vec::new() }
    }

    pub(super) fn is_generic(&self, name: &str) -> bool {
        self.generics.contains(&name)
    }

    /// Brings type parameters into scope. Returns what to [leave](Self::leave), and each one spelt.
    pub(super) fn enter(
        &mut self,
        list: Option<&TSTypeParameterDeclaration<'a>>,
    ) -> (usize, Vec<String>) {
        let outer = self.generics.len();
        let each = || list.into_iter().flat_map(|list| &list.params);
        self.generics.extend(each().map(|it| it.name.name.as_str()));
        let spelt = each().map(|it| {
            let bound = it.constraint.as_ref().map(|it| format!(" extends {}", self.of(it)));
            let default = it.default.as_ref().map(|it| format!(" = {}", self.of(it)));
            self.name(&it.name.name) + &bound.unwrap_or_default() + &default.unwrap_or_default()
        });
        (outer, spelt.collect())
    }

    pub(super) fn leave(&mut self, outer: usize) {
        self.generics.truncate(outer);
    }

    pub(super) fn signature(
        &mut self,
        generics: Option<&TSTypeParameterDeclaration<'a>>,
        list: &FormalParameters<'a>,
        returns: Option<&TSTypeAnnotation<'a>>,
    ) -> Signature {
        let (outer, type_parameters) = self.enter(generics);
        let mut signature =
            Signature { type_parameters, is_enforced: true, ..Signature::default() };
        for parameter in &list.items {
            let mut text = self.annotation(parameter.type_annotation.as_deref());
            let is_optional = parameter.optional || parameter.initializer.is_some();
            if is_optional && let Some(defined) = text.strip_suffix(" | undefined") {
                text.truncate(defined.len());
            }
            let is_void = text.split(" | ").any(|case| case == "void");
            signature.parameters.push(text);
            if !is_optional && !is_void {
                signature.required = signature.parameters.len();
            }
        }
        if let Some(rest) = &list.rest {
            let text = self.annotation(rest.type_annotation.as_deref());
            // A tuple has required elements of its own.
            signature.is_enforced = text.starts_with("Array<");
            signature.parameters.push(format!("...{text}"));
        }
        signature.returns = self.annotation(returns);
        self.leave(outer);
        signature
    }

    /// `None` for a `#private` name.
    pub(super) fn key(&self, key: &PropertyKey) -> Option<String> {
        let computed = || Some(format!("[{}]", self.expression(key.as_expression()?)));
        key.static_name().map(String::from).or_else(computed)
    }

    pub(super) fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::NumericLiteral(number) => number.value.to_string(),
            _ => string(expression)
                .map_or_else(|| self.raw(expression.span()), |it| format!("{it:?}")),
        }
    }

    pub(super) fn reference(
        &mut self,
        name: &TSTypeName<'a>,
        arguments: Option<&TSTypeParameterInstantiation<'a>>,
    ) -> String {
        // What stands before a dot is mostly the local name of an import.
        let name = match name {
            TSTypeName::IdentifierReference(it) => self.name(&it.name),
            TSTypeName::QualifiedName(it) => it.right.name.to_string(),
            TSTypeName::ThisExpression(_) => "this".into(),
        };
        name + &self.arguments(arguments)
    }

    pub(super) fn of(&mut self, it: &TSType<'a>) -> String {
        match it.without_parenthesized() {
            TSType::TSTypeReference(it) => {
                self.reference(&it.type_name, it.type_arguments.as_deref())
            }
            TSType::TSArrayType(it) => format!("Array<{}>", self.of(&it.element_type)),
            TSType::TSUnionType(it) => sorted(it.types.iter().map(|it| self.operand(it)), " | "),
            TSType::TSIntersectionType(it) => {
                sorted(it.types.iter().map(|it| self.operand(it)), " & ")
            }
            TSType::TSTypeLiteral(it) => {
                format!("{{ {} }}", sorted(it.members.iter().map(|it| self.member(it)), "; "))
            }
            TSType::TSTupleType(it) => {
                let elements = it.element_types.iter().map(|it| self.element(it));
                format!("[{}]", elements.collect::<Vec<_>>().join(", "))
            }
            TSType::TSNamedTupleMember(it) => self.element(&it.element_type) + mark(it.optional),
            TSType::TSFunctionType(it) => {
                self.arrow(it.type_parameters.as_deref(), &it.params, Some(&it.return_type))
            }
            TSType::TSConstructorType(it) => {
                let generics = it.type_parameters.as_deref();
                format!("new {}", self.arrow(generics, &it.params, Some(&it.return_type)))
            }
            TSType::TSConditionalType(it) => {
                let outer = self.generics.len();
                let [a, b, yes] =
                    [&it.check_type, &it.extends_type, &it.true_type].map(|it| self.of(it));
                self.leave(outer);
                format!("{a} extends {b} ? {yes} : {}", self.of(&it.false_type))
            }
            TSType::TSInferType(it) => {
                self.generics.push(it.type_parameter.name.name.as_str());
                format!("infer T{}", self.generics.len())
            }
            TSType::TSIndexedAccessType(it) => {
                format!("{}[{}]", self.operand(&it.object_type), self.of(&it.index_type))
            }
            TSType::TSTypeOperatorType(it) => {
                let text =
                    format!("{} {}", it.operator.to_str(), self.operand(&it.type_annotation));
                text.replacen("readonly Array<", "ReadonlyArray<", 1)
            }
            TSType::TSMappedType(it) => self.mapped(it),
            TSType::TSTemplateLiteralType(it) => {
                let mut holes = it.types.iter().map(|it| format!("${{{}}}", self.of(it)));
                let parts = it
                    .quasis
                    .iter()
                    .map(|it| it.value.raw.to_string() + &holes.next().unwrap_or_default());
                format!("`{}`", parts.collect::<String>())
            }
            TSType::TSImportType(it) => {
                let name = match &it.qualifier {
                    Some(TSImportTypeQualifier::Identifier(name)) => name.name.to_string(),
                    Some(TSImportTypeQualifier::QualifiedName(name)) => name.right.name.to_string(),
                    None => format!("import({:?})", it.source.value.as_str()),
                };
                name + &self.arguments(it.type_arguments.as_deref())
            }
            TSType::TSTypeQuery(it) => match it.expr_name.as_ts_type_name() {
                Some(name) => {
                    format!("typeof {}", self.reference(name, it.type_arguments.as_deref()))
                }
                None => format!("typeof {}", self.raw(it.expr_name.span())),
            },
            TSType::TSTypePredicate(it) => {
                let asserts = if it.asserts { "asserts " } else { "" };
                format!("{asserts}_ is {}", self.annotation(it.type_annotation.as_deref()))
            }
            TSType::TSLiteralType(it) if let TSLiteral::StringLiteral(text) = &it.literal => {
                format!("{:?}", text.value.as_str())
            }
            other => self.raw(other.span()),
        }
    }

    pub(super) fn member(&mut self, member: &TSSignature<'a>) -> String {
        match member {
            TSSignature::TSPropertySignature(it) => {
                let readonly = if it.readonly { "readonly " } else { "" };
                let key = self.key(&it.key).unwrap_or_default() + mark(it.optional);
                format!("{readonly}{key}: {}", self.annotation(it.type_annotation.as_deref()))
            }
            TSSignature::TSMethodSignature(it) => {
                let key = self.key(&it.key).unwrap_or_default() + mark(it.optional);
                let generics = it.type_parameters.as_deref();
                format!("{key}: {}", self.arrow(generics, &it.params, it.return_type.as_deref()))
            }
            TSSignature::TSIndexSignature(it) => {
                let key = self.annotation(Some(&it.parameter.type_annotation));
                format!("[{key}]: {}", self.annotation(Some(&it.type_annotation)))
            }
            TSSignature::TSCallSignatureDeclaration(it) => {
                self.arrow(it.type_parameters.as_deref(), &it.params, it.return_type.as_deref())
            }
            TSSignature::TSConstructSignatureDeclaration(it) => {
                let generics = it.type_parameters.as_deref();
                format!("new {}", self.arrow(generics, &it.params, it.return_type.as_deref()))
            }
        }
    }

    fn mapped(&mut self, it: &TSMappedType<'a>) -> String {
        let sign = |modifier, word: &str| match modifier {
            Some(TSMappedTypeModifierOperator::Minus) => format!("-{word}"),
            Some(_) => word.into(),
            None => String::new(),
        };
        let (outer, keys) = (self.generics.len(), self.of(&it.constraint));
        self.generics.push(it.key.name.as_str());
        let renamed =
            it.name_type.as_ref().map(|it| format!(" as {}", self.of(it))).unwrap_or_default();
        let value = it.type_annotation.as_ref().map(|it| self.of(it)).unwrap_or_default();
        self.leave(outer);
        let (readonly, optional) = (sign(it.readonly, "readonly "), sign(it.optional, "?"));
        format!("{{ {readonly}[T{} in {keys}{renamed}]{optional}: {value} }}", outer + 1)
    }

    fn element(&mut self, element: &TSTupleElement<'a>) -> String {
        match element {
            TSTupleElement::TSOptionalType(it) => self.of(&it.type_annotation) + "?",
            TSTupleElement::TSRestType(it) => format!("...{}", self.of(&it.type_annotation)),
            other => self.of(other.to_ts_type()),
        }
    }

    fn operand(&mut self, it: &TSType<'a>) -> String {
        match it.without_parenthesized() {
            TSType::TSUnionType(_) | TSType::TSFunctionType(_) | TSType::TSConditionalType(_) => {
                format!("({})", self.of(it))
            }
            _ => self.of(it),
        }
    }

    fn arrow(
        &mut self,
        generics: Option<&TSTypeParameterDeclaration<'a>>,
        list: &FormalParameters<'a>,
        returns: Option<&TSTypeAnnotation<'a>>,
    ) -> String {
        self.signature(generics, list, returns).to_string()
    }

    fn annotation(&mut self, it: Option<&TSTypeAnnotation<'a>>) -> String {
        it.map_or_else(|| INFERRED.into(), |it| self.of(&it.type_annotation))
    }

    fn arguments(&mut self, list: Option<&TSTypeParameterInstantiation<'a>>) -> String {
        let Some(list) = list else { return String::new() };
        format!("<{}>", list.params.iter().map(|it| self.of(it)).collect::<Vec<_>>().join(", "))
    }

    fn name(&self, name: &str) -> String {
        match (self.generics.iter().rposition(|it| *it == name), name.rsplit_once('$')) {
            (Some(position), _) => format!("T{}", position + 1),
            // Bundlers number the names that clash.
            (None, Some((name, number))) if number.parse::<u8>().is_ok() => name.into(),
            (None, _) => name.into(),
        }
    }

    pub(super) fn raw(&self, span: Span) -> String {
        span.source_text(self.text).split_whitespace().collect::<String>().replace('\'', "\"")
    }
}

impl std::fmt::Display for Signature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.type_parameters.is_empty() {
            write!(f, "<{}>", self.type_parameters.join(", "))?;
        }
        let parameters = self.parameters.iter().enumerate().map(|(index, text)| {
            format!("{text}{}", mark(index >= self.required && !text.starts_with("...")))
        });
        write!(f, "({}) => {}", parameters.collect::<Vec<_>>().join(", "), self.returns)
    }
}

fn mark(is_optional: bool) -> &'static str {
    if is_optional { "?" } else { "" }
}

fn sorted(parts: impl Iterator<Item = String>, separator: &str) -> String {
    let mut parts: Vec<_> = parts.collect();
    parts.sort();
    parts.join(separator)
}
