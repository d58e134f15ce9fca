//! What one file declares, imports and exports.

use std::collections::BTreeSet;

use super::member::{Form, Member, UNNAMED, type_field_parameters};
use super::signature::{Generics, Parameter};
use super::syntax::Syntax;

#[derive(Default)]
pub(super) struct Unit {
    pub(super) is_part: bool,
    pub(super) is_promised: bool,
    pub(super) imports: Vec<Directive>,
    pub(super) exports: Vec<Directive>,
    pub(super) parts: Vec<String>,
    pub(super) declarations: Vec<Declaration>,
}

/// An import or an export. A conditional one is read as one for each address.
pub(super) struct Directive {
    pub(super) uri: String,
    pub(super) prefix: Option<String>,
    pub(super) shown: Option<BTreeSet<String>>,
    hidden: BTreeSet<String>,
    pub(super) is_promised: bool,
}

pub(super) enum Declaration {
    Value(Member),
    Type(Type),
}

/// A class, mixin, enum, extension, extension type or typedef.
pub(super) struct Type {
    pub(super) name: String,
    pub(super) kind: &'static str,
    modifiers: BTreeSet<String>,
    pub(super) generics: Option<String>,
    /// In the order in which their members count.
    pub(super) supertypes: Vec<Reference>,
    /// What a typedef stands for, or what an extension is on.
    pub(super) subject: Option<Reference>,
    pub(super) members: Vec<Member>,
    /// Whether it is `class A = B with C`, which has the constructors of `B`.
    pub(super) is_application: bool,
    pub(super) is_promised: bool,
}

/// A type as it is written.
pub(super) struct Reference {
    pub(super) prefix: Option<String>,
    /// Empty for a function or a record.
    pub(super) name: String,
    pub(super) text: String,
}

impl Unit {
    pub(super) fn read(root: Syntax) -> Self {
        let mut unit = Self { is_promised: true, ..Self::default() };
        for syntax in root.parts() {
            match syntax.kind() {
                "library_name" => unit.is_promised = syntax.is_promised(),
                "part_of_directive" => unit.is_part = true,
                "part_directive" => unit.parts.extend(syntax.all("uri").map(address)),
                "import_or_export" => {
                    let imports = syntax.all("library_import").flat_map(Syntax::parts);
                    unit.imports.extend(imports.flat_map(Directive::read));
                    unit.exports.extend(syntax.all("library_export").flat_map(Directive::read));
                }
                _ => {
                    if let Some(found) = Type::read(syntax) {
                        unit.declarations.push(Declaration::Type(found));
                    } else {
                        let values = Member::read(syntax, None, &Generics::default());
                        unit.declarations.extend(values.into_iter().map(Declaration::Value));
                    }
                }
            }
        }
        unit
    }
}

fn address(uri: Syntax) -> String {
    uri.parts().find_map(Syntax::string).unwrap_or_else(|| uri.text().into())
}

impl Directive {
    fn read(syntax: Syntax) -> Vec<Self> {
        let names = |keyword| {
            let lists = syntax.all("combinator").filter(move |list| list.has(keyword));
            lists.map(|list| {
                list.parts().map(|name| name.text().into()).collect::<BTreeSet<String>>()
            })
        };
        let choice = syntax.child("configurable_uri").unwrap_or(syntax);
        let uris = [choice].into_iter().chain(choice.all("configuration_uri"));
        let directive = |uri| Self {
            uri: address(uri),
            prefix: syntax.field("alias").map(|alias| alias.text().into()),
            shown: names("show").reduce(|all, more| &all & &more),
            hidden: names("hide").flatten().collect(),
            is_promised: syntax.is_promised(),
        };
        uris.filter_map(|holder| holder.child("uri")).map(directive).collect()
    }

    pub(super) fn passes(&self, name: &str) -> bool {
        self.shown.as_ref().is_none_or(|shown| shown.contains(name)) && !self.hidden.contains(name)
    }
}

impl Declaration {
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Value(value) => &value.name,
            Self::Type(found) => &found.name,
        }
    }

    pub(super) fn is_promised(&self) -> bool {
        match self {
            Self::Value(value) => value.is_promised,
            Self::Type(found) => found.is_promised,
        }
    }
}

