//! JSON, and JSON with comments and trailing commas.

use jsonc_parser::ast::{self, ObjectPropName};
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions};

use super::{MAX_DEPTH, ParseError, Parsed, syntax};
use crate::text::{Entry, Format, Node, Span, Value};

pub(super) fn parse(text: &str, format: Format) -> Parsed {
    let options = ParseOptions {
        allow_comments: format == Format::Jsonc,
        allow_trailing_commas: format == Format::Jsonc,
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        allow_hexadecimal_numbers: false,
        allow_unary_plus_numbers: false,
        allow_bare_decimal_point_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    let parsed = jsonc_parser::parse_to_ast(text, &CollectOptions::default(), &options);
    let parsed = parsed.map_err(|error| {
        let span = error.range().start..error.range().end;
        match error.kind() {
            ParseErrorKind::NestingDepthExceeded => (span, ParseError::TooDeep),
            kind => syntax(format, span, &kind.to_string()),
        }
    })?;
    convert(parsed.value.ok_or_else(|| syntax(format, 0..0, "the file is empty"))?, 0)
}

fn convert(value: ast::Value, depth: usize) -> Parsed {
    let span = span_of(&value);
    if depth > MAX_DEPTH {
        return Err((span, ParseError::TooDeep));
    }
    let value = match value {
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::BooleanLit(literal) => Value::Bool(literal.value),
        ast::Value::NumberLit(literal) => Value::Number(literal.value.to_owned()),
        ast::Value::StringLit(literal) => Value::String(literal.value.into_owned()),
        ast::Value::Array(array) => {
            let items = array.elements.into_iter().map(|item| convert(item, depth + 1));
            Value::List(items.collect::<Result<_, _>>()?)
        }
        ast::Value::Object(object) => {
            let entries = object.properties.into_iter().map(|property| {
                let key_span = span_of(&property.name);
                let key = ObjectPropName::into_string(property.name);
                Ok(Entry { key, key_span, node: convert(property.value, depth + 1)? })
            });
            Value::Table(entries.collect::<Result<Vec<_>, _>>()?.into())
        }
    };
    Ok(Node { span, value })
}

fn span_of(item: &impl Ranged) -> Span {
    item.start()..item.end()
}
