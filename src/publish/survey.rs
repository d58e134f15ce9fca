//! Finds out what each registry lacks, and what stands in the way. Nothing here uploads.

use super::registries::{self, Listing, Publication, Registry};
use super::report::{Earlier, Mode, Outcome, Report, Status};
use super::{Candidate, order, trust};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem, Result, Severity, quoted};
use crate::http::{Client, Secret, Waiting, redact};
use crate::text::Limit;
use crate::workspace::{Package, Workspace};

#[derive(Debug, Problem, thiserror::Error)]
enum SurveyError {
    #[error("cannot tell whether `{id}` {version} is in {registry}")]
    #[diagnostic(help("mend the next problem, and run this again"))]
    Unknown { id: String, version: String, registry: String },
    #[error("`{id}` must be published by a trusted job: {message}")]
    #[diagnostic(help("publish from that job, or change `publish.trusted_publishing`"))]
    Untrusted { id: String, message: String },
    #[error("only a trusted CI job can publish {0}, and this dry run is outside CI")]
    #[diagnostic(
        severity(Warning),
        help("`mc doctor` compares the workflow files with the config")
    )]
    OnlyInCi(String),
    #[error("`{dependent}` needs `{id}`, which is private, so no one may be able to install it")]
    #[diagnostic(
        severity(Warning),
        help("publish `{id}` too, or make it a development dependency if it is bundled")
    )]
    Private { dependent: String, id: String },
    #[error("there is no file `{0}`, which `publish.placeholder.readme_file` names")]
    #[diagnostic(help("correct the path, which starts at the workspace root"))]
    NoReadme(String),
    #[error("`{dependent}` needs `{id}` {version}, which {registry} lacks and this run leaves out")]
    #[diagnostic(help("publish `{id}` first, or add `--package {id}`"))]
    LeftOut { dependent: String, id: String, version: String, registry: String },
    #[error(
        "`{dependent}` needs `{id}` {version}, which {registry} lacks and this release does not have"
    )]
    #[diagnostic(help("an earlier release was not published: `mc publish --all` makes up for it"))]
    Unpublished { dependent: String, id: String, version: String, registry: String },
}

/// What holds for every package of a run.
pub(crate) struct Publisher<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) mode: Mode,
    pub(crate) dry_run: bool,
    /// Stands in place of the channel of the series.
    pub(crate) channel: Option<&'a str>,
    pub(crate) otp: Option<Secret>,
    pub(crate) http: Client<'a>,
    pub(crate) progress: Waiting<'a>,
}

/// Everything that is known before the first upload.
pub(crate) struct Survey<'a> {
    pub(crate) report: Report,
    /// In order. They belong to the last packages of the report.
    pub(super) uploads: Vec<Upload<'a>>,
    /// Any error forbids every upload.
    pub(crate) problems: Diagnostics,
}

/// A version that its registry lacks.
pub(super) struct Upload<'a> {
    pub(super) publication: Publication<'a>,
    pub(super) registry: &'static dyn Registry,
    pub(super) listing: Listing,
    /// The positions of the uploads that it waits for.
    pub(super) after: Vec<usize>,
}

