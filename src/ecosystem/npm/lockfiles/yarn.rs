//! `yarn.lock` of Yarn 2 and later. Yarn 1 leaves the members out.
//!
//! An entry's key lists every *descriptor* (`name@range`) that resolves to it, and the entries are
//! sorted by key. So a new range changes its user's entry, its target's key, and perhaps the order.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::{Editor, Member, Range, indexed};
use crate::ecosystem::npm::shared::{OVERRIDES, is_from_catalog};
use crate::ecosystem::reading::text;
use crate::ecosystem::{Constraint, DependencyKind};
use crate::text::{Document, Entry, Node, Span, Splice, spliced};

/// YAML wants a `?` before a longer key.
const LONGEST_SIMPLE_KEY: usize = 1024;

pub(crate) fn is_modern(lockfile: &str) -> bool {
    let mut before = lockfile.match_indices("__metadata:").map(|(at, _)| &lockfile[..at]);
    before.any(|before| before.is_empty() || before.ends_with(['\n', '\r']))
}

/// One entry, and what becomes of it.
struct Block<'a> {
    entry: &'a Entry,
    key: String,
    splices: Vec<Splice>,
}

pub(super) fn edit(editor: &mut Editor, lockfile: &Arc<Document>) {
    let entries = lockfile.root.entries().iter().filter(|entry| entry.key != "__metadata");
    let mut blocks: Vec<_> =
        entries.map(|entry| Block { entry, key: entry.key.clone(), splices: Vec::new() }).collect();
    // The ranges that Yarn resolves, and those that stay in use.
    let (mut moved, mut kept) = (Vec::new(), HashSet::new());
    for block in &mut blocks {
        let node = &block.entry.node;
        let member = workspace_folder(node).and_then(|folder| editor.member(folder));
        let mut locked = indexed(node, "dependencies");
        if let Some(member) = member {
            moved.extend(block.follow(member, &mut locked));
        }
        kept.extend(locked.into_iter().filter_map(|(key, node)| Some((key, bare(node.as_str()?)))));
    }
    moved.extend(editor.member("").into_iter().flat_map(|owner| owner.ranges_of(OVERRIDES)));
    kept.extend(kept_in_catalogs(editor));
    rekey(editor, lockfile, &mut blocks, &moved, &kept);
    write(editor, lockfile, blocks);
}

impl Block<'_> {
    /// Rewrites `member`'s ranges. Returns those that Yarn resolves, and takes them out of `locked`.
    fn follow<'m>(
        &mut self,
        member: &'m Member<'m>,
        locked: &mut HashMap<&str, &Node>,
    ) -> Vec<&'m Range<'m>> {
        let peers = indexed(&self.entry.node, "peerDependencies");
        let mut resolved = Vec::new();
        for range in member.ranges.iter().filter(|it| it.dependency.kind != DependencyKind::Shared)
        {
            let is_peer = range.dependency.kind == DependencyKind::Peer;
            let node = if is_peer { peers.get(range.key()) } else { locked.get(range.key()) };
            let Some((node, value)) = node.and_then(|node| Some((node, node.as_str()?))) else {
                continue;
            };
            if bare(value) == range.old {
                let text = scalar(&respelled(value, range));
                self.splices.push(Splice { span: node.span.clone(), text });
            } else if !value.starts_with("catalog:") {
                continue;
            }
            if !is_peer {
                locked.remove(range.key());
                resolved.push(range);
            }
        }
        resolved
    }

    /// From the start of the key's line to the end of the last value.
    fn span(&self, text: &str) -> Span {
        let start = text[..self.entry.key_span.start].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        start..self.entry.node.span.end
    }
}

/// The catalog ranges that stay. The lockfile says only `catalog:` where they are used.
fn kept_in_catalogs<'a>(editor: &Editor<'a>) -> Vec<(&'a str, &'a str)> {
    let mut kept = Vec::new();
    let manifests = editor.release.manifests().iter();
    for manifest in manifests.filter(|manifest| manifest.workspace_root == *editor.folder) {
        let changed = editor.release.member(&manifest.folder).map_or(&[][..], |it| &it.ranges);
        for dependency in &manifest.dependencies {
            if let Constraint::Range(requirement) = &dependency.constraint
                && dependency.kind != DependencyKind::Peer
                && is_from_catalog(manifest, dependency)
                && !changed.iter().any(|range| std::ptr::eq(range.dependency, dependency))
            {
                kept.push((dependency.key.as_str(), requirement.field.value.as_str()));
            }
        }
    }
    kept
}

