//! `when`: whether a step runs.

use minijinja::Value;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::diagnostic::Problem;
use crate::schema;
use crate::template::{Template, TemplateError};

#[derive(Debug, Problem, thiserror::Error)]
pub(super) enum ConditionError {
    #[error("`when` gave `{0}`, which is neither true nor false")]
    #[diagnostic(help(
        "make it a comparison inside `{{{{ }}}}`, such as `{{{{ inputs.name != \"\" }}}}`"
    ))]
    Undecided(String),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Template(#[from] TemplateError),
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(try_from = "Form")]
pub(super) struct Condition(pub(super) Template);

#[derive(Deserialize, JsonSchema)]
#[schemars(untagged)]
enum Form {
    Bool(bool),
    #[schemars(schema_with = "schema::text_or_number")]
    Text(String),
}

impl TryFrom<Form> for Condition {
    type Error = ConditionError;

    fn try_from(form: Form) -> Result<Self, ConditionError> {
        let text = match form {
            Form::Bool(value) => value.to_string(),
            Form::Text(text) => spell_out_operators(&text),
        };
        if !text.contains('{') {
            truth(&text)?;
        }
        Ok(Self(Template::new(text)?))
    }
}

impl Condition {
    pub(super) fn holds(&self, context: &Value) -> Result<bool, ConditionError> {
        truth(&self.0.render(context)?)
    }
}

fn truth(text: &str) -> Result<bool, ConditionError> {
    match text.trim().to_lowercase().as_str() {
        "true" => Ok(true),
        "false" | "" => Ok(false),
        number => number
            .parse::<i64>()
            .map(|number| number != 0)
            .map_err(|_| ConditionError::Undecided(text.trim().into())),
    }
}

/// Turns `&&`, `||` and `!` outside string literals into Jinja's words.
fn spell_out_operators(text: &str) -> String {
    let (mut spelt, mut quote) = (String::new(), None);
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (None, '&') if letters.next_if_eq(&'&').is_some() => spelt += " and ",
            (None, '|') if letters.next_if_eq(&'|').is_some() => spelt += " or ",
            (None, '!') if letters.peek() != Some(&'=') => spelt += " not ",
            (Some(_), '\\') => spelt.extend(std::iter::once(letter).chain(letters.next())),
            _ => {
                match quote {
                    None if matches!(letter, '"' | '\'') => quote = Some(letter),
                    Some(open) if open == letter => quote = None,
                    _ => {}
                }
                spelt.push(letter);
            }
        }
    }
    spelt
}

#[cfg(test)]
mod tests {
    use minijinja::context;

    use super::*;

    #[test]
    fn both_spellings_of_the_operators_work() {
        let values =
            context! { yes => true, no => false, count => 2, text => "a && !b", unset => () };
        let holds = |text: &str| Condition::try_from(Form::Text(text.into()))?.holds(&values);
        for (text, want) in [
            ("{{ count > 0 && !no }}", true),
            ("{{ no || not yes }}", false),
            ("{{ text == 'a && !b' && count != 1 }}", true),
            ("{{ count }}", true),
            ("{{ count - 2 }}", false),
            ("{{ unset }}", false),
        ] {
            assert_eq!(holds(text).unwrap(), want, "{text}");
        }
        assert!(matches!(holds("{{ text }}"), Err(ConditionError::Undecided(_))));
        assert!(matches!(holds("yes"), Err(ConditionError::Undecided(_))));
    }
}
