//! Types and parameters, spelt so that layout and private names make no difference.

use std::collections::HashMap;

use super::syntax::Syntax;

/// The type parameters in scope, each with a name that tells only its position.
#[derive(Clone, Default)]
pub(super) struct Generics<'a>(HashMap<&'a str, String>);

#[derive(Clone)]
pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) is_named: bool,
    pub(super) is_required: bool,
    pub(super) is_promised: bool,
    /// `None` where it comes from a field or from the superclass.
    pub(super) type_text: Option<String>,
    pub(super) default: Option<String>,
    /// The keyword by which a primary constructor makes it a field too.
    pub(super) declares: Option<&'static str>,
}

impl<'a> Generics<'a> {
    /// These and the ones that `declaration` brings, which are numbered after `letter`.
    pub(super) fn and(&self, declaration: Syntax<'a>, letter: char) -> Self {
        let own = declaration.all("type_parameters").flat_map(Syntax::parts);
        let names = own.filter_map(|parameter| parameter.field("name")).zip(1..);
        let mut all = self.clone();
        all.0.extend(names.map(|(name, place)| (name.text(), format!("{letter}{place}"))));
        all
    }

    /// A type or a default value on one line.
    pub(super) fn spell(&self, syntax: Syntax) -> String {
        let mut text = String::new();
        let mut pending = vec![syntax];
        while let Some(next) = pending.pop() {
            let inner = meaningful(next);
            if let Some(value) = next.string() {
                append(&mut text, &format!("'{value}'"));
            } else if inner.is_empty()
                || ["string_literal", "type_identifier"].contains(&next.kind())
            {
                append(&mut text, self.0.get(next.text()).map_or(next.text(), String::as_str));
            } else {
                pending.extend(inner.into_iter().rev());
            }
        }
        text
    }

    /// The type that stands before the name of `declaration`.
    pub(super) fn type_of(&self, declaration: Syntax) -> Option<String> {
        let written = declaration.child("type").map(|written| self.spell(written));
        if !declaration.has("formal_parameter_list") {
            return written;
        }
        // `void f(int x)` is the older way to write `void Function(int) f`.
        let mut groups = [const { Vec::new() }; 3];
        for parameter in self.parameters(declaration) {
            let Parameter { name, is_named, is_required, type_text, .. } = parameter;
            let type_text = type_text.unwrap_or_default();
            match (is_named, is_required) {
                (false, true) => groups[0].push(type_text),
                (false, false) => groups[1].push(type_text),
                (true, true) => groups[2].push(format!("required {type_text} {name}")),
                (true, false) => groups[2].push(format!("{type_text} {name}")),
            }
        }
        let groups = groups.iter().zip([("", ""), ("[", "]"), ("{", "}")]);
        let groups = groups.filter(|(group, _)| !group.is_empty());
        let list: Vec<_> = groups
            .map(|(group, (open, close))| [open, &group.join(", "), close].concat())
            .collect();
        let returns = written.unwrap_or_else(|| "dynamic".into());
        let mark = if declaration.has("?") { "?" } else { "" };
        Some(format!("{returns} Function({}){mark}", list.join(", ")))
    }

    pub(super) fn parameters(&self, signature: Syntax) -> Vec<Parameter> {
        let list = signature.child("formal_parameter_list").unwrap_or(signature);
        let required = list.all("formal_parameter").map(|syntax| self.parameter(syntax));
        let mut parameters: Vec<_> = required.collect();
        let Some(optional) = list.child("optional_formal_parameters") else { return parameters };
        let (is_named, is_promised) = (optional.has("{"), optional.is_promised());
        // The grammar leaves `required` and the default beside a parameter, not inside it.
        let pieces: Vec<_> = optional.children().collect();
        for entry in pieces.split(|piece| piece.kind() == ",") {
            let at = |kinds: &[&str]| entry.iter().position(|piece| kinds.contains(&piece.kind()));
            let Some(syntax) = at(&["formal_parameter"]).map(|at| entry[at]) else { continue };
            let default = at(&["=", ":"]).and_then(|at| entry.get(at + 1));
            let parameter = self.parameter(syntax);
            parameters.push(Parameter {
                is_named,
                // It may also take the keyword for a type, as in `required this.x`.
                is_required: at(&["required"]).is_some() || starts_with_required(syntax),
                is_promised: parameter.is_promised
                    && (is_promised || at(&["annotation"]).is_none()),
                default: default.map(|value| self.spell(*value)).filter(|value| value != "null"),
                type_text: parameter.type_text.filter(|text| text != "required"),
                ..parameter
            });
        }
        parameters
    }

    pub(super) fn parameter(&self, syntax: Syntax) -> Parameter {
        let forwarded = syntax
            .child("field_formal_parameter")
            .or_else(|| syntax.child("super_formal_parameter"));
        let inner = forwarded.unwrap_or(syntax);
        Parameter {
            name: inner.child("identifier").map_or("", Syntax::text).into(),
            is_named: false,
            is_required: true,
            is_promised: syntax.is_promised(),
            type_text: self
                .type_of(inner)
                .or_else(|| forwarded.is_none().then(|| "dynamic".into())),
            default: None,
            declares: ["final", "var"].into_iter().find(|keyword| syntax.has(keyword)),
        }
    }
}

fn starts_with_required(parameter: Syntax) -> bool {
    let first = parameter.children().find(|piece| piece.kind() != "annotation");
    first.is_some_and(|piece| piece.text().split_whitespace().next() == Some("required"))
}

/// The children of `syntax` that a caller could tell from others.
fn meaningful(syntax: Syntax) -> Vec<Syntax> {
    let mut children: Vec<_> = syntax.children().collect();
    children.retain(|child| !["annotation", "const", "new"].contains(&child.kind()));
    match syntax.kind() {
        "type" if syntax.has(".") => children.split_off(2.min(children.len())),
        "normal_parameter_type" | "record_type_field" => {
            syntax.child("typed_identifier").unwrap_or(syntax).all("type").collect()
        }
        _ => children,
    }
}

fn append(text: &mut String, token: &str) {
    let is_word = |character: char| character.is_alphanumeric() || "_$".contains(character);
    if text.ends_with(',') && [")", "]", "}"].contains(&token) {
        text.pop();
    } else if text.ends_with(',')
        || token.starts_with(is_word)
            && text.ends_with(|last| is_word(last) || ">?):".contains(last))
    {
        text.push(' ');
    }
    text.push_str(token);
}
