//! Keeps the images and links of a changeset working once its text has moved to a changelog.
//!
//! [`find`] gives the bytes of each local destination, and [`links`] the file that it means. With
//! `[defaults.screenshots]`, what is shown gets a public URL ([`uploads`]). All else is rebased for
//! each changelog, and points into the repository from the [`forge`].

mod destination;
mod find;
mod forge;
mod links;
mod media;
mod s3;
mod uploads;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use relative_path::{RelativePath, RelativePathBuf};

pub(crate) use self::forge::for_forge;
use self::links::{Link, label_clashes};
use self::media::Media;
pub(crate) use self::uploads::Screenshot;
use self::uploads::{Payload, Uploads};
use crate::changelog::{self, Page, Relink};
use crate::changeset::Body;
use crate::config::ScreenshotsTable;
use crate::diagnostic::{Diagnostics, Result, Severity};
use crate::git::Repository;
use crate::http::Waiting;
use crate::plan::Plan;
use crate::text::Splice;
use crate::transaction::Site;
use crate::version::Version;
use crate::workspace::{Change, ChangeIndex, Target, Workspace};

/// The images of the pending changesets that are missing, or that could not be uploaded.
pub(crate) fn check(workspace: &Workspace) -> Diagnostics {
    let mut problems = Diagnostics::default();
    let changesets = workspace.pending.changes.iter().map(|change| &change.changeset);
    let all: Vec<_> =
        changesets.map(|it| (it, Link::all_in(it, workspace, &mut problems))).collect();
    problems.extend(label_clashes(all.iter().map(|(changeset, links)| (*changeset, links))));
    if workspace.config.defaults.screenshots.is_some() {
        let git_dir = workspace.repository.as_ref().map(Repository::git_dir);
        let site = Site::new(workspace.root(), git_dir);
        for (changeset, links) in all {
            for Link { found, file } in links.into_iter().filter(Link::is_shown) {
                let unfit = Media::inspect(&site, &file).err();
                problems.extend(unfit.map(|problem| changeset.source.report(found.span, problem)));
            }
        }
    }
    problems
}

/// The files that the changesets of one release point at, and where each is found afterwards.
#[derive(Debug, Default)]
pub(crate) struct Screenshots {
    links: BTreeMap<ChangeIndex, Vec<Link>>,
    uploads: Option<Uploads>,
    /// Where in the bucket the images of each package or group go.
    folders: HashMap<Target, String>,
    /// The file behind each changelog, which may be a symlink.
    changelogs: HashMap<RelativePathBuf, RelativePathBuf>,
    /// The commit that the release starts from, and those of the files that it has.
    head: Option<(String, HashSet<RelativePathBuf>)>,
}

impl Screenshots {
    /// Reads the files, and uploads none. `None` if no changeset of the release points at one.
    pub(crate) fn of(plan: &Plan, site: &Site, problems: &mut Diagnostics) -> Option<Self> {
        let workspace = plan.workspace;
        // A snapshot is thrown away, so it leaves nothing in the bucket either.
        let table =
            workspace.config.defaults.screenshots.as_ref().filter(|_| !plan.kind.is_snapshot());
        let (mut this, mut missing) = (Self::default(), Diagnostics::default());
        for &change in &plan.consumed {
            let links = Link::all_in(&workspace[change].changeset, workspace, &mut missing);
            this.links.extend((!links.is_empty()).then_some((change, links)));
        }
        let severity = if table.is_some() { Severity::Error } else { Severity::Warning };
        problems.extend(missing.with_severity(severity));
        if this.links.is_empty() {
            return None;
        }
        let all = this.links.iter().map(|(change, links)| (&workspace[*change].changeset, links));
        problems.extend(label_clashes(all));
        if let Some(table) = table {
            this.plan_uploads(plan, table, site, problems);
        }
        let files = changelog::files(workspace).map(|file| &file.path);
        this.changelogs =
            files.filter_map(|path| Some((path.clone(), site.resolve(path).ok()?))).collect();
        let repository = workspace.repository.as_ref().filter(|_| workspace.config.forge.is_some());
        this.head = repository.and_then(|repository| this.committed(repository));
        Some(this)
    }

