//! Tells a copy of a released changeset from a new one that reuses its name.
//!
//! The ledger stores these, so the recipe below may never change: the first 16 bytes, in hex, of
//! the SHA-256 of a sorted line for each target, an empty line, and the text without white space, in NFC.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::{Changeset, Target};
use crate::digest::short_hash;

impl Changeset {
    /// Blind to encoding, line endings, quoting, the order of targets and rewrapping.
    pub(crate) fn fingerprint(&self) -> String {
        let targets: BTreeSet<_> = self.targets.iter().map(line).collect();
        // Rewrapping a quotation moves its `>` marks.
        let lines = self.body.as_written().lines().map(|line| line.trim_start_matches([' ', '>']));
        let text: String =
            lines.flat_map(str::split_whitespace).flat_map(str::chars).nfc().collect();
        short_hash(&format!("{}\n{text}", String::from_iter(targets)), 16)
    }
}

fn line(target: &Target) -> String {
    let sorted = |words: BTreeSet<String>| Vec::from_iter(words).join(",");
    let words = target.bump.iter().chain(&target.change_type).map(|word| word.to_lowercase());
    let causes = target.caused_by.iter().map(|id| id.to_string());
    let version = target.version.as_ref().map_or("", |version| version);
    format!(
        "{}\t{}\t{version}\t{}\n",
        *target.id,
        sorted(words.collect()),
        sorted(causes.collect())
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(text: &str) -> String {
        Changeset::from_text(text).unwrap().fingerprint()
    }

    #[test]
    fn only_the_meaning_counts() {
        let original = of("---\na: patch\nb: feat\n---\n\nClose the socket\n\n> when it is idle\n");
        assert_eq!(
            original,
            of(
                "---\r\n'b': Feat\r\n\"a\": { bump: patch }\r\n---\r\nClose the\r\nsocket\r\n\r\n> when it\r\n> is idle"
            )
        );
        assert_ne!(
            original,
            of("---\na: minor\nb: feat\n---\n\nClose the socket\n\n> when it is idle\n")
        );
        assert_ne!(
            original,
            of("---\na: patch\nb: feat\n---\n\nClose the file\n\n> when it is idle\n")
        );
    }

    #[test]
    fn an_accent_counts_the_same_however_it_is_composed() {
        assert_eq!(of("---\n---\nCaf\u{e9}"), of("---\n---\nCafe\u{301}"));
    }

    #[test]
    fn the_recipe_is_frozen() {
        // printf 'a\tpatch\t\t\n\nFixit' | sha256sum | cut -c -32
        assert_eq!(of("---\na: patch\n---\n\nFix it\n"), "9591ebc5a0673f70311cac5a214db19c");
    }
}
