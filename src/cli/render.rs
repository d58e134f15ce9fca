//! Pages and diagnostics as text.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::diagnostic::{Diagnostic, Severity};
use crate::steps::{Block, Page};

pub(super) fn text(page: &Page, colour: bool) -> String {
    let paint = |style: Style, line: &str| {
        if colour { format!("{style}{line}{style:#}\n") } else { format!("{line}\n") }
    };
    let blocks = page.0.iter().map(|block| match block {
        Block::Line(line) => format!("{line}\n"),
        Block::List(items) => items.iter().flat_map(|item| [item, "\n"]).collect(),
        Block::Diagnostic(found) => {
            excerpt(found, &if colour { Renderer::styled() } else { Renderer::plain() }) + "\n"
        }
        Block::Diff(diff) if colour => {
            diff.lines().map(|line| paint(diff_style(line), line)).collect()
        }
        Block::Verbatim(text) | Block::Diff(text) => text.clone(),
        Block::Table { header, rows } => {
            let width = |(column, title): (usize, &&str)| {
                rows.iter().map(|row| row[column].width()).fold(title.width(), usize::max)
            };
            let widths: Vec<_> = header.iter().enumerate().map(width).collect();
            let rows = rows.iter().map(|row| aligned(row, &widths) + "\n");
            std::iter::once(paint(Style::new().bold(), &aligned(header, &widths)))
                .chain(rows)
                .collect()
        }
    });
    paragraphs(blocks)
}

fn aligned(cells: &[impl AsRef<str>], widths: &[usize]) -> String {
    let mut line = String::new();
    for (cell, width) in cells.iter().map(AsRef::as_ref).zip(widths) {
        line.push_str(cell);
        line.extend(std::iter::repeat_n(' ', width - cell.width() + 2));
    }
    line.truncate(line.trim_end().len());
    line
}

fn diff_style(line: &str) -> Style {
    match line.as_bytes() {
        [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => Style::new().bold(),
        [b'+', ..] => AnsiColor::Green.on_default(),
        [b'-', ..] => AnsiColor::Red.on_default(),
        [b'@', ..] => AnsiColor::Cyan.on_default(),
        _ => Style::new(),
    }
}

pub(super) fn markdown(page: &Page) -> String {
    let blocks = page.0.iter().map(|block| match block {
        Block::Line(line) => format!("{line}\n"),
        Block::List(items) => items.iter().flat_map(|item| ["- ", item, "\n"]).collect(),
        Block::Verbatim(text) => fenced("", text),
        Block::Diff(diff) => fenced("diff", diff),
        Block::Diagnostic(found) => fenced("", &excerpt(found, &Renderer::plain())),
        Block::Table { header, rows } => {
            let top = [table_row(header), table_row(&vec!["---"; header.len()])];
            top.into_iter().chain(rows.iter().map(|row| table_row(row))).collect()
        }
    });
    paragraphs(blocks)
}

fn table_row(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<_> = cells.iter().map(|cell| cell.as_ref().replace('|', "\\|")).collect();
    format!("| {} |\n", cells.join(" | "))
}

/// In a fence that is longer than any inside.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or_default();
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}\n", text.trim_end_matches('\n'))
}

fn paragraphs(blocks: impl Iterator<Item = String>) -> String {
    blocks.filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Always styled: the stream takes the colour out where it does not belong.
pub(super) fn diagnostic(diagnostic: &Diagnostic) -> String {
    excerpt(diagnostic, &Renderer::styled())
}

fn excerpt(diagnostic: &Diagnostic, renderer: &Renderer) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let message = diagnostic.message();
    let (title, rest) = message.split_once('\n').unwrap_or((&message, ""));
    let heading = level.primary_title(title);
    let mut group = Group::with_title(match diagnostic.code() {
        Some(code) => heading.id(code),
        None => heading,
    });
    match (diagnostic.path(), diagnostic.excerpt()) {
        (Some(path), Some(excerpt)) => {
            let snippet = Snippet::source(&excerpt.text).line_start(excerpt.line).path(path);
            group = group
                .element(snippet.annotation(AnnotationKind::Primary.span(excerpt.mark.clone())));
        }
        (Some(path), None) if !title.contains(path) => group = group.element(Origin::path(path)),
        _ => {}
    }
    if !rest.is_empty() {
        group = group.element(Level::NOTE.no_name().message(rest));
    }
    renderer.render(&[group.elements(diagnostic.help().map(|help| Level::HELP.message(help)))])
}

pub(super) fn error(message: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(message))])
}
