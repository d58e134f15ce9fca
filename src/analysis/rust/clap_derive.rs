//! The commands and flags that clap's derives declare.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use relative_path::RelativePath;
use syn::Fields;

use super::attributes::{Attributes, is_among, last_name, name};
use super::clap_options::{Options, cased};
use super::names::{LONGEST_CHAIN, Names};
use super::program::{COMMANDS, command, definitions, wrapped};
use super::tree::{DefinitionId, Origin, Syntax};
use crate::analysis::surface::{Category, Gap, Impact, Item, Scope};

pub(super) const FLAGS: &str = "flag";

/// Settings with which a command takes words that it does not declare.
const LENIENT: &str = "allow_external_subcommands external_subcommand infer_long_args \
    infer_subcommands ignore_errors allow_hyphen_values trailing_var_arg multicall setting \
    settings global_setting global_settings arg args group_args subcommands mut_arg mut_args \
    mut_subcommand defer long_flag short_flag long_flag_alias short_flag_alias";

const ALIASES: &str = "alias aliases visible_alias visible_aliases";
const SHORT_ALIASES: &str = "short_alias short_aliases visible_short_alias visible_short_aliases";

/// Types can flatten each other twice over, which doubles the work at each step.
const MOST_TYPES: usize = 20_000;

pub(super) fn flag(file: &RelativePath) -> Item {
    Item { category: Category::Flag, ..Item::new("flag", file, " ") }
}

/// Makes every removal from `scope` uncertain, at any depth.
pub(super) fn doubt(scope: &mut Scope) {
    scope.unseen = true;
    scope.items.values_mut().for_each(|item| doubt(&mut item.members));
}

/// The top level of the crate's command line. It is unseen unless exactly one parser is found.
pub(super) fn read(names: &Names) -> Scope {
    let derives_parser = |id: &DefinitionId| {
        let mut derives = names.definition(*id).attributes.derives();
        derives.any(|(path, _)| is_among(&last_name(&path), "Parser StructOpt"))
    };
    let mut reader = Reader { names, open: Vec::new(), nested: HashSet::new(), count: 0 };
    let parsers = (0..names.tree.definitions.len()).filter(derives_parser);
    let mut parsers: Vec<_> = parsers
        .map(|id| {
            let mut level = Level::default();
            reader.definition(&mut level, id);
            (id, level.finish())
        })
        .collect();
    parsers.retain(|(id, _)| !reader.nested.contains(id));
    let is_clear = parsers.len() == 1;
    let mut scope = Scope::default();
    for (_, mut parser) in parsers {
        if is_clear {
            return parser;
        }
        // Which of them reads the command line is not known.
        parser.items.values_mut().for_each(|item| item.is_promised = false);
        scope.items.append(&mut parser.items);
    }
    doubt(&mut scope);
    scope
}

/// One command's own flags and subcommands.
#[derive(Default)]
struct Level {
    scope: Scope,
    /// The flags that its subcommands take too, and those that clap adds.
    global: BTreeSet<String>,
    positions: usize,
    /// Whether something unread could give its subcommands a flag.
    is_partial: bool,
    /// What the types that make it up say of the command itself, such as its aliases.
    settings: Options,
    /// Whether one of those types is out of sight.
    has_unread_settings: bool,
}

impl Level {
    fn finish(mut self) -> Scope {
        fn pass_down(scope: &mut Scope, gap: &Gap) {
            scope.gaps.push(gap.clone());
            scope.items.values_mut().for_each(|item| pass_down(&mut item.members, gap));
        }
        self.global.extend(["-h", "--help", "-V", "--version"].map(String::from));
        pass_down(&mut self.scope, &Gap { namespace: FLAGS, names: Some(Arc::new(self.global)) });
        if self.is_partial {
            doubt(&mut self.scope);
        }
        self.scope
    }

    /// A computed word could be any.
    fn known(&mut self, words: Option<Vec<String>>) -> Vec<String> {
        self.is_partial |= words.is_none();
        words.unwrap_or_default()
    }
}

struct Reader<'a> {
    names: &'a Names<'a>,
    open: Vec<DefinitionId>,
    /// The types that are part of another.
    nested: HashSet<DefinitionId>,
    count: usize,
}

