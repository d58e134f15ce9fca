//! The attributes of clap's derives.

use proc_macro2::{TokenStream, TokenTree};

use super::attributes::{Attributes, is_among};

/// What `#[arg(..)]` and its kin say, in the order in which clap applies it.
#[derive(Clone, Default)]
pub(super) struct Options(Vec<(String, Option<TokenStream>)>);

impl Options {
    pub(super) fn of(attributes: &Attributes) -> Self {
        let lists = attributes.named("arg clap command structopt");
        let mut options = Vec::new();
        for list in lists.filter_map(|(meta, _)| meta.require_list().ok()) {
            let tokens = Vec::from_iter(list.tokens.clone());
            for option in
                tokens.split(|it| matches!(it, TokenTree::Punct(it) if it.as_char() == ','))
            {
                let [TokenTree::Ident(key), rest @ ..] = option else { continue };
                let value = match rest {
                    [] => None,
                    [TokenTree::Group(arguments)] => Some(arguments.stream()),
                    [_equals, value @ ..] => Some(value.iter().cloned().collect()),
                };
                options.push((key.to_string(), value));
            }
        }
        Self(options)
    }

    /// Whether one of `keys` is set, other than to `false`.
    pub(super) fn has(&self, keys: &str) -> bool {
        self.values(keys).any(|value| value.is_none_or(|it| it.to_string() != "false"))
    }

    pub(super) fn values(&self, keys: &str) -> impl Iterator<Item = Option<&TokenStream>> {
        self.0.iter().filter(move |(key, _)| is_among(key, keys)).map(|(_, value)| value.as_ref())
    }

    /// The words given to `keys`. `None` if one is computed.
    pub(super) fn words(&self, keys: &str) -> Option<Vec<String>> {
        let mut words = Vec::new();
        for tokens in self.values(keys).flatten() {
            literals(tokens.clone(), &mut words)?;
        }
        Some(words)
    }

    /// The word that the last `long` or `short` gives the field `ident`, on the terms of
    /// [`Self::words`]. On its own, such a key takes the name that the field has by then.
    pub(super) fn spelling(&self, key: &str, ident: &str, casing: &str) -> Option<Vec<String>> {
        let Some(at) = self.0.iter().rposition(|it| it.0 == key) else { return Some(Vec::new()) };
        if self.0[at].1.is_some() {
            return Self(self.0[at..].into()).words(key);
        }
        let earlier = Self(self.0[..at].into());
        let id = earlier.words("id name")?.pop();
        let mut name = id.unwrap_or_else(|| cased(ident, &earlier.casing(casing)));
        if key == "short" {
            name.truncate(name.ceil_char_boundary(1));
        }
        Some(vec![name])
    }

    pub(super) fn has_default(&self) -> bool {
        self.0.iter().any(|(key, _)| key.starts_with("default_value"))
    }

    pub(super) fn extend(&mut self, later: &Self) {
        self.0.extend_from_slice(&later.0);
    }

    pub(super) fn casing(&self, inherited: &str) -> String {
        self.words("rename_all").and_then(|mut it| it.pop()).unwrap_or_else(|| inherited.into())
    }
}

fn literals(tokens: TokenStream, into: &mut Vec<String>) -> Option<()> {
    for token in tokens {
        match token {
            TokenTree::Group(group) => literals(group.stream(), into)?,
            TokenTree::Literal(it) => match syn::Lit::new(it) {
                syn::Lit::Str(it) => into.push(it.value()),
                syn::Lit::Char(it) => into.push(it.value().into()),
                _ => return None,
            },
            TokenTree::Ident(_) => return None,
            TokenTree::Punct(_) => {}
        }
    }
    Some(())
}

/// `ident` in the style that `rename_all` names.
pub(super) fn cased(ident: &str, style: &str) -> String {
    let mut words: Vec<String> = Vec::new();
    for part in ident.split('_') {
        let letters: Vec<_> = part.chars().collect();
        for (index, letter) in letters.iter().enumerate() {
            let follows_capital =
                letters[..index].iter().rfind(|it| it.is_alphabetic()).map(|it| it.is_uppercase());
            let leads_word = letters.get(index + 1).is_some_and(|it| it.is_lowercase());
            if index == 0
                || letter.is_uppercase() && follows_capital.is_some_and(|it| !it || leads_word)
            {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.extend(letter.to_lowercase()));
        }
    }
    let capitalised = |skip| {
        let word = |(index, word): (usize, &String)| {
            let at = if index < skip { 0 } else { word.ceil_char_boundary(1) };
            word[..at].to_uppercase() + &word[at..]
        };
        words.iter().enumerate().map(word).collect()
    };
    match style.to_lowercase().replace(['-', '_'], "").trim_end_matches("case") {
        "verbatim" => ident.into(),
        "snake" => words.join("_"),
        "screamingsnake" => words.join("_").to_uppercase(),
        "lower" => words.concat(),
        "upper" => words.concat().to_uppercase(),
        "camel" => capitalised(1),
        "pascal" => capitalised(0),
        _ => words.join("-"),
    }
}
