//! Reads just enough of a POSIX shell script to tell how each value in it is quoted.

use super::line::{HOLE, LineError};

pub(super) const AFTER_BACKSLASH: &str = "right after a backslash";
pub(super) const IN_COMMENT: &str = "in a comment";
pub(super) const IN_QUOTE: &str = "inside a quote";
const IN_ARITHMETIC: &str = "inside shell arithmetic";

/// No real script nests this deep, and the stack has an end.
const DEEPEST: usize = 100;

type Result<T = ()> = std::result::Result<T, LineError>;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Place {
    Bare,
    /// Bare, in an assignment or a redirection, where a second word would be taken for a command.
    OneWord,
    SingleQuoted,
    /// In double quotes or a here-document, where variables expand and are not split.
    Expanded,
}

/// The place of each [`HOLE`] in `script`.
pub(super) fn find(script: &str) -> Result<Vec<Place>> {
    let mut reader = Reader { rest: script, ..Reader::default() };
    reader.commands(false)?;
    Ok(reader.places)
}

/// Whether `word` starts with `NAME=`, `NAME+=` or `NAME[INDEX]=`.
pub(super) fn is_assignment(word: &str) -> bool {
    assigned_index(word).is_some()
}

/// The index that `word` assigns to, which is empty for a plain variable.
fn assigned_index(word: &str) -> Option<&str> {
    let rest = word.trim_start_matches(|next: char| next.is_ascii_alphanumeric() || next == '_');
    let (target, _) = rest.split_once('=').filter(|_| rest.len() < word.len())?;
    match target.trim_end_matches('+') {
        "" => Some(""),
        index => index.strip_prefix('[')?.strip_suffix(']'),
    }
}

/// Whether bash would evaluate a value in these words as arithmetic, which can run commands.
fn evaluates_value(words: &[&str]) -> bool {
    let has_value = |word: &str| word.contains(HOLE);
    let compares = |word: &str| ["-eq", "-ne", "-lt", "-le", "-gt", "-ge"].contains(&word);
    let mut test = words.iter().rev().take_while(|word| **word != "]]");
    match *words {
        [.., last] if assigned_index(last).is_some_and(has_value) => true,
        [.., left, right]
            if compares(left) && has_value(right) || has_value(left) && compares(right) =>
        {
            test.any(|word| *word == "[[")
        }
        _ => false,
    }
}

