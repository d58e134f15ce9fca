//! What a release leaves to publish, for scripts that do it themselves.

use serde_json::{Value, json};

use crate::ecosystem::Ecosystem;
use crate::http::shown;
use crate::plan::Plan;

/// One entry for each released package that is neither private nor disabled.
pub(super) fn of(plan: &Plan) -> Vec<Value> {
    let publications = plan.releases().filter_map(|release| {
        let package = release.package;
        let settings = &package.settings()?.publish;
        let registry = settings.registry.as_deref();
        let trusted = settings.trusted();
        let mut trusted_publishing = json!(trusted.clone().unwrap_or_default());
        trusted_publishing["enabled"] = trusted.is_some().into();
        (settings.is_enabled() && !package.manifest.private).then(|| {
            json!({
                "package": package.id,
                "ecosystem": package.ecosystem(),
                "registry": registry.map_or_else(|| usual(package.ecosystem()).into(), shown),
                "version": release.next,
                "mode": settings.mode(),
                "trusted_publishing": trusted_publishing,
            })
        })
    });
    publications.collect()
}

fn usual(ecosystem: Ecosystem) -> &'static str {
    match ecosystem {
        Ecosystem::Cargo => "crates_io",
        Ecosystem::Npm => "npm",
        Ecosystem::Dart => "pub_dev",
        Ecosystem::Deno => "jsr",
        Ecosystem::Go => "go_proxy",
        Ecosystem::Python => "pypi",
    }
}
