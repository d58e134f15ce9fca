//! What may be a component. JSX passes it props whether or not it asks for any, so `<A />` outlives
//! its first parameter.

use oxc_ast::ast::{JSXElement, JSXFragment};
use oxc_ast_visit::Visit;

use super::super::surface::Item;
use super::symbols::{INFERRED, Signature};

/// What components return in React and its kin, less any `JSX.` or `React.`.
const RENDERED: [&str; 9] = [
    "ComponentChild",
    "ComponentChildren",
    "Element",
    "FunctionComponentElement",
    "JSXElement",
    "ReactElement",
    "ReactNode",
    "ReactPortal",
    "VNode",
];

/// Finds out whether the code that it visits has any JSX.
#[derive(Default)]
pub(super) struct Markup {
    pub(super) is_found: bool,
}

impl<'a> Visit<'a> for Markup {
    fn visit_jsx_element(&mut self, _: &JSXElement<'a>) {
        self.is_found = true;
    }

    fn visit_jsx_fragment(&mut self, _: &JSXFragment<'a>) {
        self.is_found = true;
    }
}

pub(super) fn renders(signature: &Signature) -> bool {
    let mut names = signature.returns.split(|letter: char| !letter.is_alphanumeric());
    signature.has_markup || names.any(|name| RENDERED.contains(&name))
}

/// Spares an item that only its `name` gives away, since it may render nothing or build no JSX.
pub(super) fn heed_name(name: &str, item: &mut Item) {
    let is_tag = name == "default" || name.starts_with(char::is_uppercase);
    let is_jsx = matches!(item.file.extension(), Some("tsx" | "jsx"));
    let may_render = match item.facets.get("return type").map(|it| it.text.as_str()) {
        Some(INFERRED) => is_jsx || name != "default",
        Some(returns) => is_jsx || ["any", "null"].contains(&returns),
        // A class is one by its base.
        None => item.facets.keys().any(|it| it.starts_with("type `") && it.ends_with("Component`")),
    };
    if is_tag && may_render {
        allow_props(item);
    }
}

pub(super) fn allow_props(item: &mut Item) {
    if let Some(arity) = &mut item.arity {
        arity.is_enforced &= arity.required > 0;
    }
}
