//! `changesets/bump/<bump>`

use super::content;
use crate::lint::context::ChangesetContext;
use crate::lint::rule::{Check, Rule};

pub(super) const RULE: Rule = Rule {
    id: "changesets/bump/<bump>",
    summary: "A changeset that lacks what you ask of this bump",
    explanation: r#"Use it to ask more of a larger change. `<bump>` is `major`, `minor`, `patch` or `none`.
An entry counts whether its bump is written out, or follows from its type or its version.

```toml
[lints.rules]
"changesets/bump/major" = { level = "error", required_sections = ["Migration"] }
```"#,
    bad: "---\ncore: major\n---\n\n# Remove `connect`\n",
    good: "---\ncore: major\n---\n\n# Remove `connect`\n\n## Migration\n\nCall `open`.\n",
    options: content::OPTIONS,
    check: Check::Changeset(check),
};

fn check(context: &mut ChangesetContext) {
    let bump = context.parameter;
    content::check(context, |aim| aim.bump.as_str() == bump);
}
