//! The routes of Express and its kin, each under the prefixes at which its router is mounted.

use std::collections::HashSet;

use oxc_ast::ast::Expression;
use relative_path::RelativePathBuf;

use super::super::file_routes::url;
use super::super::parse::{property, string, strings};
use super::add;
use super::calls::Call;
use super::objects::{Id, Nesting, Object, Objects};
use super::variables::Variables;
use crate::analysis::surface::{Category, Surface};

const METHODS: [&str; 8] = ["get", "post", "put", "patch", "delete", "head", "options", "all"];

#[derive(Default)]
pub(super) struct Routes {
    declared: Vec<Route>,
    mounts: Vec<Mount>,
    /// The results of calls such as `route("/a")`, whose methods take no path.
    resources: HashSet<Id>,
}

struct Route {
    router: Id,
    method: String,
    path: String,
    file: RelativePathBuf,
}

struct Mount {
    parent: Id,
    /// If it is no string, it is the first of the middleware.
    prefix: Option<Id>,
    /// Routers, and middleware.
    children: Vec<Id>,
    file: RelativePathBuf,
}

impl Routes {
    /// Returns the router that those chained to the call are about, if that is another.
    pub(super) fn call(&mut self, variables: &mut Variables, call: &Call) -> Option<Id> {
        let &Call { receiver, method, given } = call;
        let (methods, path) = match (method, given) {
            ("route", [settings @ Expression::ObjectExpression(_)]) => {
                (strings(property(settings, "method")?), string(property(settings, "url")?)?)
            }
            ("route", [path]) => {
                let resource = variables.add(Object::Plain);
                self.resources.insert(resource);
                self.mount(variables, receiver, Some(path), vec![resource]);
                return Some(resource);
            }
            ("use" | "route", [first, ..]) => {
                let children = given.iter().map(|it| variables.value(it)).collect();
                self.mount(variables, receiver, Some(first), children);
                return None;
            }
            ("register", [plugin, settings @ ..]) => {
                let prefix = settings.first().and_then(|it| property(it, "prefix"));
                let children = vec![variables.value(plugin)];
                self.mount(variables, receiver, prefix, children);
                return None;
            }
            _ if !METHODS.contains(&method) => return None,
            (_, [_, .., Expression::ObjectExpression(_)])
                if !given.iter().any(|it| it.is_function()) =>
            {
                return None;
            }
            (_, [path, _, ..]) if let Some(path) = string(path) => (vec![method], path),
            _ if self.resources.contains(&receiver) => (vec![method], "/"),
            _ => return None,
        };
        for method in methods.into_iter().filter(|_| path.starts_with('/')) {
            let (method, file) = (method.to_uppercase(), variables.file.into());
            self.declared.push(Route { router: receiver, method, path: path.into(), file });
        }
        None
    }

    fn mount(
        &mut self,
        variables: &mut Variables,
        parent: Id,
        prefix: Option<&Expression>,
        children: Vec<Id>,
    ) {
        let prefix = prefix.map(|it| variables.value(it));
        self.mounts.push(Mount { parent, prefix, children, file: variables.file.into() });
    }

    pub(super) fn add_to(&self, surface: &mut Surface, objects: &Objects) {
        let nesting = self.nesting(surface, objects);
        for Route { router, method, path, file } in &self.declared {
            for prefixes in nesting.paths(objects.original(*router)) {
                let segments =
                    prefixes.into_iter().chain([path.as_str()]).flat_map(|it| it.split('/'));
                add(
                    &mut surface.root,
                    Category::Route,
                    format!("{method} {}", url(segments)),
                    file,
                );
            }
        }
    }

    fn nesting<'a>(&self, surface: &mut Surface, objects: &'a Objects) -> Nesting<'a> {
        let routers =
            self.declared.iter().map(|it| it.router).chain(self.mounts.iter().map(|it| it.parent));
        let routers: HashSet<_> = routers.map(|id| objects.original(id)).collect();
        let mut nesting = Nesting::default();
        for Mount { parent, prefix, children, file } in &self.mounts {
            let mut mounted: Vec<_> = children.iter().map(|id| objects.original(*id)).collect();
            mounted.retain(|id| routers.contains(id));
            let step = match prefix.map(|id| &objects[objects.declaration(id)]) {
                Some(Object::Text(text)) => text.as_deref(),
                _ => Some(""),
            };
            surface.blind_spots.extend(match (step, mounted.is_empty()) {
                (None, false) => Some(format!("`{file}` computes the prefix of some routes")),
                (Some(step), true) if step.starts_with('/') => {
                    Some(format!("`{file}` mounts something at `{step}` that shows no routes"))
                }
                _ => None,
            });
            for child in mounted {
                nesting.add(Some(objects.original(*parent)), step.unwrap_or_default(), child);
            }
        }
        nesting
    }
}