struct HereDocument {
    delimiter: String,
    is_quoted: bool,
    strips_tabs: bool,
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    places: Vec<Place>,
    /// Those whose bodies start on the next line.
    documents: Vec<HereDocument>,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Option<char> {
        let mut letters = self.rest.chars();
        let letter = letters.next();
        self.rest = letters.as_str();
        letter
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// What was read since `self.rest` was `start`.
    fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len() - self.rest.len()]
    }

    /// Reads a part that must hold no value.
    fn without_values(
        &mut self,
        place: &'static str,
        read: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let start = self.rest;
        read(self)?;
        if self.since(start).contains(HOLE) { Err(LineError::Misplaced(place)) } else { Ok(()) }
    }

    fn skip_line(&mut self, place: &'static str) -> Result {
        let (line, rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        self.rest = rest;
        if line.contains(HOLE) { Err(LineError::Misplaced(place)) } else { Ok(()) }
    }

    fn skip_blanks(&mut self) {
        while self.eat(" ") || self.eat("\t") || self.eat("\\\n") {}
    }

    /// Reads to the end of the script or, if `nested`, of a `$( )`.
    fn commands(&mut self, nested: bool) -> Result {
        let (mut parentheses, mut cases) = (0_usize, 0_usize);
        let mut starts_command = true;
        let mut words = Vec::new();
        loop {
            self.skip_blanks();
            if self.rest.is_empty() {
                return if nested { Err(LineError::Unclosed("inside `$( )`")) } else { Ok(()) };
            } else if self.eat("#") {
                self.skip_line(IN_COMMENT)?;
            } else if self.eat("\n") {
                std::mem::take(&mut self.documents).iter().try_for_each(|next| self.body(next))?;
            } else if self.eat("((") {
                self.enclosed(Some('('), ')', IN_ARITHMETIC)?;
                // The second `)` is still to come.
                parentheses += 1;
            } else if self.eat("(") {
                parentheses += 1;
            } else if self.eat(")") {
                // In a `case`, one without a partner ends a pattern.
                if nested && parentheses == 0 && cases == 0 {
                    return Ok(());
                }
                parentheses = parentheses.saturating_sub(1);
            } else if !(self.eat(";") || self.eat("&") || self.eat("|") || self.redirection()?) {
                let word = self.word(Place::Bare)?;
                words.push(word);
                if evaluates_value(&words) {
                    return Err(LineError::Misplaced(IN_ARITHMETIC));
                }
                match word {
                    "case" if starts_command => cases += 1,
                    "esac" if starts_command => cases = cases.saturating_sub(1),
                    _ => {}
                }
                starts_command &= ["!", "{", "do", "elif", "else", "if", "then", "until", "while"]
                    .contains(&word);
                continue;
            }
            starts_command = true;
        }
    }

    /// Reads a redirection and its target, if one comes next.
    fn redirection(&mut self) -> Result<bool> {
        let operators = ["<<<", "<<-", "<<", ">&", "<&", ">>", ">|", "<>", "<", ">"];
        let Some(operator) = operators.into_iter().find(|operator| self.eat(operator)) else {
            return Ok(false);
        };
        self.skip_blanks();
        let target = self.word(Place::OneWord)?;
        match operator {
            // bash expands this target twice.
            ">&" if target.contains(HOLE) => return Err(LineError::Misplaced("after `>&`")),
            "<<" | "<<-" if target.contains(HOLE) => {
                return Err(LineError::Misplaced("in the delimiter of a here-document"));
            }
            "<<" | "<<-" => self.documents.push(HereDocument {
                delimiter: shlex::split(target).unwrap_or_default().concat(),
                is_quoted: target.contains(['\'', '"', '\\']),
                strips_tabs: operator == "<<-",
            }),
            _ => {}
        }
        Ok(true)
    }

    fn body(&mut self, document: &HereDocument) -> Result {
        while let Some(line) = self.rest.split_terminator('\n').next() {
            let line = if document.strips_tabs { line.trim_start_matches('\t') } else { line };
            let is_last = line == document.delimiter;
            if is_last || document.is_quoted {
                self.skip_line("in a here-document whose delimiter is quoted")?;
                self.next();
            } else {
                self.expanded('\n')?;
            }
            if is_last {
                break;
            }
        }
        Ok(())
    }

    fn word(&mut self, bare: Place) -> Result<&'a str> {
        let start = self.rest;
        while !self.rest.starts_with([' ', '\t', '\n', ';', '&', '|', '(', ')', '<', '>']) {
            match self.next() {
                None => break,
                Some(HOLE) if is_assignment(start) => self.places.push(Place::OneWord),
                Some(HOLE) => self.places.push(bare),
                Some(letter) => self.unquoted(letter)?,
            }
        }
        Ok(self.since(start))
    }

    /// Reads whatever `letter` opens outside quotes.
    fn unquoted(&mut self, letter: char) -> Result {
        match letter {
            '\'' => {
                let (text, rest) =
                    self.rest.split_once('\'').ok_or(LineError::Unclosed(IN_QUOTE))?;
                self.places.extend(text.matches(HOLE).map(|_| Place::SingleQuoted));
                self.rest = rest;
                Ok(())
            }
            '"' => self.expanded('"')?.then_some(()).ok_or(LineError::Unclosed(IN_QUOTE)),
            '$' if self.eat("'") => self.escaped_until('\'', "inside `$'...'`"),
            _ => self.expansion(letter),
        }
    }

    /// Reads text in which only expansions count, and says whether `end` was found.
    fn expanded(&mut self, end: char) -> Result<bool> {
        loop {
            match self.next() {
                None => return Ok(false),
                Some(letter) if letter == end => return Ok(true),
                Some(HOLE) => self.places.push(Place::Expanded),
                Some(letter) => self.expansion(letter)?,
            }
        }
    }

    /// Reads whatever `letter` opens, both outside quotes and in double ones.
    fn expansion(&mut self, letter: char) -> Result {
        match letter {
            '\\' if self.next() == Some(HOLE) => Err(LineError::Misplaced(AFTER_BACKSLASH)),
            '`' => self.escaped_until('`', "inside backticks"),
            '$' if self.depth == DEEPEST => Err(LineError::Unclosed("too deep in expansions")),
            '$' => {
                self.depth += 1;
                self.dollar()?;
                self.depth -= 1;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn dollar(&mut self) -> Result {
        while self.eat("\\\n") {}
        if self.rest.starts_with(HOLE) {
            Err(LineError::Misplaced("right after `$`"))
        } else if self.eat("(") {
            if self.rest.starts_with('(') {
                self.enclosed(Some('('), ')', IN_ARITHMETIC)
            } else {
                self.commands(true)
            }
        } else if self.eat("{") {
            self.enclosed(None, '}', "inside `${...}`")
        } else if self.eat("[") {
            // Only some shells read this as arithmetic, so it need not be closed.
            let inside = self.rest.split_once(']').map_or("", |(inside, _)| inside);
            if inside.contains(HOLE) { Err(LineError::Misplaced(IN_ARITHMETIC)) } else { Ok(()) }
        } else {
            // `$$` is complete: its second half opens nothing.
            self.eat("$");
            Ok(())
        }
    }

    /// Reads past the `close` that ends a part in which no value may stand.
    fn enclosed(&mut self, open: Option<char>, close: char, place: &'static str) -> Result {
        self.without_values(place, |reader| {
            let mut unclosed = 1;
            while unclosed > 0 {
                match reader.next().ok_or(LineError::Unclosed(place))? {
                    letter if letter == close => unclosed -= 1,
                    letter if Some(letter) == open => unclosed += 1,
                    // An apostrophe in `"${name:-it's}"` opens nothing.
                    '\'' if !reader
                        .rest
                        .split(close)
                        .next()
                        .is_some_and(|to| to.contains('\'')) => {}
                    letter => reader.unquoted(letter)?,
                }
            }
            Ok(())
        })
    }

    /// Reads past the first `close` that no backslash escapes. No value may stand before it.
    fn escaped_until(&mut self, close: char, place: &'static str) -> Result {
        self.without_values(place, |reader| {
            loop {
                match reader.next().ok_or(LineError::Unclosed(place))? {
                    '\\' => drop(reader.next()),
                    letter if letter == close => return Ok(()),
                    _ => {}
                }
            }
        })
    }
}