impl Publisher<'_> {
    pub(crate) fn survey<'a>(
        &'a self,
        candidates: &'a [Candidate<'a>],
        earlier: &Earlier,
    ) -> Survey<'a> {
        let (mut packages, mut missing) = (Vec::new(), Vec::new());
        let mut problems = Diagnostics::default();
        for candidate in candidates {
            let publication = self.publication(candidate);
            let mut outcome = self.blank_outcome(&publication);
            let exemption = candidate.exemption(self.workspace);
            match self.examine(publication, exemption, earlier, &mut outcome) {
                Ok(Some(upload)) => missing.push((upload, outcome)),
                Ok(None) => packages.push(outcome),
                Err(found) => {
                    outcome.settle(Status::Blocked, in_words(&found));
                    packages.push(outcome);
                    problems.extend(found);
                }
            }
            if crate::process::interrupted() {
                break;
            }
        }
        if self.mode == Mode::Release {
            problems.ok(self.sort(&mut missing));
            let uploaded = missing.iter().map(|(upload, _)| upload.publication.package);
            problems.extend(uploaded.flat_map(|package| self.private_needs(package)));
            let outcomes = missing.iter().map(|(_, outcome)| outcome);
            let excused: Vec<_> = outcomes.filter(|it| it.trusted_publishing.blocks()).collect();
            if !excused.is_empty() {
                problems.push(SurveyError::OnlyInCi(quoted(excused.iter().map(|it| &it.package))));
            }
        }
        let (uploads, outcomes): (_, Vec<_>) = missing.into_iter().unzip();
        packages.extend(outcomes);
        let report = Report { mode: self.mode, dry_run: self.dry_run, packages, error: None };
        Survey { report, uploads, problems }
    }

    fn private_needs(&self, package: &Package) -> impl Iterator<Item = Diagnostic> {
        let used = package.uses.iter().map(|edge| &self.workspace[edge.to]);
        used.filter(|it| it.manifest.private && order::needs(self.workspace, package, it)).map(
            |it| {
                let warning =
                    SurveyError::Private { dependent: package.id.clone(), id: it.id.clone() };
                Diagnostic::new(warning).in_file(package.manifest.path())
            },
        )
    }

    /// Finds the packages among `left_out` that an upload needs, and that are not published.
    pub(crate) fn check_left_out(
        &self,
        survey: &Survey,
        left_out: &[(Candidate, bool)],
        earlier: &Earlier,
    ) -> Diagnostics {
        let mut problems = Diagnostics::default();
        if self.mode == Mode::Placeholder {
            return problems;
        }
        let ours = left_out.iter().filter(|(it, _)| it.exemption(self.workspace).is_none());
        for (candidate, is_excluded) in ours {
            let mut uploads = survey.uploads.iter().map(|upload| upload.publication.package);
            let dependent = uploads.find(|it| order::needs(self.workspace, it, candidate.package));
            let registry = registries::of(candidate.package.ecosystem());
            let Some((dependent, registry)) = dependent.zip(registry) else { continue };
            let publication = self.publication(candidate);
            let outcome = self.blank_outcome(&publication);
            let mut found = Diagnostics::default();
            if !earlier.has(&outcome)
                && let Some(listing) = found.ok(self.look_up(registry, &publication, &outcome))
                && !listing.has_version
            {
                let (dependent, version) = (dependent.id.clone(), outcome.version.to_string());
                let (id, registry) = (outcome.package, outcome.registry);
                found.push(if *is_excluded {
                    SurveyError::LeftOut { dependent, id, version, registry }
                } else {
                    SurveyError::Unpublished { dependent, id, version, registry }
                });
            }
            // The range of a package that this release does not move may allow an older version.
            problems.extend(if *is_excluded {
                found
            } else {
                found.with_severity(Severity::Warning)
            });
        }
        // A dry run often comes before the job that publishes the others.
        if self.dry_run { problems.with_severity(Severity::Warning) } else { problems }
    }

    fn look_up(
        &self,
        registry: &dyn Registry,
        publication: &Publication,
        outcome: &Outcome,
    ) -> Result<Listing> {
        let (id, place) = (outcome.package.clone(), outcome.registry.clone());
        (self.progress)(&format!("Looking for {id} in {place}"));
        registry.look_up(publication).map_err(|causes| {
            let version = outcome.version.to_string();
            let unknown = SurveyError::Unknown { id, version, registry: place };
            std::iter::once(unknown.into()).chain(causes).collect()
        })
    }

    fn publication<'a>(&'a self, candidate: &'a Candidate<'a>) -> Publication<'a> {
        let series = candidate.series(self.workspace);
        Publication {
            workspace: self.workspace,
            package: candidate.package,
            version: &candidate.version,
            settings: candidate.settings,
            channel: self.channel.or(series.map(|series| series.channel.as_str())),
            otp: self.otp.as_ref(),
            http: &self.http,
        }
    }

    fn blank_outcome(&self, publication: &Publication) -> Outcome {
        let Publication { package, version, .. } = *publication;
        let registry = registries::of(package.ecosystem())
            .map_or_else(|| package.ecosystem().to_string(), |registry| registry.name(publication));
        Outcome {
            package: package.id.clone(),
            ecosystem: package.ecosystem(),
            version: version.clone(),
            status: Status::Planned,
            message: format!("{registry} lacks it"),
            placeholder: self.mode == Mode::Placeholder,
            command: None,
            stdout: None,
            stderr: None,
            trusted_publishing: trust::check(self.workspace, package, &registry),
            registry,
        }
    }

    /// The upload that is needed, if one is. If not, `outcome` is told why.
    fn examine<'a>(
        &self,
        publication: Publication<'a>,
        exemption: Option<&str>,
        earlier: &Earlier,
        outcome: &mut Outcome,
    ) -> Result<Option<Upload<'a>>> {
        let placeholder = self.mode == Mode::Placeholder;
        let registry = match (exemption, registries::of(outcome.ecosystem)) {
            (Some(reason), _) => Err(reason),
            (None, None) => Err("`mc` cannot publish to its registry"),
            (None, Some(registry)) if placeholder && !registry.takes_placeholders() => {
                Err("its registry needs no placeholder")
            }
            (None, Some(registry)) => Ok(registry),
        };
        let Ok(registry) = registry.map_err(|why| outcome.settle(Status::SkippedExternal, why))
        else {
            return Ok(None);
        };
        if earlier.has(outcome) {
            outcome.settle(Status::SkippedExisting, "the earlier report has it");
            return Ok(None);
        }
        let (id, place) = (outcome.package.clone(), outcome.registry.clone());
        let listing = self.look_up(registry, &publication, outcome)?;
        if if placeholder { listing.has_name } else { listing.has_version } {
            outcome.settle(Status::SkippedExisting, format!("{place} has it"));
            return Ok(None);
        }
        let mut problems = Diagnostics::default();
        if placeholder {
            // It is sent with a person's token, since no job can be trusted with a new name.
            problems.ok(readme(&publication));
        } else {
            problems.ok(registry.check(&publication));
            let trust = &outcome.trusted_publishing;
            // A maintainer's dry run is about what the job would do.
            if trust.blocks() && !(self.dry_run && trust.is_outside_ci) {
                problems.push(SurveyError::Untrusted { id, message: trust.message.clone() });
            }
            outcome.command = Some(redact(&registry.describe(&publication, &listing)));
        }
        problems.into_warnings()?;
        Ok(Some(Upload { publication, registry, listing, after: Vec::new() }))
    }

    fn sort(&self, missing: &mut Vec<(Upload, Outcome)>) -> Result<()> {
        let packages: Vec<_> =
            missing.iter().map(|(upload, _)| upload.publication.package).collect();
        let turns = order::sort(self.workspace, &packages).inspect_err(|cycle| {
            for (_, outcome) in &mut *missing {
                outcome.settle(Status::Blocked, cycle.message_with_help());
            }
        })?;
        let mut ranks = vec![0; turns.len()];
        for (rank, turn) in turns.iter().enumerate() {
            ranks[turn.position] = rank;
            missing[turn.position].0.after = turn.after.iter().map(|at| ranks[*at]).collect();
        }
        let mut ranked: Vec<_> = ranks.into_iter().zip(missing.drain(..)).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        missing.extend(ranked.into_iter().map(|(_, entry)| entry));
        Ok(())
    }
}

/// What a placeholder says about itself.
pub(super) fn readme(publication: &Publication) -> Result<String> {
    let placeholder = &publication.settings.placeholder;
    if let Some(path) = &placeholder.readme_file {
        let source = publication.workspace.files.source(path, Limit::Manifest)?;
        return Ok(source.ok_or_else(|| SurveyError::NoReadme(path.to_string()))?.text().into());
    }
    Ok(placeholder.readme.clone().unwrap_or_else(|| {
        let name = publication.package.name();
        format!("# {name}\n\nThis version is empty. It holds the name until the first release.\n")
    }))
}

/// Problems as the message of a report.
pub(crate) fn in_words(problems: &Diagnostics) -> String {
    let messages: Vec<_> = problems.iter().map(ToString::to_string).collect();
    redact(&messages.join("\n"))
}
