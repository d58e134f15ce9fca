//! The routes that a program declares with `go_router` or `shelf_router`.
//!
//! None is promised: a redirect, a middleware, a mounted router or a wider pattern may still answer
//! for one that is gone.

use super::calls::{Call, Program};
use crate::analysis::surface::{Category, Item, Surface};

const VERBS: [&str; 10] =
    ["all", "connect", "delete", "get", "head", "options", "patch", "post", "put", "trace"];

pub(super) fn add(program: &Program, surface: &mut Surface) {
    for call in &program.calls {
        let route = if is_page(call) {
            page(program, call)
        } else if is_endpoint(call) {
            let path = call.positional().next().and_then(|path| program.text(call.class, path));
            path.map(|path| format!("{} {}", call.name.to_uppercase(), pattern(&path)))
        } else {
            continue;
        };
        let Some(route) = route else {
            surface.blind_spots.insert(format!("`{}` computes the path of a route", call.file));
            continue;
        };
        let item = Item::new("route", call.file, "");
        surface.root.add(
            route,
            "route",
            Item { category: Category::Route, is_promised: false, ..item },
        );
    }
}

fn is_page(call: &Call) -> bool {
    ["GoRoute", "TypedGoRoute"].contains(&call.name)
}

/// `router.get(path, handler)`, or the annotation `@Route.get(path)`.
fn is_endpoint(call: &Call) -> bool {
    (VERBS.contains(&call.name) || call.name == "mount")
        && call.positional().count() == if call.is_annotation { 1 } else { 2 }
        && call.is_near("package:shelf_router/")
}

/// Its path, after those of the pages that it is nested in.
fn page<'a>(program: &Program<'a>, call: &Call<'a>) -> Option<String> {
    let around = std::iter::successors(Some(call), |call| program.calls.get(call.outer?));
    let paths =
        around.filter(|call| is_page(call)).map(|it| program.text(it.class, it.named("path")?));
    let mut paths: Vec<_> = paths.collect::<Option<_>>()?;
    paths.reverse();
    Some(pattern(&paths.join("/")))
}

/// `path` without the names of its parameters, which no visitor sees.
fn pattern(path: &str) -> String {
    let segments = path.split('/').filter(|segment| !segment.is_empty());
    let segments =
        segments.map(|segment| if segment.starts_with([':', '<']) { "{}" } else { segment });
    format!("/{}", segments.collect::<Vec<_>>().join("/"))
}