impl Type {
    fn read(syntax: Syntax) -> Option<Self> {
        let kind = match syntax.kind() {
            "class_declaration" => "class",
            "mixin_declaration" => "mixin",
            "enum_declaration" => "enum",
            "extension_declaration" => "extension",
            "extension_type_declaration" => "extension type",
            "type_alias" => "typedef",
            _ => return None,
        };
        let application = syntax.child("mixin_application_class");
        let head = application.or_else(|| syntax.child("extension_type_name")).unwrap_or(syntax);
        // An extension without a name is private.
        let name = head.child("identifier").or_else(|| head.child("type_identifier"));
        let name = name.map_or("_", Syntax::text);
        let generics = Generics::default().and(head, 'T');
        let mut modifiers: BTreeSet<_> = syntax.children().map(|it| it.kind().into()).collect();
        // The annotation is how `final` was said before Dart 3.
        modifiers.extend(syntax.is_marked(&["sealed"]).then(|| "final".into()));

        let reference = |written| Reference::read(written, &generics);
        let mut supertypes: Vec<_> = supertypes(syntax).into_iter().map(reference).collect();
        let subject = match kind {
            "typedef" if syntax.has("formal_parameter_list") => {
                supertypes.clear();
                generics.type_of(syntax).map(|text| Reference {
                    prefix: None,
                    name: String::new(),
                    text,
                })
            }
            "typedef" | "extension" => supertypes.pop(),
            _ => None,
        };
        let mut members = implied_members(syntax, name, &generics);
        let declared = syntax.field("body").into_iter().flat_map(|it| it.all("member_declaration"));
        members.extend(declared.flat_map(|member| Member::read(member, Some(name), &generics)));
        if kind == "class" && !members.iter().any(|member| member.form.constructs()) {
            members.push(Member::new(UNNAMED, Form::Constructor, Some(name.into())));
        }
        type_field_parameters(&mut members);
        Some(Self {
            name: name.into(),
            kind,
            modifiers,
            generics: head.child("type_parameters").map(|it| generics.spell(it)),
            supertypes,
            subject,
            members,
            is_application: application.is_some(),
            is_promised: syntax.is_promised(),
        })
    }

    /// Whether one of these keywords stands before its name.
    pub(super) fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.modifiers.contains(*keyword))
    }
}

/// Mixins from the last to the first, then the superclass, then the interfaces.
fn supertypes(declaration: Syntax) -> Vec<Syntax> {
    let application = declaration.child("mixin_application_class");
    let clauses = application.and_then(|it| it.child("mixin_application")).unwrap_or(declaration);
    let base = clauses.child("superclass").unwrap_or(clauses);
    let mixins = base.all("mixins").flat_map(|list| list.all("type").rev());
    let interfaces = clauses.all("interfaces").flat_map(|list| list.all("type"));
    // Not the keyword of `extension type`.
    let direct = base.parts().filter(|part| part.kind() == "type");
    mixins.chain(direct).chain(interfaces).collect()
}

/// The members that are not declared as such: an enum's values, and what a type's header brings.
fn implied_members(syntax: Syntax, owner: &str, generics: &Generics) -> Vec<Member> {
    let mut members = Vec::new();
    if syntax.kind() == "enum_declaration" {
        let entries = syntax.field("body").into_iter().flat_map(|body| body.all("enum_entry"));
        members.extend(entries.filter_map(|entry| {
            let value =
                Member::new(entry.field("name")?.text(), Form::EnumValue, Some(owner.into()));
            Some(Member { is_promised: entry.is_promised(), ..value })
        }));
        let getter =
            |name, type_text: &str| Member::new(name, Form::GETTER, Some(type_text.into()));
        let values = getter("values", &format!("List<{owner}>"));
        members.push(Member { is_static: true, is_const: true, ..values });
        members.extend([getter("index", "int"), getter("name", "String")]);
    }
    let (name, parameters) = if let Some(primary) = syntax.child("primary_constructor") {
        (primary.child("identifier"), generics.parameters(primary))
    } else if let Some(representation) = syntax.child("extension_type_representation") {
        let mut parameters = generics.parameters(representation);
        parameters
            .extend(representation.has("identifier").then(|| generics.parameter(representation)));
        let fields = parameters.into_iter().map(|it| Parameter { declares: Some("final"), ..it });
        (syntax.field("name").and_then(|name| name.all("identifier").nth(1)), fields.collect())
    } else {
        return members;
    };
    members.extend(parameters.iter().filter_map(|parameter| {
        let form = Form::Property { reads: true, writes: parameter.declares? == "var" };
        Some(Member::new(&parameter.name, form, parameter.type_text.clone()))
    }));
    let name = name.map_or(UNNAMED, Syntax::text);
    let constructor = Member::new(name, Form::Constructor, Some(owner.into()));
    members.push(Member { parameters, is_const: syntax.has("const"), ..constructor });
    members
}

impl Reference {
    fn read(syntax: Syntax, generics: &Generics) -> Self {
        let mut names = syntax.all("type_identifier").rev().map(|name| name.text().to_owned());
        let name = names.next().unwrap_or_default();
        Self { prefix: names.next(), name, text: generics.spell(syntax) }
    }
}
