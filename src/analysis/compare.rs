//! How two surfaces differ, and how sure it is that a difference breaks someone.

use std::collections::HashSet;

use relative_path::RelativePathBuf;
use serde::Serialize;

use super::surface::{Category, Impact, Item, Scope};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Difference {
    pub(crate) category: Category,
    pub(crate) kind: Kind,
    pub(crate) item_kind: &'static str,
    pub(crate) item_path: String,
    /// The last part of the path.
    #[serde(skip)]
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) file_path: RelativePathBuf,
    pub(crate) impact: Impact,
    #[serde(skip)]
    pub(super) is_promised: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Added,
    Removed,
    Modified,
}

/// The differences, in order of path. A module that came or went is one, whatever it holds.
pub(super) fn compare(old: &Scope, new: &Scope) -> Vec<Difference> {
    let mut found = Vec::new();
    scopes(old, new, &Place { path: String::new(), name: "", is_promised: true }, &mut found);
    found.sort_by(|a, b| a.item_path.cmp(&b.item_path));
    found
}

struct Place<'a> {
    path: String,
    name: &'a str,
    /// Whether the item and all that holds it were promised.
    is_promised: bool,
}

impl Place<'_> {
    fn member<'a>(&self, name: &'a str, item: &Item) -> Place<'a> {
        let separator = if self.path.is_empty() { "" } else { item.separator };
        let path = format!("{}{separator}{name}", self.path);
        Place { path, name, is_promised: self.is_promised && item.is_promised }
    }

    fn difference(&self, item: &Item, kind: Kind, impact: Impact, what: &str) -> Difference {
        Difference {
            category: item.category,
            kind,
            item_kind: item.kind,
            item_path: self.path.clone(),
            name: self.name.into(),
            summary: format!("{} `{}` {what}", item.kind, self.path),
            file_path: item.file.clone(),
            is_promised: self.is_promised,
            impact: if self.is_promised { impact } else { impact.min(Impact::PossibleBreak) },
        }
    }
}

fn a_break(is_certain: bool) -> Impact {
    if is_certain { Impact::CertainBreak } else { Impact::PossibleBreak }
}

fn scopes(old: &Scope, new: &Scope, parent: &Place, found: &mut Vec<Difference>) {
    for (key, was) in &old.items {
        let place = parent.member(&key.name, was);
        match new.get(key) {
            Some(is) if was.is_opaque || is.is_opaque => {}
            Some(is) if was.rivals.is_empty() && is.rivals.is_empty() => {
                pair(was, is, &place, found)
            }
            Some(is) => found.extend(rivals(was, is, &place)),
            None => {
                let is_gone = !new.may_hide(key);
                let what = if is_gone { "was removed" } else { "is no longer in sight" };
                let impact = a_break(is_gone).min(was.departure);
                found.push(place.difference(was, Kind::Removed, impact, what));
            }
        }
    }
    for (key, is) in new.items.iter().filter(|(key, _)| old.get(key).is_none()) {
        let impact = if old.is_extensible {
            Impact::Addition
        } else if old.may_hide(key) {
            // It may have been there all along, out of sight.
            is.arrival.min(Impact::PossibleBreak)
        } else {
            is.arrival
        };
        let what = match impact {
            Impact::Addition => "was added",
            _ => "was added, which existing code has to allow for",
        };
        found.push(parent.member(&key.name, is).difference(is, Kind::Added, impact, what));
    }
}

fn pair(old: &Item, new: &Item, place: &Place, found: &mut Vec<Difference>) {
    if !old.is_opaque && !new.is_opaque {
        found.extend(items(old, new, place));
        scopes(&old.members, &new.members, place, found);
    }
}

/// Holds each definition against the most alike of the other version. That is a guess, so no
/// break is certain.
fn rivals(old: &Item, new: &Item, place: &Place) -> Vec<Difference> {
    let between = |was: &Item, is: &Item| {
        let mut found = Vec::new();
        let is_promised = place.is_promised && was.is_promised;
        pair(was, is, &Place { path: place.path.clone(), is_promised, ..*place }, &mut found);
        found
    };
    let distance = |found: &Vec<Difference>| {
        (found.iter().filter(|it| it.impact != Impact::Addition).count(), found.len())
    };
    let successors = (old.definitions())
        .filter_map(|was| new.definitions().map(|is| between(was, is)).min_by_key(distance));
    // One more than before may serve a platform that had none.
    let predecessors = (new.definitions())
        .filter(|is| is.is_promised && new.rivals.len() <= old.rivals.len())
        .filter_map(|is| old.definitions().map(|was| between(was, is)).min_by_key(distance));
    let mut told = HashSet::new();
    (successors.chain(predecessors).flatten())
        .filter(|found| told.insert(found.summary.clone()))
        .map(|found| Difference { impact: found.impact.min(Impact::PossibleBreak), ..found })
        .collect()
}

/// All that differs about one item, with the gravest first.
fn items(old: &Item, new: &Item, place: &Place) -> Option<Difference> {
    let lost = old.guarantees.difference(&new.guarantees).map(|guarantee| {
        if new.allowances.contains(guarantee) {
            (Impact::PossibleBreak, format!("no longer promises to {guarantee}"))
        } else {
            (Impact::CertainBreak, format!("can no longer {guarantee}"))
        }
    });
    let mut points: Vec<_> = lost.collect();
    if let (Some(was), Some(is)) = (old.arity, new.arity)
        && was.required != is.required
    {
        let grew = is.required > was.required;
        let impact =
            if grew { a_break(was.is_enforced && is.is_enforced) } else { Impact::Addition };
        points.push((
            impact,
            format!("went from {} to {} required arguments", was.required, is.required),
        ));
    }
    let is_seen = |name: &str| [old, new].iter().all(|it| !it.unseen_facets.contains(&name));
    for (name, was) in old.facets.iter().filter(|(name, _)| is_seen(name)) {
        match new.facets.get(name) {
            Some(is) if is.text == was.text => {}
            Some(is) => points.push((
                a_break(was.is_exact && is.is_exact),
                format!("changed its {name} from `{}` to `{}`", was.text, is.text),
            )),
            None => points.push((Impact::PossibleBreak, format!("lost its {name}"))),
        }
    }
    match (old.is_conditional, new.is_conditional) {
        (false, true) => points.push((Impact::PossibleBreak, "is no longer in every build".into())),
        (true, false) => points.push((Impact::Addition, "is now in every build".into())),
        _ => {}
    }
    let stricter = new.demands.difference(&old.demands);
    points.extend(stricter.map(|it| (Impact::PossibleBreak, format!("now needs `{it}`"))));
    let laxer = old.demands.difference(&new.demands);
    points.extend(laxer.map(|it| (Impact::Addition, format!("no longer needs `{it}`"))));
    let gained = new.facets.keys().filter(|name| is_seen(name) && !old.facets.contains_key(*name));
    points.extend(gained.map(|name| (Impact::Addition, format!("gained {name}"))));
    if points.is_empty() {
        let gained = new.guarantees.difference(&old.guarantees);
        points.extend(gained.map(|guarantee| (Impact::Addition, format!("can now {guarantee}"))));
    }
    let impact = points.iter().map(|(impact, _)| *impact).max()?;
    let gravest = points.into_iter().filter(|point| point.0 == impact).map(|(_, what)| what);
    Some(place.difference(new, Kind::Modified, impact, &gravest.collect::<Vec<_>>().join(", and ")))
}
