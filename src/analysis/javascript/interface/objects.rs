//! The values that a program passes around, such as routers and commands, and how they nest.

use std::collections::{BTreeSet, HashMap};
use std::ops::Index;

use relative_path::RelativePathBuf;

/// Of names for names, and of functions that return the results of others.
const LONGEST_CHAIN: usize = 64;
/// Objects that each nest in two others have exponentially many paths.
const MOST_STEPS: usize = 1000;

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(super) struct Id(usize);

/// A file, and a name at its top level.
pub(super) type Name = (RelativePathBuf, String);

pub(super) enum Object {
    Plain,
    /// A string, unless it is computed.
    Text(Option<String>),
    /// Whatever has this name once all files are read.
    Named(Name),
    /// With what it returns, or else what it is given to fill.
    Function(Id),
    /// What a call of this returns.
    Result(Id),
}

#[derive(Default)]
pub(super) struct Objects {
    all: Vec<Object>,
    pub(super) named: HashMap<Name, Id>,
}

impl Objects {
    pub(super) fn add(&mut self, object: Object) -> Id {
        self.all.push(object);
        Id(self.all.len() - 1)
    }

    /// What `id` is behind all its names.
    pub(super) fn declaration(&self, id: Id) -> Id {
        follow(id, |id| match &self[id] {
            Object::Named(name) => self.named.get(name).copied(),
            _ => None,
        })
    }

    /// The same, where a function and its calls stand for what it makes.
    pub(super) fn original(&self, id: Id) -> Id {
        follow(self.declaration(id), |id| {
            let function =
                if let Object::Result(of) = self[id] { self.declaration(of) } else { id };
            let Object::Function(made) = self[function] else { return None };
            Some(self.declaration(made))
        })
    }
}

impl Index<Id> for Objects {
    type Output = Object;

    fn index(&self, id: Id) -> &Object {
        &self.all[id.0]
    }
}

fn follow(start: Id, next: impl Fn(Id) -> Option<Id>) -> Id {
    std::iter::successors(Some(start), |id| next(*id)).take(LONGEST_CHAIN).last().unwrap_or(start)
}

/// The parents of each [original](Objects::original), each with the step that leads down from it.
#[derive(Default)]
pub(super) struct Nesting<'a>(HashMap<Id, BTreeSet<(Option<Id>, &'a str)>>);

impl<'a> Nesting<'a> {
    /// Without a `parent`, the step is from the top.
    pub(super) fn add(&mut self, parent: Option<Id>, step: &'a str, child: Id) {
        if parent != Some(child) {
            self.0.entry(child).or_default().insert((parent, step));
        }
    }

    pub(super) fn has_parent(&self, id: Id) -> bool {
        self.0.contains_key(&id)
    }

    /// The steps of each way from the top down to `id`.
    pub(super) fn paths(&self, id: Id) -> Vec<Vec<&'a str>> {
        let mut paths = Vec::new();
        let mut pending = vec![(Some(id), Vec::new(), Vec::new())];
        for _ in 0..MOST_STEPS {
            let Some((at, below, steps)) = pending.pop() else { break };
            let parents = at.filter(|at| !below.contains(at)).and_then(|at| self.0.get(&at));
            let Some(parents) = parents else {
                paths.push(steps);
                continue;
            };
            let below = [below, Vec::from_iter(at)].concat();
            let up = |&(parent, step)| (parent, below.clone(), [&[step], &steps[..]].concat());
            pending.extend(parents.iter().map(up));
        }
        paths
    }
}
