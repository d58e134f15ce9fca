//! From a byte offset to a line and a column, in a time that does not depend on the line's length.

use super::with_line_feeds;

/// A place is noted after about this many bytes of one line.
const STRIDE: usize = 1024;

/// Offsets in order, each with its line and column.
#[derive(Debug)]
pub(super) struct Places(Vec<(usize, (usize, usize))>);

impl Places {
    pub(super) fn new(text: &str) -> Self {
        let (mut known, mut start) = (Vec::new(), 0);
        for (line, mut rest) in (1..).zip(with_line_feeds(text).split('\n')) {
            let mut column = 1;
            known.push((start, (line, column)));
            while rest.len() > STRIDE {
                let (passed, after) = rest.split_at(rest.floor_char_boundary(STRIDE));
                (start, column, rest) =
                    (start + passed.len(), column + passed.chars().count(), after);
                known.push((start, (line, column)));
            }
            start += rest.len() + 1;
        }
        Self(known)
    }

    pub(super) fn find(&self, text: &str, offset: usize) -> (usize, usize) {
        let offset = text.floor_char_boundary(offset);
        let (start, (line, column)) = self.0[self.0.partition_point(|(at, _)| *at <= offset) - 1];
        (line, column + text[start..offset].chars().count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_however_long_the_line() {
        let text = format!("a\r\nb\r{}x\n", "変".repeat(2000));
        let places = Places::new(&text);
        let found = [0, 3, text.len() - 2, text.len()].map(|at| places.find(&text, at));
        assert_eq!(found, [(1, 1), (2, 1), (3, 2001), (4, 1)]);
    }
}
