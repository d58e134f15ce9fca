//! YAML. Of a file with several documents, the last is read: that is where pnpm keeps its lock.

use std::collections::{HashMap, HashSet};

use granit_parser::{Event, Parser, ScalarStyle, ScanError};

use super::{MAX_DEPTH, ParseError, Parsed, syntax};
use crate::text::{Entry, Format, Node, Span, Value};

/// How much anchors and aliases may add to one file, in bytes of memory.
pub(super) const ALIAS_BUDGET: usize = 16 << 20;

type Failure = (Span, ParseError);

pub(super) fn parse(text: &str) -> Parsed {
    let events = Parser::new_from_str(text);
    let mut reader = Reader { events, anchors: HashMap::new(), budget: ALIAS_BUDGET };
    let mut root = Node { span: 0..0, value: Value::Null };
    while let Some((event, span)) = reader.next()? {
        if event.is_node() {
            root = reader.node(event, span, 0)?;
        }
    }
    Ok(root)
}

struct Reader<I> {
    events: I,
    anchors: HashMap<usize, Node>,
    budget: usize,
}

impl<'a, I> Reader<I>
where
    I: Iterator<Item = Result<(Event<'a>, granit_parser::Span), ScanError>>,
{
    fn next(&mut self) -> Result<Option<(Event<'a>, Span)>, Failure> {
        let event = self.events.find(|event| !matches!(event, Ok((Event::Comment { .. }, _))));
        match event.transpose() {
            Ok(event) => {
                Ok(event.map(|(event, span)| (event, span.byte_range().unwrap_or_default())))
            }
            Err(error) => {
                let at = error.marker().byte_offset().unwrap_or_default();
                if error.info().contains("recursion limit") {
                    return Err((at..at + 1, ParseError::TooDeep));
                }
                Err(syntax(Format::Yaml, at..at + 1, &error.info()))
            }
        }
    }

    fn node(&mut self, event: Event, mut span: Span, depth: usize) -> Parsed {
        if depth > MAX_DEPTH {
            return Err((span, ParseError::TooDeep));
        }
        let anchor = event.anchor_id();
        let value = match event {
            Event::Scalar { value, style, .. } => scalar(value.into_owned(), style),
            Event::SequenceStart { .. } => Value::List(self.children(&mut span, depth)?),
            Event::MappingStart { .. } => table(self.children(&mut span, depth)?)?,
            Event::Alias { anchor_id, .. } => {
                let unknown = || syntax(Format::Yaml, span.clone(), "this alias has no anchor");
                let anchored = self.anchors.get(&anchor_id).ok_or_else(unknown)?;
                return copy(anchored, &span, depth, &mut self.budget);
            }
            _ => Value::Null,
        };
        let node = Node { span, value };
        if let Some(anchor) = anchor {
            self.anchors.insert(anchor, copy(&node, &node.span, depth, &mut self.budget)?);
        }
        Ok(node)
    }

    /// Reads to the end of a collection, and stretches `span` over it.
    fn children(&mut self, span: &mut Span, depth: usize) -> Result<Vec<Node>, Failure> {
        let mut children = Vec::new();
        let bracketed = !Span::is_empty(span);
        while let Some((event, at)) = self.next()? {
            if !event.is_node() {
                // A block collection's end event stands at the next line that has content.
                if bracketed && !at.is_empty() {
                    span.end = at.end;
                }
                break;
            }
            let child = self.node(event, at, depth + 1)?;
            span.end = span.end.max(child.span.end);
            children.push(child);
        }
        Ok(children)
    }
}

fn scalar(text: String, style: ScalarStyle) -> Value {
    if !matches!(style, ScalarStyle::Plain { .. }) {
        return Value::String(text);
    }
    match text.as_str() {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        number if number.parse::<f64>().is_ok_and(f64::is_finite) => Value::Number(text),
        _ => Value::String(text),
    }
}

/// Pairs keys with values. Entries merged in with `<<` go first, so that the table's own win.
fn table(children: Vec<Node>) -> Result<Value, Failure> {
    let (mut merged, mut own) = (Vec::new(), Vec::with_capacity(children.len() / 2));
    let mut children = children.into_iter();
    while let (Some(Node { span: key_span, value: key }), Some(node)) =
        (children.next(), children.next())
    {
        let key = match key {
            Value::String(key) | Value::Number(key) => key,
            Value::Bool(key) => key.to_string(),
            Value::Null => "null".to_owned(),
            _ => return Err(syntax(Format::Yaml, key_span, "a key must be plain text")),
        };
        if key == "<<" {
            let tables = node.items().iter().rev().chain([&node]);
            merged.extend(tables.flat_map(Node::entries).cloned());
        } else {
            own.push(Entry { key, key_span, node });
        }
    }
    if !merged.is_empty() {
        let overridden: HashSet<_> = own.iter().map(|entry| &entry.key).collect();
        merged.retain(|entry| !overridden.contains(&entry.key));
        own.splice(..0, merged);
    }
    Ok(Value::Table(own.into()))
}

/// Copies `node` for an alias. Every part gets the alias's span, so an edit replaces the alias and
/// leaves the anchor alone.
fn copy(node: &Node, span: &Span, depth: usize, budget: &mut usize) -> Parsed {
    if depth > MAX_DEPTH {
        return Err((span.clone(), ParseError::TooDeep));
    }
    let keys: usize = node.entries().iter().map(|entry| entry.key.len()).sum();
    let cost = size_of::<Entry>() + keys + node.as_str().map_or(0, str::len);
    *budget = budget.checked_sub(cost).ok_or_else(|| (span.clone(), ParseError::TooManyAliases))?;
    let mut child = |child| copy(child, span, depth + 1, budget);
    let value = match &node.value {
        Value::List(items) => Value::List(items.iter().map(child).collect::<Result<_, _>>()?),
        Value::Table(entries) => {
            let entries = entries.iter().map(|entry| {
                Ok(Entry {
                    key: entry.key.clone(),
                    key_span: span.clone(),
                    node: child(&entry.node)?,
                })
            });
            Value::Table(entries.collect::<Result<Vec<_>, _>>()?.into())
        }
        scalar => scalar.clone(),
    };
    Ok(Node { span: span.clone(), value })
}
