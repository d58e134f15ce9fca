//! The steps of a job that publish, and which packages they take, as far as their text shows.

use relative_path::{RelativePath, RelativePathBuf};

use super::workflow::{Job, from_top, is_computed};
use crate::config::PublishMode;
use crate::ecosystem::Ecosystem;
use crate::text::Node;
use crate::workspace::{Package, Workspace};

/// The ecosystem whose own client publishes, or `None` for `mc`.
type Client = Option<Ecosystem>;

const COMMANDS: &[(&[&str], &[&str], Client)] = &[
    (&["mc", "monochange"], &["publish", "publish-packages", "step:publish-packages"], None),
    (&["cargo"], &["publish"], Some(Ecosystem::Cargo)),
    (&["deno", "jsr"], &["publish"], Some(Ecosystem::Deno)),
    (&["npm", "pnpm", "yarn", "bun"], &["publish"], Some(Ecosystem::Npm)),
    (&["dart", "flutter"], &["publish"], Some(Ecosystem::Dart)),
    (&["uv", "poetry", "twine"], &["publish", "upload"], Some(Ecosystem::Python)),
];

const ACTIONS: &[(&str, Ecosystem)] = &[
    ("dart-lang/setup-dart/.github/workflows/publish.yml@", Ecosystem::Dart),
    ("pypa/gh-action-pypi-publish@", Ecosystem::Python),
];

/// Flags that choose packages in ways that are not followed here.
const SELECTORS: &[&str] = &[
    "--workspace",
    "--workspaces",
    "-w",
    "-ws",
    "--recursive",
    "-r",
    "--filter",
    "-F",
    "--manifest-path",
    "--directory",
    "--dir",
    "--cwd",
    "--prefix",
    "--config",
    "-C",
    "workspace",
    "workspaces",
];

pub(super) struct Upload {
    pub(super) job: Job,
    /// The step, or the job if it calls a workflow.
    pub(super) node: Node,
    pub(super) client: Client,
    pub(super) aim: Aim,
}

pub(super) enum Aim {
    Packages(Vec<String>),
    /// The package in this folder, from the workspace root.
    Folder(RelativePathBuf),
    /// Any package of the client's ecosystem.
    Any,
    /// Whatever an expression or a variable says at run time.
    Computed,
}

pub(super) fn of(workspace: &Workspace, job: &Job) -> Vec<Upload> {
    let mut uploads = Vec::new();
    for node in job.steps().iter().chain([&job.node]) {
        let mut add = |client, aim| {
            uploads.push(Upload { job: job.clone(), node: node.clone(), client, aim });
        };
        let here = || match working_directory(job, node) {
            folder if is_computed(folder) => Aim::Computed,
            folder => Aim::Folder(from_top(workspace, folder)),
        };
        let text = |key| node.get(key).and_then(Node::as_str).unwrap_or_default();
        for (_, ecosystem) in ACTIONS.iter().filter(|(name, _)| text("uses").starts_with(name)) {
            add(Some(*ecosystem), here());
        }
        let script = text("run").replace("\\\n", " ");
        let mut has_moved = false;
        for line in script.lines().flat_map(|line| line.split([';', '&', '|'])) {
            let words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
            let words: Vec<_> =
                words.map(|word| word.trim_matches(['"', '\'', '(', ')'])).collect();
            has_moved |= matches!(words.first(), Some(&("cd" | "pushd")));
            if let Some((client, arguments)) = publishing(&words) {
                let chosen = chosen(client, arguments);
                add(client, chosen.unwrap_or_else(|| if has_moved { Aim::Any } else { here() }));
            }
        }
    }
    uploads
}

/// The client that `words` start in order to publish, and its arguments.
fn publishing<'a>(words: &'a [&'a str]) -> Option<(Client, &'a [&'a str])> {
    if words.contains(&"--dry-run") || words.first() == Some(&"echo") {
        return None;
    }
    COMMANDS.iter().find_map(|(programs, verbs, client)| {
        let start = words.iter().position(|word| programs.contains(word))?;
        let arguments = &words[start + 1..];
        arguments.iter().any(|word| verbs.contains(word)).then_some((*client, arguments))
    })
}

/// What `arguments` aim at, unless they leave that to the working directory.
fn chosen(client: Client, arguments: &[&str]) -> Option<Aim> {
    let words: Vec<_> = arguments.iter().flat_map(|word| word.splitn(2, '=')).collect();
    let flags = words.windows(2).filter(|pair| matches!(pair[0], "-p" | "--package" | "--group"));
    let names: Vec<_> = flags.map(|pair| pair[1].to_owned()).collect();
    if names.iter().any(|name| name.contains('$')) {
        return Some(Aim::Computed);
    }
    if !names.is_empty() && matches!(client, None | Some(Ecosystem::Cargo)) {
        return Some(Aim::Packages(names));
    }
    // A word right after the verb is a folder or an archive.
    let has_operand =
        words.windows(2).any(|pair| pair[0] == "publish" && !pair[1].starts_with('-'));
    let selects = has_operand || words.iter().any(|word| SELECTORS.contains(word));
    let is_variable = words.iter().any(|word| word.contains('$'));
    (client.is_none() || selects).then_some(if is_variable { Aim::Computed } else { Aim::Any })
}

fn working_directory<'a>(job: &'a Job, node: &'a Node) -> &'a str {
    const KEY: &str = "working-directory";
    let default = |node: &'a Node| node.at(&["defaults", "run", KEY]);
    let given = node.get(KEY).or(node.at(&["with", KEY]));
    let folder = given.or(default(&job.node)).or(default(&job.document.root));
    folder.and_then(Node::as_str).map_or("", |folder| job.resolve(folder))
}

impl Upload {
    /// Whether this step may publish `package`.
    pub(super) fn takes(&self, workspace: &Workspace, package: &Package) -> bool {
        let is_builtin =
            package.settings().is_some_and(|own| own.publish.mode() == PublishMode::Builtin);
        if !self.client.map_or(is_builtin, |ecosystem| ecosystem == package.ecosystem()) {
            return false;
        }
        let group = package.group.map(|group| workspace[group].id.as_str());
        match &self.aim {
            Aim::Packages(names) => names.iter().any(|name| {
                [Some(package.id()), Some(package.name()), group].contains(&Some(name.as_str()))
            }),
            Aim::Folder(folder) => *folder == package.manifest.folder || serves(folder, package),
            Aim::Any | Aim::Computed => true,
        }
    }
}

/// Whether the client of `package` publishes the members when it runs in `folder`, above them.
fn serves(folder: &RelativePath, package: &Package) -> bool {
    match package.ecosystem() {
        Ecosystem::Cargo | Ecosystem::Deno => folder == package.manifest.workspace_root,
        // It uploads whatever an earlier step has built.
        Ecosystem::Python => package.manifest.folder.starts_with(folder),
        _ => false,
    }
}