impl Reader<'_> {
    fn definition(&mut self, level: &mut Level, id: DefinitionId) {
        let definition = self.names.definition(id);
        let is_derived = definition
            .attributes
            .derives()
            .any(|(path, _)| is_among(&last_name(&path), "Args Parser Subcommand StructOpt"));
        self.count += 1;
        if !is_derived
            || self.open.contains(&id)
            || self.open.len() > LONGEST_CHAIN
            || self.count > MOST_TYPES
        {
            (level.is_partial, level.has_unread_settings) = (true, true);
            return;
        }
        let options = Options::of(&definition.attributes);
        level.is_partial |= options.has(LENIENT) || definition.origin.is_guessed;
        level.settings.extend(&options);
        let (origin, casing) = (&definition.origin, options.casing("kebab"));
        self.open.push(id);
        match &definition.syntax {
            Syntax::Struct(it) => self.fields(level, &it.fields, origin, &casing),
            Syntax::Enum(it, _) => {
                it.variants.iter().for_each(|it| self.variant(level, it, origin, &casing))
            }
            _ => level.is_partial = true,
        }
        self.open.pop();
    }

    fn nested(&mut self, level: &mut Level, written: &syn::Type, origin: &Origin) {
        let written = ["Option", "Box"]
            .iter()
            .fold(written, |it, wrapper| wrapped(it, wrapper).unwrap_or(it));
        let found = definitions(self.names, origin, written);
        level.is_partial |= found.is_empty();
        level.has_unread_settings |= found.is_empty();
        for id in found {
            self.nested.insert(id);
            self.definition(level, id);
        }
    }

    fn variant(
        &mut self,
        level: &mut Level,
        variant: &syn::Variant,
        origin: &Origin,
        casing: &str,
    ) {
        let Some(attributes) = Attributes::of_present(&variant.attrs) else { return };
        let options = Options::of(&attributes);
        level.scope.unseen |= options.has("external_subcommand");
        if options.has("skip external_subcommand") {
            return;
        }
        if options.has("flatten") {
            return self.fields(level, &variant.fields, origin, casing);
        }
        let casing = options.casing(casing);
        let mut inner = Level { is_partial: options.has(LENIENT), ..Level::default() };
        self.fields(&mut inner, &variant.fields, origin, &casing);
        let mut settings = std::mem::take(&mut inner.settings);
        settings.extend(&options);
        level.scope.unseen |= settings.has("long_flag short_flag");
        if inner.has_unread_settings {
            level.scope.gaps.push(Gap { namespace: COMMANDS, names: None });
        }
        let is_promised = attributes.standing.is_promised() && !settings.has("hide hidden");
        let item = Item { is_promised, ..command(&origin.file) };
        for alias in level.known(settings.words(ALIASES)) {
            level.scope.add(alias, COMMANDS, Item { is_opaque: true, ..item.clone() });
        }
        let default = cased(&name(&variant.ident), &casing);
        let name = if options.has("name") {
            level.known(options.words("name")).pop()
        } else {
            Some(default)
        };
        if let Some(name) = name {
            level.scope.add(name, COMMANDS, Item { members: inner.finish(), ..item });
        }
    }

    fn fields(&mut self, level: &mut Level, fields: &Fields, origin: &Origin, casing: &str) {
        for field in fields {
            let Some(attributes) = Attributes::of_present(&field.attrs) else { continue };
            let options = Options::of(&attributes);
            match &field.ident {
                _ if options.has("skip from_global") => {}
                Some(ident) if !options.has("flatten subcommand") => {
                    let mut item = flag(&origin.file);
                    item.is_promised =
                        attributes.standing.is_promised() && !options.has("hide hidden");
                    let spellings = spellings(level, &name(ident), casing, &options);
                    argument(level, item, spellings, &field.ty, &options);
                }
                _ => self.nested(level, &field.ty, origin),
            }
        }
    }
}

/// All the ways to write the flag of the field `ident`.
fn spellings(level: &mut Level, ident: &str, casing: &str, options: &Options) -> Vec<String> {
    let mut all = Vec::new();
    for (dashes, key, aliases) in [("--", "long", ALIASES), ("-", "short", SHORT_ALIASES)] {
        for words in [options.spelling(key, ident, casing), options.words(aliases)] {
            all.extend(level.known(words).iter().map(|word| format!("{dashes}{word}")));
        }
    }
    all
}

fn argument(
    level: &mut Level,
    mut item: Item,
    spellings: Vec<String>,
    of: &syn::Type,
    options: &Options,
) {
    let is_switch = matches!(of, syn::Type::Path(it) if it.path.is_ident("bool"))
        || options.values("action").flatten().any(|it| it.to_string().ends_with("Count"));
    let may_be_absent = is_switch
        || ["Option", "Vec"].iter().any(|wrapper| wrapped(of, wrapper).is_some())
        || options.has_default();
    let is_required = options.has("required") || !may_be_absent;
    if is_required {
        item.arrival = Impact::PossibleBreak;
    } else {
        item.note("freedom to be left out", "");
    }
    item.note("value", if is_switch { "none" } else { "needed" });

    for spelling in spellings {
        level.global.extend(options.has("global").then(|| spelling.clone()));
        level.scope.add(spelling, FLAGS, item.clone());
    }
    if !options.has("long short") {
        level.positions += 1;
        level.scope.unseen |= options.has(LENIENT);
        // It could take the place of a subcommand's name.
        level.scope.gaps.push(Gap { namespace: COMMANDS, names: None });
        let item = Item { kind: "argument", is_promised: false, ..item };
        level.scope.add(format!("<{}>", level.positions), FLAGS, item);
    }
}
