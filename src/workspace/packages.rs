//! Gives the manifests that were found their ids, groups and settings.

use relative_path::RelativePath;
use serde_json::json;

use super::discovery::{Claim, Found};
use super::lookup::Names;
use super::{Group, GroupIndex, Package, PackageIndex, Role, Target};
use crate::config::{Config, GroupTable, Include, Member, NamePattern, Origin, TagFormat};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Severity, Suggestion, quoted};
use crate::ecosystem::{Ecosystem, Manifest};
use crate::text::Spanned;
use crate::version::Version;

#[derive(Debug, Problem, thiserror::Error)]
enum PackageError {
    #[error("`{0}` is not a valid version")]
    #[diagnostic(help("write it with three numbers, as in `1.2.0`"))]
    InvalidVersion(String),
    #[error("`{0}` is the id of both a package and a group")]
    #[diagnostic(help("rename the group"))]
    IdTaken(String),
    #[error("`{package}` is already a member of `{group}`")]
    #[diagnostic(help("list each package once, in one group"))]
    InTwoGroups { package: String, group: String },
    #[error("`{0}` is a group, and groups do not nest")]
    #[diagnostic(help("list its packages instead"))]
    NestedGroup(String),
    #[error("`{id}` is no member of `{group}`")]
    #[diagnostic(help("{suggestion}"))]
    NoMember { id: String, group: String, suggestion: Suggestion },
    #[error("{0} would share the tags `v1.2.3`")]
    #[diagnostic(help("keep `version_format = \"primary\"` on one of them"))]
    SeveralPrimary(String),
}

pub(super) struct Assembled {
    pub(super) packages: Vec<Package>,
    pub(super) groups: Vec<Group>,
    pub(super) names: Names,
}

/// `prefix` leads from the top of the git repository to the workspace root.
pub(super) fn assemble(
    found: Found,
    config: &Config,
    prefix: &RelativePath,
    problems: &mut Diagnostics,
) -> Assembled {
    let tagging = |manifest: &Manifest| {
        manifest.ecosystem.adapter().tagging(manifest, &prefix.join_normalized(&manifest.folder))
    };
    let everything = config.manages_everything();
    let is_discovered = |manifest: &Manifest, claim: Claim| {
        everything && manifest.name.is_some() && matches!(claim, Claim::Member | Claim::Searched)
    };
    let releasable = found.manifests.iter().filter(|(manifest, claim)| {
        is_discovered(manifest, *claim)
            && (manifest.version.is_some() || tagging(manifest).is_some())
    });
    let alone = releasable.count() == 1;

    let (mut packages, mut origins) = (Vec::new(), Vec::new());
    for (index, (manifest, claim)) in found.manifests.into_iter().enumerate() {
        // A dynamic version is not known yet, so its package was not counted.
        let alone = alone && !manifest.ecosystem.adapter().has_dynamic_version(&manifest);
        let (declared_id, origin) = match claim {
            Claim::Configured(id, origin) if id.is_some() || manifest.name.is_some() => {
                (id, Some(origin))
            }
            _ => (None, is_discovered(&manifest, claim).then_some(Origin::Discovered { alone })),
        };
        let is_member = manifest.name.is_some() && matches!(claim, Claim::Member | Claim::Searched);
        let version = version(&manifest, origin, problems);
        packages.push(Package {
            index: PackageIndex(index),
            id: declared_id
                .map_or_else(|| found_id(&manifest, origin, config, problems), str::to_owned),
            written_version: version.clone(),
            dynamic_version: None,
            version,
            tagging: tagging(&manifest),
            manifest,
            role: if is_member { Role::Member } else { Role::Bystander },
            group: None,
            uses: Vec::new(),
            used_by: Vec::new(),
            published_copies: Vec::new(),
        });
        origins.push(origin);
    }

    let mut names = Names::new(&mut packages, &origins, found.incomplete);
    let groups: Vec<_> = config
        .groups
        .iter()
        .enumerate()
        .map(|(index, (id, table))| {
            if !names.add_group(id, GroupIndex(index)) {
                problems.push(config.report(table.span(), PackageError::IdTaken(id.clone())));
            }
            let settings = config.group_settings(id, table, problems);
            Group {
                index: GroupIndex(index),
                id: id.clone(),
                members: Vec::new(),
                linked: table.linked,
                separate: table.linked || table.separate,
                settings,
            }
        })
        .collect();
    let mut assembled = Assembled { packages, groups, names };
    for (index, table) in config.groups.values().enumerate() {
        assembled.fill_group(GroupIndex(index), table, config, problems);
    }
    for (package, origin) in assembled.packages.iter_mut().zip(origins) {
        if let Some(origin) = origin {
            let group = package.group.map(|group| &*config.groups[group.0]);
            let mut settings =
                config.package_settings(&package.id, &package.manifest, origin, group, problems);
            if let Some(tagging) = &package.tagging {
                let group = package.group.map(|group| &assembled.groups[group.0]);
                let group = group
                    .filter(|group| !group.separate)
                    .map(|group| (&*group.id, &group.settings));
                problems.extend(config.prescribe_tags(&package.id, tagging, group, &mut settings));
            }
            package.role = Role::Managed(Box::new(settings));
        }
    }
    problems.extend(assembled.shared_primary_tag(config));
    assembled
}