/// Adds each new descriptor to the key that has the old one, which goes unless it is `kept`.
fn rekey(
    editor: &mut Editor,
    lockfile: &Document,
    blocks: &mut [Block],
    moved: &[&Range],
    kept: &HashSet<(&str, &str)>,
) {
    let moved: HashMap<_, _> =
        moved.iter().map(|range| ((range.key(), range.old), range)).collect();
    for Block { entry, key, .. } in blocks {
        let mut descriptors = BTreeSet::new();
        let mut is_changed = false;
        for descriptor in entry.key.split(", ") {
            let (name, value) = split(descriptor).unwrap_or((descriptor, ""));
            match moved.get(&(name, bare(value))) {
                Some(range) if workspace_folder(&entry.node).is_some() => {
                    is_changed = true;
                    descriptors.insert(format!("{name}@{}", respelled(value, range)));
                    if !kept.contains(&(name, range.old)) {
                        continue;
                    }
                }
                Some(range) => editor.warn_published(lockfile, &entry.node, range, "yarn"),
                None => {}
            }
            descriptors.insert(descriptor.to_owned());
        }
        if is_changed {
            *key = Vec::from_iter(descriptors).join(", ");
        }
    }
}

fn write(editor: &mut Editor, lockfile: &Document, mut blocks: Vec<Block>) {
    let (source, text) = (&lockfile.source, lockfile.source.text());
    let places: Vec<_> = blocks.iter().map(|block| block.span(text)).collect();
    // Sorting a file that is out of order already would move entries that are none of ours.
    if blocks.is_sorted_by_key(|block| &block.entry.key) {
        blocks.sort_by(|a, b| a.key.cmp(&b.key));
    }
    for (place, mut block) in places.into_iter().zip(blocks) {
        let span = block.span(text);
        if block.key != block.entry.key {
            let after = block.entry.key_span.end;
            let colon = after + text[after..].find(':').unwrap_or_default();
            let mut key = scalar(&block.key);
            if key.len() > LONGEST_SIMPLE_KEY {
                key = format!("? {key}{}", source.line_ending());
            }
            block.splices.push(Splice { span: span.start..colon, text: key });
        }
        if span == place {
            for splice in block.splices {
                editor.draft.splice(source, splice.span, splice.text);
            }
            continue;
        }
        block.splices.sort_by_key(|splice| splice.span.start);
        for splice in &mut block.splices {
            splice.span = splice.span.start - span.start..splice.span.end - span.start;
        }
        editor.draft.splice(source, place, spliced(&text[span], &block.splices));
    }
}

fn workspace_folder(entry: &Node) -> Option<&str> {
    split(text(entry, "resolution")?)?.1.strip_prefix("workspace:")
}

/// Splits `name@range`, where the name may have a scope.
fn split(descriptor: &str) -> Option<(&str, &str)> {
    let at = descriptor.get(1..)?.find('@')? + 1;
    Some((&descriptor[..at], &descriptor[at + 1..]))
}

/// A range as the manifest has it. Yarn 4 adds the default protocol, and Yarn 2 and 3 do not.
fn bare(value: &str) -> &str {
    value.strip_prefix("npm:").unwrap_or(value)
}

/// The new range, spelled as `locked` spells the old one.
fn respelled(locked: &str, range: &Range) -> String {
    [locked.strip_suffix(range.old).unwrap_or_default(), range.new].concat()
}

/// `value`, in quotes only where Yarn would use them.
fn scalar(value: &str) -> String {
    let is_plain = value.starts_with(|first| !"-?&*!|>'\"%@` ".contains(first))
        && !value.contains([',', '[', ']', '{', '}', ':', '#'])
        && !value.ends_with(' ');
    if is_plain { value.to_owned() } else { serde_json::Value::from(value).to_string() }
}
