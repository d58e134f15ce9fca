//! The types that a changeset may name, each with its bump and its changelog section.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Config;
use super::tables::Shared;
use crate::diagnostic::{Diagnostics, Problem, Suggestion};
use crate::version::Bump;

/// Key, heading, priority, and the types that go there.
type BuiltIn = (&'static str, &'static str, i64, &'static [(&'static str, Bump)]);

const BUILT_IN: [BuiltIn; 11] = [
    ("breaking", "💥 Breaking Change", 10, &[("breaking", Bump::Major), ("major", Bump::Major)]),
    ("feat", "🚀 Feature", 20, &[("feat", Bump::Minor), ("minor", Bump::Minor)]),
    ("change", "📝 Changed", 25, &[("change", Bump::Minor)]),
    ("fix", "🐛 Fixed", 30, &[("fix", Bump::Patch), ("patch", Bump::Patch)]),
    ("docs", "📖 Documentation", 40, &[("docs", Bump::None)]),
    ("perf", "⚡ Performance", 40, &[("perf", Bump::Patch)]),
    ("refactor", "🔨 Refactor", 40, &[("refactor", Bump::Patch)]),
    ("security", "🔒 Security", 40, &[("security", Bump::None)]),
    ("test", "🧪 Testing", 40, &[("test", Bump::None)]),
    ("deps", "📦 Dependencies", 45, &[("deps", Bump::Patch)]),
    ("none", "🔖 None", 50, &[("none", Bump::None)]),
];

const DEFAULT_PRIORITY: i64 = 100;

#[derive(Debug, Problem, thiserror::Error)]
enum TypeError {
    #[error("no changelog section has the key `{key}`")]
    #[diagnostic(help("add `[changelog.sections.{key}]`, or {suggestion}"))]
    UnknownSection { key: String, suggestion: Suggestion },
    #[error("no change type is named `{name}`, so it cannot be excluded")]
    #[diagnostic(severity(Warning), help("{suggestion}"))]
    UnknownType { name: String, suggestion: Suggestion },
}

/// A part of a changelog entry. Sections sort by priority, then by key.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) struct Section {
    pub(crate) priority: i64,
    pub(crate) key: String,
    pub(crate) heading: String,
}

#[derive(Clone, Debug)]
pub(crate) struct ChangeType {
    pub(crate) name: String,
    pub(crate) bump: Bump,
    pub(crate) section: Arc<Section>,
    pub(crate) description: Option<String>,
}

/// The types open to one package or group, by lower-case name.
#[derive(Clone, Debug, Default)]
pub(crate) struct ChangeTypes {
    types: IndexMap<String, Arc<ChangeType>>,
    sections: HashMap<String, Arc<Section>>,
}

/// `extra_changelog_sections`, in either form.
#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(untagged)]
pub(super) enum ExtraSections {
    List(Vec<ExtraSection>),
    Table(IndexMap<String, ExtraSection>),
}

super::effective::serialize_bare!(ExtraSections: List, Table);

#[derive(Debug, Deserialize, JsonSchema, Serialize)]
pub(super) struct ExtraSection {
    /// The section's heading.
    name: String,
    /// The change types whose notes go there.
    types: Vec<String>,
    /// The bump that those types ask for.
    default_bump: Option<Bump>,
    /// Lower numbers come first.
    priority: Option<i64>,
    /// What those types are for.
    description: Option<String>,
}

impl Default for ExtraSections {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl ExtraSections {
    fn all(&self) -> Vec<&ExtraSection> {
        match self {
            Self::List(sections) => sections.iter().collect(),
            Self::Table(sections) => sections.values().collect(),
        }
    }
}

impl ChangeTypes {
    /// The built-in types, with `[changelog]` and `[defaults]` laid over them.
    pub(super) fn new(config: &Config, problems: &mut Diagnostics) -> Self {
        let mut this = Self::default();
        for (key, heading, priority, _) in BUILT_IN {
            this.add_section(key, heading, Some(priority));
        }
        for (key, section) in &config.changelog.sections {
            this.add_section(key, &section.heading, section.priority);
        }
        for (key, _, _, types) in BUILT_IN {
            for (name, bump) in types {
                this.add_type(name, Some(*bump), Arc::clone(&this.sections[key]), None);
            }
        }
        for (name, table) in &config.changelog.types {
            if let Some(section) = this.sections.get(&*table.section).cloned() {
                this.add_type(name, table.bump, section, table.description.clone());
            } else {
                let mut keys: Vec<_> = this.sections.keys().collect();
                keys.sort();
                let suggestion = Suggestion::new(&table.section, keys);
                let problem =
                    TypeError::UnknownSection { key: table.section.to_string(), suggestion };
                problems.push(config.report(table.section.span(), problem));
            }
        }
        Arc::unwrap_or_clone(Arc::new(this).with(&config.defaults.shared).without(
            &config.defaults.shared,
            config,
            problems,
        ))
    }

    /// The type of this name, in any letter case.
    pub(crate) fn get(&self, name: &str) -> Option<&Arc<ChangeType>> {
        self.types.get(&name.to_lowercase())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<ChangeType>> {
        self.types.values()
    }

    /// Where a changelog lists the dependencies that moved, even if the type `deps` is excluded.
    pub(crate) fn dependency_section(&self) -> &Section {
        self.get("deps").map_or(&self.sections["deps"], |deps| &deps.section)
    }

    pub(crate) fn suggest(&self, typed: &str) -> Suggestion {
        Suggestion::new(typed, self.types.keys())
    }

    /// These types and the extra sections of `table`.
    pub(super) fn with(mut self: Arc<Self>, table: &Shared) -> Arc<Self> {
        for extra in table.extra_changelog_sections.all() {
            let this = Arc::make_mut(&mut self);
            let section = this.add_section(&extra.name, &extra.name, extra.priority);
            for name in &extra.types {
                this.add_type(
                    name,
                    extra.default_bump,
                    Arc::clone(&section),
                    extra.description.clone(),
                );
            }
        }
        self
    }

    /// These types less those that `table` excludes.
    pub(super) fn without(
        mut self: Arc<Self>,
        table: &Shared,
        config: &Config,
        problems: &mut Diagnostics,
    ) -> Arc<Self> {
        for name in &table.excluded_changelog_types {
            if Arc::make_mut(&mut self).types.shift_remove(&name.to_lowercase()).is_none() {
                let problem = TypeError::UnknownType {
                    name: name.to_string(),
                    suggestion: self.suggest(name),
                };
                problems.push(config.report(name.span(), problem));
            }
        }
        self
    }

    /// A section that replaces another keeps its priority unless it gives one.
    fn add_section(&mut self, key: &str, heading: &str, priority: Option<i64>) -> Arc<Section> {
        let priority =
            priority.or(self.sections.get(key).map(|old| old.priority)).unwrap_or(DEFAULT_PRIORITY);
        let section = Arc::new(Section { priority, key: key.into(), heading: heading.into() });
        self.sections.insert(key.into(), Arc::clone(&section));
        section
    }

    /// A type that replaces another keeps its bump unless it gives one.
    fn add_type(
        &mut self,
        name: &str,
        bump: Option<Bump>,
        section: Arc<Section>,
        description: Option<String>,
    ) {
        let bump = bump.or(self.get(name).map(|old| old.bump)).unwrap_or_default();
        let change_type = ChangeType { name: name.into(), bump, section, description };
        self.types.insert(name.to_lowercase(), Arc::new(change_type));
    }
}
