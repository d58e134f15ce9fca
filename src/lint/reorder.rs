//! Puts the entries of a table or a list in another order, each with its comments.
//!
//! An entry has three parts that move: the comment lines directly above it, itself, and the comment
//! behind it on its last line. Commas, indentation, blank lines and line ends stay where they are.

use crate::text::{Span, Splice};

/// Sorts `entries`, which are in the file's order and run from the key, or a list's dash, to the end
/// of the value. Gives the first entry that is out of place, and the splices if every comment finds
/// room. `None` if all is in order.
pub(super) fn sort<K: Ord>(
    text: &str,
    entries: &[(Span, K)],
) -> Option<(Span, Option<Vec<Splice>>)> {
    let misplaced =
        entries.array_windows().find(|[(_, before), (_, key)]| key < before)?[1].0.clone();
    let mut order: Vec<_> = (0..entries.len()).collect();
    order.sort_by_key(|index| &entries[*index].1);
    let mut floor = 0;
    let slots: Vec<_> = entries
        .iter()
        .map(|(span, _)| Slot::new(text, span, std::mem::replace(&mut floor, span.end)))
        .collect();
    Some((misplaced, permute(text, &slots, &order)))
}

struct Slot {
    /// `None` if something else stands before the entry on its line.
    above: Option<Span>,
    entry: Span,
    /// `None` if something else stands behind it.
    behind: Option<Span>,
}

impl Slot {
    /// What lies before `floor` belongs to the previous entry.
    fn new(text: &str, entry: &Span, floor: usize) -> Self {
        // A table may stand on one line, so nothing here reads past the entry's neighbours.
        let gap = text[..entry.start].trim_end_matches(is_blank);
        let line_start = gap.len();
        let above = (gap.is_empty() || gap.ends_with('\n')).then(|| {
            let lines = text[floor.min(line_start)..line_start].split_inclusive('\n').rev();
            // The first of these lines may be the rest of the previous entry's.
            let is_partial = floor > 0 && !text[..floor].ends_with('\n');
            let whole_lines = lines.clone().count().saturating_sub(usize::from(is_partial));
            let comments = lines.take(whole_lines).take_while(|line| is_comment(line));
            line_start - comments.map(str::len).sum::<usize>()..line_start
        });
        let rest = &text[entry.end..];
        let tail = rest.trim_start_matches(is_blank).strip_prefix(',').unwrap_or(rest);
        let next = tail.trim_start_matches(is_blank);
        let behind =
            (next.is_empty() || next.starts_with(['\r', '\n']) || is_comment(next)).then(|| {
                let start = text.len() - tail.len();
                start..start + tail.find(['\r', '\n']).unwrap_or(tail.len())
            });
        Self { above, entry: entry.clone(), behind }
    }
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() && !matches!(letter, '\r' | '\n')
}

fn is_comment(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('#') || text.starts_with("//")
}

/// Slot `n` gets the parts of slot `order[n]`.
fn permute(text: &str, slots: &[Slot], order: &[usize]) -> Option<Vec<Splice>> {
    let mut splices = Vec::new();
    for (slot, from) in slots.iter().zip(order.iter().map(|index| &slots[*index])) {
        let parts = [
            (&slot.above, &from.above),
            (&Some(slot.entry.clone()), &Some(from.entry.clone())),
            (&slot.behind, &from.behind),
        ];
        for (room, part) in parts {
            let part = part.clone().map_or("", |part| &text[part]);
            match room {
                Some(room) if text[room.clone()] != *part => {
                    splices.push(Splice { span: room.clone(), text: part.into() });
                }
                None if !part.trim().is_empty() => return None,
                _ => {}
            }
        }
    }
    Some(splices)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sorts a text in which each capital letter is an entry.
    fn sorted(text: &str) -> Option<String> {
        let letters = text.match_indices(char::is_uppercase);
        let entries: Vec<_> = letters.map(|(at, letter)| (at..at + 1, letter)).collect();
        let mut result = text.to_owned();
        for splice in sort(text, &entries).unwrap().1?.into_iter().rev() {
            result.replace_range(splice.span, &splice.text);
        }
        Some(result)
    }

    #[test]
    fn comments_move_and_punctuation_stays() {
        for (before, after) in [
            ("{ C, A, B }", "{ A, B, C }"),
            ("# b\r\nB # bb\r\nA", "A\r\n# b\r\nB # bb"),
            ("{\n  B, // b\n  // a\n  A\n}", "{\n  // a\n  A,\n  B // b\n}"),
            ("# all\n\nB\n\nA\n# end\n", "# all\n\nA\n\nB\n# end\n"),
        ] {
            assert_eq!(sorted(before).unwrap(), after);
        }
    }

    #[test]
    fn a_comment_with_no_room_prevents_the_fix() {
        assert_eq!(sorted("{ B, # b\n A }"), None);
    }
}
