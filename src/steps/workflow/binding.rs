//! The value that a step's `inputs` table gives one input.

use minijinja::Value;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::schema;
use crate::template::{Template, TemplateError};
use crate::text::Literal;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[schemars(untagged)]
pub(super) enum Binding {
    Bool(bool),
    #[schemars(schema_with = "schema::text_or_number")]
    Text(Template),
    List(Vec<Template>),
}

impl Binding {
    pub(super) fn templates(&self) -> &[Template] {
        match self {
            Self::Bool(_) => &[],
            Self::Text(template) => std::slice::from_ref(template),
            Self::List(templates) => templates,
        }
    }

    /// The command's input, if this is exactly `{{ inputs.NAME }}`. Such a value keeps its type.
    pub(super) fn forwarded(&self) -> Option<&str> {
        let Self::Text(template) = self else { return None };
        let name = template.lone_expression()?.strip_prefix("inputs.")?;
        name.chars().all(|letter| letter.is_alphanumeric() || letter == '_').then_some(name)
    }

    pub(super) fn evaluate(&self, context: &Value) -> Result<Literal, TemplateError> {
        Ok(match self {
            Self::Bool(value) => Literal::Bool(*value),
            Self::Text(template) => match template.lone_list(context) {
                Some(items) => Literal::List(items),
                None => Literal::Text(template.render(context)?),
            },
            Self::List(templates) => {
                let mut items = Vec::new();
                for template in templates {
                    items.extend(
                        template
                            .lone_list(context)
                            .map_or_else(|| template.render(context).map(|item| vec![item]), Ok)?,
                    );
                }
                items.retain(|item| !item.is_empty());
                Literal::List(items)
            }
        })
    }
}
