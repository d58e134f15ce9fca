//! Which files hold code, and their syntax trees.

use oxc_allocator::Allocator;
use oxc_ast::ast::{Argument, Expression, ObjectExpression, Program};
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;
use relative_path::RelativePath;

use crate::text::Source;

/// The longer of two that end alike comes first.
const EXTENSIONS: [&str; 11] =
    [".d.ts", ".d.mts", ".d.cts", ".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs"];

/// A path before its extension, and that extension, if it is one of code.
pub(super) fn split_extension(path: &str) -> Option<(&str, &'static str)> {
    EXTENSIONS.into_iter().find_map(|extension| Some((path.strip_suffix(extension)?, extension)))
}

pub(super) fn is_typed(path: &str) -> bool {
    split_extension(path).is_some_and(|(_, extension)| extension.contains("ts"))
}

pub(super) fn is_declaration(path: &str) -> bool {
    split_extension(path).is_some_and(|(_, extension)| extension.starts_with(".d."))
}

/// Whether a file only tests or shows off the package.
pub(super) fn is_test(path: &RelativePath) -> bool {
    const FOLDERS: [&str; 8] =
        ["test", "tests", "__tests__", "__mocks__", "e2e", "fixtures", "examples", "node_modules"];
    const MARKS: [&str; 6] = [".test.", ".test-d.", "_test.", ".spec.", ".stories.", ".bench."];
    path.iter().any(|part| FOLDERS.contains(&part))
        || path.file_name().is_some_and(|name| MARKS.iter().any(|mark| name.contains(mark)))
}

/// The error is worded as a blind spot.
pub(super) fn parse<'a>(arena: &'a Allocator, source: &'a Source) -> Result<Program<'a>, String> {
    let path = source.path();
    let language = SourceType::from_path(path.as_str()).unwrap_or_default();
    let language = language.with_jsx(language.is_jsx() || language.is_javascript());
    let options = ParseOptions {
        allow_return_outside_function: true,
        preserve_parens: false,
        ..ParseOptions::default()
    };
    let parsed = Parser::new(arena, source.text(), language).with_options(options).parse();
    // After any lesser error the tree is whole.
    if parsed.panicked {
        let why = parsed.diagnostics.first().map(ToString::to_string).unwrap_or_default();
        return Err(format!("`{path}` could not be parsed: {why}"));
    }
    Ok(parsed.program)
}

/// The text of a string, however it is quoted.
pub(super) fn string<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression.get_inner_expression() {
        Expression::StringLiteral(literal) => Some(literal.value.as_str()),
        Expression::TemplateLiteral(template) => Some(template.single_quasi()?.as_str()),
        _ => None,
    }
}

/// One expression, or those of a list.
pub(super) fn elements<'b, 'a>(expression: &'b Expression<'a>) -> Vec<&'b Expression<'a>> {
    match expression {
        Expression::ArrayExpression(list) => {
            list.elements.iter().filter_map(|it| it.as_expression()).collect()
        }
        _ => vec![expression],
    }
}

/// One string, or a list of them.
pub(super) fn strings<'a>(expression: &Expression<'a>) -> Vec<&'a str> {
    elements(expression).into_iter().filter_map(string).collect()
}

/// The arguments up to the first spread.
pub(super) fn arguments<'b, 'a>(all: &'b [Argument<'a>]) -> Vec<&'b Expression<'a>> {
    all.iter().map_while(Argument::as_expression).map(Expression::get_inner_expression).collect()
}

/// The `c` of `a.b.c`, of `c`, and of the `(0, a.c)` that compilers write.
pub(super) fn last_name<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression.get_inner_expression() {
        Expression::Identifier(name) => Some(name.name.as_str()),
        Expression::SequenceExpression(sequence) => last_name(sequence.expressions.last()?),
        other => other.as_member_expression()?.static_property_name(),
    }
}

/// The properties whose names are written out.
pub(super) fn properties<'b, 'a>(
    object: &'b ObjectExpression<'a>,
) -> impl Iterator<Item = (String, &'b Expression<'a>)> {
    object.properties.iter().filter_map(|property| {
        let property = property.as_property()?;
        Some((property.key.static_name()?.into_owned(), property.value.get_inner_expression()))
    })
}

pub(super) fn property<'b, 'a>(
    object: &'b Expression<'a>,
    key: &str,
) -> Option<&'b Expression<'a>> {
    let Expression::ObjectExpression(object) = object else { return None };
    properties(object).find_map(|(name, value)| (name == key).then_some(value))
}
