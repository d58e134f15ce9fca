//! The routes of axum, actix-web, Rocket and warp.
//!
//! Routers are put together while the program runs, so no route is promised.

use std::collections::{HashMap, HashSet};

use proc_macro2::TokenTree;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Token};

use super::attributes::{is_among, last_name, name, string};
use super::names::{Names, Target};
use super::program::{Function, call, chain};
use super::tree::{DefinitionId, VALUES};
use crate::analysis::surface::{Category, Item, Scope};

const METHODS: &str = "any delete get head options patch post put trace";

/// A router that is nested in itself has endless prefixes.
const MOST_PREFIXES: usize = 16;

/// The routes that a function or a variable holds, without the prefix that it is mounted at.
#[derive(Default)]
struct Router {
    /// The function that it is, or is in.
    function: usize,
    /// Each a method and a path.
    routes: Vec<(String, String)>,
    /// The routers that it mentions, each with a prefix.
    nested: Vec<(String, usize)>,
}

pub(super) fn add(scope: &mut Scope, functions: &[Function], names: &Names) {
    let by_id =
        functions.iter().enumerate().filter_map(|(index, it)| Some((it.id?, index))).collect();
    let mut routers: Vec<_> =
        (0..functions.len()).map(|function| Router { function, ..Router::default() }).collect();
    for (index, function) in functions.iter().enumerate() {
        for (meta, _) in function.attributes.named(METHODS) {
            let first =
                meta.require_list().ok().and_then(|list| list.tokens.clone().into_iter().next());
            let path = first.and_then(|it| syn::parse2::<syn::LitStr>(it.into()).ok());
            routers[index].routes.extend(path.map(|path| (last_name(meta.path()), path.value())));
        }
        let (variables, prefix) = Default::default();
        Finder {
            names,
            function,
            by_id: &by_id,
            routers: &mut routers,
            current: index,
            variables,
            prefix,
        }
        .visit_block(function.body);
    }

    let nested: HashSet<usize> = routers.iter().flat_map(|it| &it.nested).map(|it| it.1).collect();
    let mut prefixes = vec![HashSet::new(); routers.len()];
    // The outermost go first. Any other that is still unvisited then is part of a cycle.
    let (inner, outer): (Vec<_>, Vec<_>) = (0..routers.len()).partition(|it| nested.contains(it));
    for start in outer.into_iter().chain(inner) {
        let mut pending =
            Vec::from_iter(prefixes[start].is_empty().then(|| (String::new(), start)));
        while let Some((prefix, index)) = pending.pop() {
            if prefixes[index].len() == MOST_PREFIXES || !prefixes[index].insert(prefix.clone()) {
                continue;
            }
            let router = &routers[index];
            pending.extend(
                router
                    .nested
                    .iter()
                    .map(|(more, inner)| (format!("{prefix}/{more}"), *inner))
                    .map(|(path, inner)| (normalised(&path), inner)),
            );
            for (method, path) in &router.routes {
                let item = Item::new("route", &functions[router.function].origin.file, "");
                let name = format!(
                    "{} {}",
                    method.to_uppercase(),
                    normalised(&format!("{prefix}/{path}"))
                );
                scope.add(
                    name,
                    "route",
                    Item { category: Category::Route, is_promised: false, ..item },
                );
            }
        }
    }
}

/// Without its query, or the names of its parameters, which clients never see.
fn normalised(path: &str) -> String {
    let segments =
        path.split('?').next().unwrap_or_default().split('/').filter(|it| !it.is_empty());
    let segments = segments.map(|segment| match segment {
        _ if segment.starts_with('*') || segment.starts_with("{*") || segment.ends_with("..>") => {
            "{*}"
        }
        _ if segment.starts_with([':', '<'])
            || segment.starts_with('{') && segment.ends_with('}') =>
        {
            "{}"
        }
        _ => segment,
    });
    format!("/{}", segments.collect::<Vec<_>>().join("/"))
}

/// The methods of `get(a).post(b)` or `web::get().to(a)`.
fn methods(handler: &Expr) -> Vec<String> {
    let (start, calls) = chain(handler);
    let first = call(start).and_then(|(mut path, _)| path.pop());
    let all = first.into_iter().chain(calls.iter().map(|call| name(&call.method)));
    let all = all.map(|method| method.trim_end_matches("_service").to_owned());
    all.filter(|method| is_among(method, METHODS)).collect()
}

