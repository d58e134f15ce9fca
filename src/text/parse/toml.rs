//! TOML.

use toml::de::{DeTable, DeValue};

use super::{MAX_DEPTH, ParseError, Parsed, syntax};
use crate::text::{Entry, Format, Node, Span, Value};

pub(super) fn parse(text: &str) -> Parsed {
    let table = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        if error.message().contains("recurs") {
            (span, ParseError::TooDeep)
        } else {
            syntax(Format::Toml, span, error.message())
        }
    })?;
    convert(table.span(), DeValue::Table(table.into_inner()), 0)
}

fn convert(span: Span, value: DeValue, depth: usize) -> Parsed {
    if depth > MAX_DEPTH {
        return Err((span, ParseError::TooDeep));
    }
    let child =
        |child: toml::Spanned<DeValue>| convert(child.span(), child.into_inner(), depth + 1);
    let value = match value {
        DeValue::Boolean(value) => Value::Bool(value),
        DeValue::String(text) => Value::String(text.into_owned()),
        DeValue::Datetime(time) => Value::String(time.to_string()),
        DeValue::Float(number) => Value::Number(number.to_string()),
        DeValue::Integer(number) => Value::Number(
            i64::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string()),
        ),
        DeValue::Array(items) => {
            Value::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => {
            let entries = table.into_iter().map(|(key, value)| {
                Ok(Entry {
                    key_span: key.span(),
                    key: key.into_inner().into(),
                    node: child(value)?,
                })
            });
            Value::Table(entries.collect::<Result<Vec<_>, _>>()?.into())
        }
    };
    Ok(Node { span, value })
}
