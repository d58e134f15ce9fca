//! What the macros of a crate could write. None is expanded.
//!
//! A `macro_rules!` macro cannot make up a name: each comes from its call or its definition. So
//! the words of those bound what it can declare, and which types it can give an impl.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::attributes::{is_among, name};

/// Foreign macros that declare only the names they are given.
const MODEST: &str = "assert assert_eq assert_ne bitflags cfg cfg_if cfg_select compile_error \
    concat const_assert debug_assert debug_assert_eq debug_assert_ne env eprintln file format \
    format_args include_bytes include_str lazy_static line matches module_path panic pin_project \
    println stringify thread_local todo try unimplemented unreachable vec write writeln";

/// Macros that bring in code, or make up names.
const BOUNDLESS: &str = "include include_proto paste item concat_idents";

/// Words that a `!` follows without their being macros.
const KEYWORDS: &str = "if while return match in else mut impl macro_rules";

/// How much of a module macros may have written.
#[derive(Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Reach {
    #[default]
    Nothing,
    /// Items named by [`Macros::words`].
    Words,
    Anything,
}

#[derive(Default)]
pub(super) struct Macros {
    /// The rules of each local macro, until a call is found.
    definitions: HashMap<String, Vec<TokenStream>>,
    /// Those met since the last [`Self::settle`].
    called: Vec<String>,
    /// Every word that an item-level macro is given or defined with.
    pub(super) words: Arc<BTreeSet<String>>,
    /// Whether what they write includes a glob import, or a call of an unknown macro.
    go_further: bool,
    /// Whether code that was not read may name any type.
    pub(super) are_boundless: bool,
}

impl Macros {
    pub(super) fn define(&mut self, name: String, rules: TokenStream) {
        self.definitions.entry(name).or_default().push(rules);
    }

    pub(super) fn call(&mut self, name: &str) {
        self.are_boundless |= is_among(name, BOUNDLESS);
        self.called.push(name.into());
    }

    pub(super) fn mention(&mut self, word: String) {
        Arc::make_mut(&mut self.words).insert(word);
    }

    /// Notes the words that a macro is given, and nothing of what they mean.
    pub(super) fn mention_all(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.mention_all(group.stream()),
                TokenTree::Ident(word) => self.mention(name(&word)),
                _ => {}
            }
        }
    }

    /// Notes code that a macro may write, and that cannot be parsed.
    pub(super) fn may_write(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        let is = |index: usize, wanted: char| matches!(tokens.get(index), Some(TokenTree::Punct(mark)) if mark.as_char() == wanted);
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.may_write(group.stream()),
                TokenTree::Ident(word) => {
                    let word = name(word);
                    if is(index + 1, '!') && !is(index + 2, '=') && !is_among(&word, KEYWORDS) {
                        self.call(&word);
                    }
                    // `mod x;` and `mod $x;` bring in a file.
                    let has_body = |it: &TokenTree| matches!(it, TokenTree::Group(body) if body.delimiter() == Delimiter::Brace);
                    self.are_boundless |=
                        word == "mod" && !tokens[index..].iter().take(4).any(has_body);
                    self.mention(word);
                }
                _ => self.go_further |= is(index, ':') && is(index + 1, ':') && is(index + 2, '*'),
            }
        }
    }

    /// Follows the calls through the definitions, once every file is read.
    /// Gives the reach of a call by the macro's name.
    pub(super) fn settle(&mut self) -> impl Fn(&str) -> Reach + use<> {
        let local: BTreeSet<String> = self.definitions.keys().cloned().collect();
        let is_known = move |name: &str| local.contains(name) || is_among(name, MODEST);
        while let Some(name) = self.called.pop() {
            self.go_further |= !is_known(&name);
            for rules in self.definitions.remove(&name).unwrap_or_default() {
                self.may_write(rules);
            }
        }
        let go_further = self.go_further || self.are_boundless;
        move |name| if is_known(name) && !go_further { Reach::Words } else { Reach::Anything }
    }
}