    pub(crate) fn list(&self) -> Vec<Screenshot> {
        self.uploads.as_ref().map(Uploads::list).unwrap_or_default()
    }

    pub(crate) fn upload(&self, working: Waiting) -> Result<()> {
        self.uploads.as_ref().map_or(Ok(()), |uploads| uploads.send(working))
    }

    /// An image goes into the folder of each released package or group that its changeset names.
    fn plan_uploads(
        &mut self,
        plan: &Plan,
        table: &ScreenshotsTable,
        site: &Site,
        problems: &mut Diagnostics,
    ) {
        let (mut placings, mut contents) = (BTreeSet::new(), HashMap::new());
        for (&change, links) in &self.links {
            let Change { changeset, aims, .. } = &plan.workspace[change];
            let mut folders = Vec::new();
            for target in aims.iter().map(|aim| aim.target) {
                let Some(version) = next_version(plan, target) else { continue };
                let folder = table.folder(plan.workspace.id(target), &version.to_string());
                folders.extend(problems.ok(folder).map(|folder| (target, folder)));
            }
            for Link { found, file } in links.iter().filter(|link| link.is_shown()) {
                if !contents.contains_key(file) {
                    let read = Media::inspect(site, file).and_then(|media| Payload::read(&media));
                    let read = read.map_err(|it| changeset.source.report(found.span.clone(), it));
                    let Some(content) = problems.ok(read) else { continue };
                    contents.insert(file.clone(), content);
                }
                placings.extend(folders.iter().map(|(_, folder)| (folder.clone(), file.clone())));
            }
            self.folders.extend(folders);
        }
        if !placings.is_empty() {
            self.uploads = problems.ok(Uploads::new(table, &placings, contents));
        }
    }

    fn committed(&self, repository: &Repository) -> Option<(String, HashSet<RelativePathBuf>)> {
        let head = repository.commit_named("HEAD").ok()?;
        let mut files: HashSet<_> =
            self.links.values().flatten().map(|it| it.file.clone()).collect();
        let mut blobs = repository.blobs();
        files.retain(|file| blobs.file(&head, file).is_ok_and(|bytes| bytes.is_some()));
        Some((head, files))
    }

    fn public_url(&self, link: &Link, target: Target) -> Option<String> {
        let uploads = self.uploads.as_ref().filter(|_| link.is_shown())?;
        Some(link.found.destination.moved_to(uploads.url(self.folders.get(&target)?, &link.file)?))
    }

    fn local_url(&self, workspace: &Workspace, link: &Link, page: Page) -> Option<String> {
        match page {
            Page::Changelog(path) => {
                let real: &RelativePath = self.changelogs.get(path).map_or(path, |real| real);
                Some(link.found.destination.rebased(real.parent()?, &link.file))
            }
            // A release request is read before the tag exists, so a commit serves better.
            Page::Forge { tag } => {
                let head = self.head.as_ref().filter(|(_, files)| files.contains(&link.file));
                let revision = head.map_or(tag, |(commit, _)| commit);
                forge::address(workspace, &link.found, &link.file, revision)
            }
        }
    }
}

impl Relink for Screenshots {
    fn body(
        &self,
        workspace: &Workspace,
        change: &Change,
        target: Target,
        page: Page,
    ) -> Option<Body> {
        let splices = self.links.get(&change.index)?.iter().filter_map(|link| {
            let url = self.public_url(link, target);
            let text = url.or_else(|| self.local_url(workspace, link, page))?;
            Some(Splice { span: link.found.span.clone(), text })
        });
        Some(change.changeset.body_with(&splices.collect::<Vec<_>>()))
    }
}

/// The version under which a note for `target` is told: its own, or else its group's.
fn next_version<'a>(plan: &'a Plan, target: Target) -> Option<&'a Version> {
    let highest = |target| {
        let members = plan.workspace.members(target).iter();
        members.filter_map(|member| plan.release(*member)).map(|release| &release.next).max()
    };
    highest(target).or_else(|| match target {
        Target::Package(package) => highest(Target::Group(plan.workspace[package].group?)),
        Target::Group(_) => None,
    })
}
