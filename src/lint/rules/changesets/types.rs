//! `changesets/types/<type>`

use super::content;
use crate::lint::context::ChangesetContext;
use crate::lint::rule::{Check, Rule};

pub(super) const RULE: Rule = Rule {
    id: "changesets/types/<type>",
    summary: "A changeset that lacks what you ask of this type",
    explanation: r#"Use it to hold one kind of change to a standard. `<type>` is a built-in change type, or one of your own.

```toml
[lints.rules]
"changesets/types/breaking" = { level = "error", required_bump = "major" }
```"#,
    bad: "---\ncore:\n  type: breaking\n  bump: minor\n---\n\n# Remove `connect`\n",
    good: "---\ncore: breaking\n---\n\n# Remove `connect`\n",
    options: content::OPTIONS,
    check: Check::Changeset(check),
};

fn check(context: &mut ChangesetContext) {
    let name = context.parameter;
    content::check(context, |aim| aim.change_type.as_ref().is_some_and(|kind| kind.name == name));
}
