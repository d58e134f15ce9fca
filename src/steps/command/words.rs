//! Splits a command that has no shell into words. Only quotes, backslashes and comments count.

use super::line::{HOLE, Line, LineError};
use super::places::{AFTER_BACKSLASH, IN_COMMENT, IN_QUOTE, is_assignment};

pub(super) fn split(line: Line) -> Result<Vec<String>, LineError> {
    let mut values = line.values.into_iter();
    let mut letters = line.text.chars();
    let mut words = Vec::new();
    // `None` until something, if only a pair of quotes, makes it a word.
    let mut word: Option<String> = None;
    // The word as it is written, with holes for its values.
    let mut written = String::new();
    let mut quote = None;
    while let Some(letter) = letters.next() {
        match (letter, quote) {
            (HOLE, _) => {
                let items = values.next().unwrap_or_default();
                if quote.is_some() || is_assignment(&written) {
                    word.get_or_insert_default().push_str(&items.join(" "));
                } else {
                    for (index, item) in items.iter().enumerate() {
                        words.extend(word.take_if(|_| index > 0));
                        word.get_or_insert_default().push_str(item);
                    }
                }
            }
            (' ' | '\t' | '\r' | '\n', None) => {
                words.extend(word.take());
                written.clear();
                continue;
            }
            ('#', None) if written.is_empty() => {
                if letters.by_ref().take_while(|&next| next != '\n').any(|next| next == HOLE) {
                    return Err(LineError::Misplaced(IN_COMMENT));
                }
                continue;
            }
            ('\'' | '"', None) => {
                quote = Some(letter);
                word.get_or_insert_default();
            }
            _ if quote == Some(letter) => quote = None,
            ('\\', None | Some('"')) => match letters.next() {
                None => return Err(LineError::Unclosed(AFTER_BACKSLASH)),
                Some(HOLE) => return Err(LineError::Misplaced(AFTER_BACKSLASH)),
                Some('\n') => continue,
                Some(next) if quote.is_none() || "$`\"\\".contains(next) => {
                    word.get_or_insert_default().push(next);
                }
                Some(next) => word.get_or_insert_default().extend([letter, next]),
            },
            _ => word.get_or_insert_default().push(letter),
        }
        written.push(letter);
    }
    words.extend(word);
    match quote {
        Some(_) => Err(LineError::Unclosed(IN_QUOTE)),
        None if words.is_empty() => Err(LineError::Empty),
        None => Ok(words),
    }
}
