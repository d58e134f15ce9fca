//! Which reader serves which package.

use super::sources::Sources;
use super::surface::Surface;
use super::{dart, javascript, rust};
use crate::config::ArtifactType;
use crate::ecosystem::Ecosystem;

pub(super) type Read = fn(&Sources) -> Surface;

struct Reader {
    ecosystem: Ecosystem,
    /// What a library exports.
    api: Read,
    /// The commands, flags, routes and tools of a program.
    interface: Read,
}

const READERS: &[Reader] = &[
    Reader { ecosystem: Ecosystem::Cargo, api: rust::api, interface: rust::interface },
    Reader {
        ecosystem: Ecosystem::Npm,
        api: javascript::npm_api,
        interface: javascript::interface,
    },
    Reader {
        ecosystem: Ecosystem::Deno,
        api: javascript::deno_api,
        interface: javascript::interface,
    },
    Reader { ecosystem: Ecosystem::Dart, api: dart::api, interface: dart::interface },
];

/// The readers of all that faces the users of this type of artifact. `None` for a language without any.
pub(super) fn of(ecosystem: Ecosystem, artifact: ArtifactType) -> Option<Vec<Read>> {
    let reader = READERS.iter().find(|reader| reader.ecosystem == ecosystem)?;
    Some(match artifact {
        ArtifactType::Library => vec![reader.api],
        ArtifactType::Mixed => vec![reader.api, reader.interface],
        _ => vec![reader.interface],
    })
}