struct Finder<'a> {
    names: &'a Names<'a>,
    function: &'a Function<'a>,
    by_id: &'a HashMap<DefinitionId, usize>,
    routers: &'a mut Vec<Router>,
    current: usize,
    variables: HashMap<String, usize>,
    prefix: String,
}

impl Finder<'_> {
    fn route(&mut self, path: &str, methods: Vec<String>) {
        let path = format!("{}/{path}", self.prefix);
        self.routers[self.current].routes.extend(methods.into_iter().map(|it| (it, path.clone())));
    }

    fn under(&mut self, prefix: &str, visit: impl FnOnce(&mut Self)) {
        let length = self.prefix.len();
        self.prefix.extend(["/", prefix]);
        visit(self);
        self.prefix.truncate(length);
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall, is_resource: bool) {
        let arguments = Vec::from_iter(&call.args);
        match (name(&call.method).as_str(), call.args.first().and_then(string), &arguments[..]) {
            ("route" | "route_service", Some(path), [_, handler]) => {
                let methods = Some(methods(handler)).filter(|it| !it.is_empty());
                self.route(&path, methods.unwrap_or_else(|| vec!["any".into()]));
            }
            ("nest" | "nest_service" | "mount", Some(path), [_, inner]) => {
                self.under(&path, |this| this.visit_expr(inner));
            }
            ("route", _, [handler]) if is_resource => self.route("", methods(handler)),
            ("to", ..) if is_resource => self.route("", vec!["any".into()]),
            (method, ..) if is_resource && is_among(method, METHODS) => {
                self.route("", vec![method.into()])
            }
            _ => arguments.into_iter().for_each(|it| self.visit_expr(it)),
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_local(&mut self, local: &syn::Local) {
        let pattern = if let syn::Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let syn::Pat::Ident(variable) = pattern else { return visit::visit_local(self, local) };
        let (outer, inner) = (self.current, self.routers.len());
        self.routers.push(Router { function: self.routers[outer].function, ..Router::default() });
        let prefix = std::mem::take(&mut self.prefix);
        self.current = inner;
        visit::visit_local(self, local);
        (self.current, self.prefix) = (outer, prefix);
        self.variables.insert(name(&variable.ident), inner);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        let (start, calls) = chain(expr);
        if calls.is_empty() {
            return visit::visit_expr(self, expr);
        }
        self.visit_expr(start);
        let (callee, prefix) = call(start).unwrap_or_default();
        let callee = callee.last().map_or("", String::as_str);
        let prefix = prefix.filter(|_| is_among(callee, "scope resource"));
        let is_resource = prefix.is_some() && callee == "resource";
        self.under(&prefix.unwrap_or_default(), |this| {
            for call in calls {
                this.method_call(call, is_resource);
            }
        });
    }

    fn visit_expr_path(&mut self, it: &syn::ExprPath) {
        let variable = it.path.get_ident().and_then(|it| self.variables.get(&name(it)));
        let function = || match self.names.resolve(self.function.origin.module, &it.path, VALUES)[0]
        {
            Target::Local(id) => self.by_id.get(&id),
            _ => None,
        };
        if let Some(&inner) = variable.or_else(function) {
            self.routers[self.current].nested.push((self.prefix.clone(), inner));
        }
    }

    fn visit_macro(&mut self, it: &syn::Macro) {
        match last_name(&it.path).as_str() {
            "routes" => {
                let handlers = it.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
                handlers.iter().flatten().for_each(|handler| self.visit_expr(handler));
            }
            "path" if it.path.segments.first().is_some_and(|it| it.ident == "warp") => {
                let segments = it.tokens.clone().into_iter().filter_map(|token| match token {
                    TokenTree::Literal(text) => Some(text.to_string().trim_matches('"').to_owned()),
                    TokenTree::Ident(_) => Some("{}".into()),
                    _ => None,
                });
                self.route(&segments.collect::<Vec<_>>().join("/"), vec!["any".into()]);
            }
            _ => {}
        }
    }
}