/// The id of a package that the config does not declare.
fn found_id(
    manifest: &Manifest,
    origin: Option<Origin>,
    config: &Config,
    problems: &mut Diagnostics,
) -> String {
    let name = manifest.name.clone().unwrap_or_else(|| manifest.path().to_string());
    let Some(Origin::AutoDiscovered(auto)) = origin else { return name };
    let Some(template) = &auto.id else { return name };
    let id = template.render(json!({
        "name": name,
        "path": manifest.folder,
        "sanitized_path": manifest.folder.as_str().replace('/', "__"),
        "manifest": manifest.path(),
        "ecosystem": manifest.ecosystem,
    }));
    problems.ok(id.map_err(|error| config.report(template.span(), error))).unwrap_or(name)
}

fn version(
    manifest: &Manifest,
    origin: Option<Origin>,
    problems: &mut Diagnostics,
) -> Option<Version> {
    let field = manifest.version.as_ref()?;
    let version = parse_version(manifest.ecosystem, &field.value);
    if let (Err(fault), Some(origin)) = (&version, origin) {
        // Nobody asked for a discovered package to be released, so far.
        let severity =
            if matches!(origin, Origin::Declared(_)) { Severity::Error } else { Severity::Warning };
        problems.push(field.report(fault.clone()).with_severity(severity));
    }
    version.ok()
}

pub(super) fn parse_version(ecosystem: Ecosystem, text: &str) -> Result<Version, Diagnostic> {
    let adapter = ecosystem.adapter();
    let invalid = || PackageError::InvalidVersion(text.into()).into();
    adapter.parse_version(text).ok_or_else(|| adapter.version_fault(text).unwrap_or_else(invalid))
}

impl Assembled {
    fn fill_group(
        &mut self,
        index: GroupIndex,
        table: &Spanned<GroupTable>,
        config: &Config,
        problems: &mut Diagnostics,
    ) {
        let (patterns, ids): (Vec<_>, Vec<_>) =
            table.packages.iter().partition(|member| NamePattern::is_pattern(member.id()));
        let mut members: Vec<_> =
            ids.iter().map(|member| (member.id().to_owned(), member.span())).collect();
        if let Some(first) = patterns.first() {
            let parse = |member: &Spanned<Member>| {
                NamePattern::try_from(member.id().to_owned())
                    .map_err(|error| config.report(member.span(), error))
            };
            let all: Vec<_> =
                table.packages.iter().filter_map(|member| problems.ok(parse(member))).collect();
            let picked = self.packages.iter().filter(|package| {
                self.names.knows(package) && NamePattern::picks(&all, &package.id)
            });
            members = picked.map(|package| (package.id.clone(), first.span())).collect();
        }
        for (id, span) in members {
            let problem: Diagnostic = match self.names.find(&id, &self.packages) {
                Ok(None) => continue,
                Ok(Some(Target::Package(package))) => {
                    match self.packages[package.0].group.replace(index) {
                        None => {
                            self.groups[index.0].members.push(package);
                            continue;
                        }
                        Some(other) => PackageError::InTwoGroups {
                            package: id,
                            group: self.groups[other.0].id.clone(),
                        }
                        .into(),
                    }
                }
                Ok(Some(Target::Group(_))) => PackageError::NestedGroup(id).into(),
                Err(error) => error.into(),
            };
            problems.push(config.report(span, problem));
        }
        let group = &self.groups[index.0];
        if let Some(Include::Members(included)) =
            group.settings.changelog.as_ref().map(|changelog| &changelog.include)
        {
            let members = || table.packages.iter().map(|member| member.id());
            for id in included.iter().filter(|id| !members().any(|member| member == ***id)) {
                let error = PackageError::NoMember {
                    id: id.to_string(),
                    group: group.id.clone(),
                    suggestion: Suggestion::new(id, members()),
                };
                problems.push(config.report(id.span(), error));
            }
        }
    }

    fn shared_primary_tag(&self, config: &Config) -> Option<Diagnostic> {
        let stands_alone = |package: &&Package| {
            package.version.is_some()
                && package.group.is_none_or(|group| self.groups[group.0].separate)
        };
        let packages = self
            .packages
            .iter()
            .filter(stands_alone)
            .filter_map(|package| Some((&package.id, package.settings()?)));
        let groups = self
            .groups
            .iter()
            .filter(|group| !group.separate)
            .map(|group| (&group.id, &group.settings));
        let primary = groups
            .chain(packages)
            .filter(|(_, settings)| matches!(settings.tag_format, TagFormat::Primary));
        let ids: Vec<_> = primary.map(|(id, _)| id).collect();
        let second = *ids.get(1)?;
        let span = config
            .groups
            .get(second)
            .map(Spanned::span)
            .or_else(|| config.packages.get(second).map(Spanned::span));
        Some(config.report(span.unwrap_or_default(), PackageError::SeveralPrimary(quoted(&ids))))
    }
}
