//! A changeset and its history, as data.

use std::collections::HashMap;

use relative_path::RelativePathBuf;
use serde::{Deserialize, Serialize};

use crate::changelog::{self, Mention};
use crate::config::Forge;
use crate::git::{Commit, Provenance};
use crate::version::{Bump, Version};
use crate::workspace::{Change, Workspace};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ChangesetSummary {
    pub(crate) path: RelativePathBuf,
    pub(crate) summary: Option<String>,
    pub(crate) details: Option<String>,
    pub(crate) targets: Vec<AimSummary>,
    pub(crate) context: Option<History>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct AimSummary {
    pub(crate) id: String,
    pub(crate) kind: String,
    pub(crate) bump: Option<Bump>,
    pub(crate) origin: String,
    pub(crate) evidence_refs: Vec<String>,
    pub(crate) change_type: Option<String>,
    pub(crate) version: Option<Version>,
    #[serde(default)]
    pub(crate) caused_by: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct History {
    pub(crate) provider: String,
    pub(crate) host: Option<String>,
    pub(crate) introduced: Option<Revision>,
    pub(crate) last_updated: Option<Revision>,
    #[serde(default)]
    pub(crate) capabilities: Capabilities,
    #[serde(default)]
    pub(crate) related_issues: Vec<Issue>,
}

/// Which facts a [`History`] can hold, so that a missing one is not taken for a "no".
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "these are the keys of monochange's JSON")]
pub(crate) struct Capabilities {
    commit_web_urls: bool,
    actor_profiles: bool,
    review_request_lookup: bool,
    related_issues: bool,
    issue_comments: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Issue {
    pub(crate) id: String,
    pub(crate) url: Option<String>,
    pub(crate) relationship: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Revision {
    pub(crate) actor: Actor,
    pub(crate) commit: CommitSummary,
    pub(crate) review_request: Option<Request>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Actor {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    login: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    pub(crate) display_name: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct CommitSummary {
    pub(crate) sha: String,
    pub(crate) short_sha: String,
    pub(crate) url: Option<String>,
    pub(crate) authored_at: String,
    pub(crate) committed_at: String,
    pub(crate) author_name: String,
    pub(crate) author_email: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Request {
    pub(crate) kind: String,
    pub(crate) id: String,
    pub(crate) url: Option<String>,
}

impl ChangesetSummary {
    pub(crate) fn new(
        workspace: &Workspace,
        change: &Change,
        provenance: &HashMap<RelativePathBuf, Provenance>,
    ) -> Self {
        let (changeset, forge) = (&change.changeset, workspace.config.forge.as_ref());
        let text = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        let targets = change.aims.iter().map(|aim| AimSummary {
            id: workspace.id(aim.target).into(),
            kind: aim.target.kind().into(),
            bump: Some(aim.bump),
            origin: "direct-change".into(),
            evidence_refs: Vec::new(),
            change_type: aim.change_type.as_ref().map(|change_type| change_type.name.clone()),
            version: aim.version.as_deref().cloned(),
            caused_by: aim.caused_by.iter().map(|source| workspace.id(*source).into()).collect(),
        });
        Self {
            path: changeset.path().into(),
            summary: text(changeset.body.summary()),
            details: text(changeset.body.details()),
            targets: targets.collect(),
            context: provenance.get(changeset.path()).map(|provenance| History {
                provider: forge
                    .map_or_else(|| "generic_git".into(), |forge| forge.provider.to_string()),
                host: forge.and_then(|forge| forge.host.clone()),
                capabilities: Capabilities {
                    commit_web_urls: forge.is_some(),
                    review_request_lookup: true,
                    related_issues: true,
                    actor_profiles: provenance.login.is_some(),
                    issue_comments: forge.is_some(),
                },
                related_issues: changelog::issues(provenance)
                    .map(|(number, mention)| Issue::new(number, mention, forge))
                    .collect(),
                introduced: Some(Revision::new(
                    &provenance.introduced,
                    provenance.pull_request,
                    provenance.login.as_deref(),
                    forge,
                )),
                last_updated: Some(Revision::new(
                    &provenance.last_updated,
                    provenance.last_updated.pull_request(),
                    None,
                    forge,
                )),
            }),
        }
    }
}

impl Issue {
    fn new(number: u64, mention: Mention, forge: Option<&Forge>) -> Self {
        let relationship = match mention {
            Mention::Closed => "closed_by_review_request",
            Mention::Related => "mentioned",
        };
        Self {
            id: format!("#{number}"),
            url: forge.map(|forge| forge.issue_url(number)),
            relationship: relationship.into(),
        }
    }
}

impl Revision {
    fn new(
        commit: &Commit,
        request: Option<u64>,
        login: Option<&str>,
        forge: Option<&Forge>,
    ) -> Self {
        Self {
            actor: Actor {
                login: login.map(Into::into),
                url: forge.zip(login).map(|(forge, login)| forge.user_url(login)),
                display_name: Some(commit.author_name.clone()),
            },
            commit: CommitSummary {
                sha: commit.sha.clone(),
                short_sha: commit.short_sha().into(),
                url: forge.map(|forge| forge.commit_url(&commit.sha)),
                authored_at: commit.authored_at.to_string(),
                committed_at: commit.committed_at.to_string(),
                author_name: commit.author_name.clone(),
                author_email: commit.author_email.clone(),
            },
            review_request: request.map(|number| Request {
                kind: forge.map_or("pull_request", Forge::request_kind).into(),
                id: format!("#{number}"),
                url: forge.map(|forge| forge.request_url(number)),
            }),
        }
    }
}
