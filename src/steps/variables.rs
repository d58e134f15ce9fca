//! The names that a workflow's templates can read.

use std::collections::BTreeMap;

use minijinja::Value;
use minijinja::value::Serde;
use serde::Serialize;

#[derive(Debug, Default)]
pub(super) struct Variables {
    values: BTreeMap<String, Value>,
    /// Every dotted variable that the workflow reads, one a line.
    templates: String,
}

impl Variables {
    pub(super) fn for_templates(templates: String) -> Self {
        Self { values: BTreeMap::new(), templates }
    }

    /// Whether a template may read `name`, at any depth. If not, a costly value need not be made.
    pub(super) fn is_wanted(&self, name: &str) -> bool {
        self.templates.contains(name)
    }

    /// Whether a template reads the top-level variable `name` itself.
    pub(super) fn reads_root(&self, name: &str) -> bool {
        self.templates.lines().any(|path| path.split('.').next() == Some(name))
    }

    pub(super) fn define(&mut self, name: &str, value: impl Serialize) {
        if self.is_wanted(name) {
            self.set(name, Serde(value).into());
        }
    }

    pub(super) fn set(&mut self, name: &str, value: Value) {
        self.values.insert(name.to_owned(), value);
    }

    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        self.values.get(name)
    }

    /// All of them, as one map to render with.
    pub(super) fn context(&self) -> Value {
        Value::from(self.values.clone())
    }
}
