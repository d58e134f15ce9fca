//! The order of uploads: dependencies first.

use petgraph::algo::{has_path_connecting, tarjan_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::diagnostic::{Diagnostic, Problem, quoted};
use crate::ecosystem::{Constraint, Dependency, DependencyKind, Ecosystem};
use crate::workspace::{Package, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
#[error("{0} depend on each other, so none can be published first")]
#[diagnostic(help(
    "break the cycle, as by taking the `version` off a Cargo dev-dependency, or leave a table out of `publish_order.dependency_fields`"
))]
struct Cycle(String);

/// What an entry of a manifest means for the order.
#[derive(Clone, Copy, Eq, PartialEq)]
enum Pull {
    /// The dependency must be in the registry first.
    Required,
    /// It goes first unless that would close a cycle.
    Preferred,
}

/// One package's turn. Packages are known by their position in the list that was sorted.
pub(super) struct Turn {
    pub(super) position: usize,
    pub(super) after: Vec<usize>,
}

pub(super) fn sort(workspace: &Workspace, packages: &[&Package]) -> Result<Vec<Turn>, Diagnostic> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: std::collections::BTreeMap<_, _> =
        packages.iter().map(|package| (package.index, graph.add_node(()))).collect();
    let edges = |wanted| {
        let uses = packages.iter().flat_map(|package| &package.uses);
        let nodes = &nodes;
        uses.filter_map(move |edge| {
            let from = &workspace[edge.from];
            let ends = (nodes[&edge.from], *nodes.get(&edge.to)?);
            (pull(workspace, from, from.entry(*edge))? == wanted).then_some(ends)
        })
    };
    graph.extend_with_edges(edges(Pull::Required));
    if let Some(mut cycle) = tarjan_scc(&graph).into_iter().find(|nodes| nodes.len() > 1) {
        cycle.sort();
        return Err(Cycle(quoted(cycle.iter().map(|node| &packages[node.index()].id))).into());
    }
    for (from, to) in edges(Pull::Preferred) {
        if !has_path_connecting(&graph, to, from, None) {
            graph.update_edge(from, to, ());
        }
    }
    let (mut walk, mut turns) = (DfsPostOrder::empty(&graph), Vec::new());
    for start in graph.node_indices() {
        walk.move_to(start);
        while let Some(node) = walk.next(&graph) {
            let after = graph.neighbors(node).map(NodeIndex::index).collect();
            turns.push(Turn { position: node.index(), after });
        }
    }
    Ok(turns)
}

/// Whether `package` cannot be uploaded or installed while its registry lacks `dependency`.
pub(super) fn needs(workspace: &Workspace, package: &Package, dependency: &Package) -> bool {
    let edges = package.uses.iter().filter(|edge| edge.to == dependency.index);
    edges.map(|edge| package.entry(*edge)).any(|entry| {
        pull(workspace, package, entry)
            .is_some_and(|pull| pull == Pull::Required || entry.kind == DependencyKind::Runtime)
    })
}

fn pull(workspace: &Workspace, package: &Package, entry: &Dependency) -> Option<Pull> {
    let table = workspace.config.ecosystems.get(&package.ecosystem());
    let fields = table.and_then(|table| table.publish_order.dependency_fields.as_ref());
    if fields.is_some_and(|fields| !fields.iter().any(|field| entry.is_in(field))) {
        return None;
    }
    match (package.ecosystem(), entry.kind, &entry.constraint) {
        // Cargo drops a dev-dependency without a version from what it uploads.
        (_, DependencyKind::Shared, _)
        | (Ecosystem::Cargo, DependencyKind::Development, Constraint::Any) => None,
        (Ecosystem::Cargo, ..) => Some(Pull::Required),
        (_, DependencyKind::Development | DependencyKind::Peer, _) => Some(Pull::Preferred),
        // Changesets publishes a cycle, and npm takes it.
        (Ecosystem::Npm, ..) if workspace.config.policy.is_changesets() => Some(Pull::Preferred),
        _ => Some(Pull::Required),
    }
}
