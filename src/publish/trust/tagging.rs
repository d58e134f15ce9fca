//! Whether a package's tags, and no others, start the job that publishes it.

use super::alignment::{Enrolled, Publisher, in_config};
use super::misalignment::Misalignment;
use super::triggers::Triggers;
use super::uploads::Aim;
use crate::diagnostic::{Diagnostic, Severity};
use crate::text::Document;
use crate::version::Version;
use crate::workspace::{Package, Target, Workspace};

/// A tag like those that the stable releases of `package` get, and the version in it.
fn sample(workspace: &Workspace, package: &Package) -> Option<(String, Version)> {
    let owner = workspace.tag_owner(package);
    let version = Version { pre: semver::Prerelease::EMPTY, ..package.version.clone()? };
    let mut tagged = version.clone();
    if matches!(owner, Target::Group(_)) {
        tagged.build = semver::BuildMetadata::EMPTY;
    }
    let ecosystem = Some(package.ecosystem()).filter(|own| {
        workspace.members(owner).iter().all(|member| workspace[*member].ecosystem() == *own)
    });
    let tag = workspace.settings(owner).tag_format.tag(workspace.id(owner), ecosystem, &tagged);
    Some((tag.ok()?, version))
}

fn is_tagged(workspace: &Workspace, package: &Package) -> bool {
    workspace.settings(workspace.tag_owner(package)).tag
}

/// pub.dev takes a tag only if it can be given a pattern for it.
pub(super) fn check_spelling(one: &Enrolled) -> Option<Diagnostic> {
    let (tag, version) =
        sample(one.workspace, one.package).filter(|_| one.registry == "pub_dev")?;
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-._/".contains(letter);
    let fits = tag
        .split_once(&version.to_string())
        .is_some_and(|(before, after)| before.chars().chain(after.chars()).all(is_plain));
    (!fits).then(|| in_config(Misalignment::UnfitTag { id: one.id(), tag }))
}

pub(super) fn check_triggers(
    one: &Enrolled,
    document: &Document,
    publisher: Publisher,
) -> Vec<Diagnostic> {
    let (Some(on), Some((tag, _))) = (document.root.get("on"), sample(one.workspace, one.package))
    else {
        return Vec::new();
    };
    let (triggers, id) = (Triggers(on), one.id());
    let (filter, events) = (triggers.tag_filter(), triggers.events());
    // With branches too, a push to one of those may be what publishes.
    if one.registry != "pub_dev" && (filter.is_none() || triggers.filters_branches()) {
        return Vec::new();
    }
    let report = |problem| document.report(filter.unwrap_or(on), problem);
    let fault = if triggers.takes(&tag) {
        let foreign = foreign_tag(one, triggers, &tag, publisher);
        foreign.map(|(other, tag)| report(Misalignment::ForeignTag { id, other, tag }))
    } else if filter.is_some() {
        Some(report(Misalignment::MissesTag { id, tag }))
    } else if events.contains(&"workflow_dispatch") {
        // It can be started on a tag by hand, though its other events will fail.
        let problem = report(Misalignment::NoTagTrigger { id, tag });
        (events.len() > 1).then(|| problem.with_severity(Severity::Warning))
    } else {
        Some(report(Misalignment::NoTagTrigger { id, tag }))
    };
    let untagged = (!is_tagged(one.workspace, one.package))
        .then(|| in_config(Misalignment::Untagged { id: one.id() }));
    fault.into_iter().chain(untagged).collect()
}

/// The id and the tag of another package or group whose release would publish this one.
fn foreign_tag(
    &Enrolled { workspace, package, .. }: &Enrolled,
    triggers: Triggers,
    own_tag: &str,
    (job, upload): Publisher,
) -> Option<(String, String)> {
    // `mc publish` takes only what the commit releases, and a computed aim can follow the tag.
    if upload.is_some_and(|upload| upload.client.is_none() || matches!(upload.aim, Aim::Computed)) {
        return None;
    }
    let guarded = job.chain().map(|job| &job.node).chain(upload.map(|upload| &upload.node));
    let conditions: Vec<_> = guarded.filter_map(|node| node.get("if")?.as_str()).collect();
    let is_foreign = |other: &&Package| {
        other.index != package.index
            && (other.group.is_none() || other.group != package.group)
            && is_tagged(workspace, other)
    };
    workspace.packages().filter(is_foreign).find_map(|other| {
        let (tag, _) = sample(workspace, other)?;
        let is_kept_out = conditions.iter().any(|text| tells_apart(text, own_tag, &tag));
        (!is_kept_out && triggers.takes(&tag))
            .then(|| (workspace.id(workspace.tag_owner(other)).to_owned(), tag))
    })
}

/// Whether `condition` may hold for one tag and not for the other.
fn tells_apart(condition: &str, first: &str, second: &str) -> bool {
    let [first, second] = [first, second].map(|tag| format!("refs/tags/{tag}"));
    let mut literals = condition.split('\'').skip(1).step_by(2);
    condition.contains(".outputs.")
        || literals.any(|literal| first.contains(literal) != second.contains(literal))
}
