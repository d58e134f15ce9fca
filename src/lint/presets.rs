//! Named sets of rules.

use super::Level;
use crate::text::Literal;

#[derive(Debug)]
pub(crate) struct Preset {
    pub(crate) id: &'static str,
    pub(crate) summary: &'static str,
    /// Rule names within the preset's own family.
    errors: &'static [&'static str],
    warnings: &'static [&'static str],
    /// Rule name, option and value, as TOML would write a boolean, a number or a bare word.
    options: &'static [(&'static str, &'static str, &'static str)],
}

pub(crate) const PRESETS: &[Preset] = &[
    Preset {
        id: "cargo/baseline",
        summary: "Warns of what can spoil a publish, and leaves style alone",
        errors: &[],
        warnings: &[
            "internal-dependency-workspace",
            "publishable-dependencies",
            "required-package-fields",
            "unlisted-package-private",
        ],
        options: &[],
    },
    Preset {
        id: "cargo/recommended",
        summary: "Fails on what can spoil a publish, and warns of style",
        errors: &[
            "internal-dependency-workspace",
            "publishable-dependencies",
            "required-package-fields",
        ],
        warnings: &["dependency-field-order", "sorted-dependencies", "unlisted-package-private"],
        options: &[],
    },
    Preset {
        id: "cargo/strict",
        summary: "Fails on style too",
        errors: &[
            "dependency-field-order",
            "internal-dependency-workspace",
            "publishable-dependencies",
            "required-package-fields",
            "sorted-dependencies",
        ],
        warnings: &["unlisted-package-private"],
        options: &[],
    },
    Preset {
        id: "npm/baseline",
        summary: "Warns of what can spoil a publish, and leaves style alone",
        errors: &[],
        warnings: &[
            "no-duplicate-dependencies",
            "required-package-fields",
            "root-no-prod-deps",
            "unlisted-package-private",
        ],
        options: &[],
    },
    Preset {
        id: "npm/recommended",
        summary: "Fails on what can spoil a publish, and warns of style",
        errors: &[
            "no-duplicate-dependencies",
            "required-package-fields",
            "root-no-prod-deps",
            "workspace-protocol",
        ],
        warnings: &["sorted-dependencies", "unlisted-package-private"],
        options: &[],
    },
    Preset {
        id: "npm/strict",
        summary: "Fails on style too",
        errors: &[
            "no-duplicate-dependencies",
            "required-package-fields",
            "root-no-prod-deps",
            "sorted-dependencies",
            "workspace-protocol",
        ],
        warnings: &["unlisted-package-private"],
        options: &[],
    },
    Preset {
        id: "dart/baseline",
        summary: "Warns of what can spoil a publish, and leaves style alone",
        errors: &[],
        warnings: &[
            "no-git-dependencies-in-published-packages",
            "required-package-fields",
            "sdk-constraint-present",
            "unlisted-package-private",
        ],
        options: &[],
    },
    Preset {
        id: "dart/recommended",
        summary: "Fails on what can spoil a publish, and warns of style",
        errors: &[
            "no-git-dependencies-in-published-packages",
            "required-package-fields",
            "sdk-constraint-present",
            "unlisted-package-private",
        ],
        warnings: &["dependency-sorted"],
        options: &[],
    },
    Preset {
        id: "dart/strict",
        summary: "Fails on style too, and wants a modern SDK and path dependencies",
        errors: &[
            "assets-sorted",
            "dependency-sorted",
            "flutter-package-metadata-consistent",
            "internal-path-dependency-policy",
            "no-git-dependencies-in-published-packages",
            "no-unexpected-dependency-overrides",
            "required-package-fields",
            "sdk-constraint-modern",
            "sdk-constraint-present",
            "unlisted-package-private",
            "workspace-internal-version-consistency",
        ],
        warnings: &[],
        options: &[("internal-path-dependency-policy", "mode", "path")],
    },
    Preset {
        id: "changesets/recommended",
        summary: "Wants each changeset to open with one heading, and to say nothing twice",
        errors: &["prefer-inline", "summary", "summary-description"],
        warnings: &[],
        options: &[("summary", "required", "true"), ("summary", "heading_level", "1")],
    },
];

/// One rule of a preset.
pub(crate) struct Member {
    pub(crate) id: String,
    pub(crate) level: Level,
    pub(crate) options: Vec<(&'static str, Literal)>,
}

impl Preset {
    pub(crate) fn find(id: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.id == id)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = Member> {
        let family = self.id.split('/').next().unwrap_or_default();
        let errors = self.errors.iter().map(|name| (name, Level::Error));
        errors.chain(self.warnings.iter().map(|name| (name, Level::Warning))).map(
            move |(name, level)| {
                let options = self.options.iter().filter(|(rule, ..)| rule == name);
                let options = options.map(|(_, option, value)| {
                    (*option, value.parse().map_or_else(|_| (*value).into(), Literal::Bool))
                });
                Member { id: format!("{family}/{name}"), level, options: options.collect() }
            },
        )
    }
}
