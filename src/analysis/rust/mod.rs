//! The surface of a Rust package, read with `syn` and without expanding a macro.
//!
//! [`files`] and [`declarations`] build a [`tree`], in which [`names`] resolves paths. From there
//! [`exports`] describes a library, and [`program`] a binary.

mod attributes;
mod clap_builder;
mod clap_derive;
mod clap_options;
mod data;
mod declarations;
mod exports;
mod files;
mod impls;
mod library;
mod macros;
mod manifest;
mod names;
mod program;
mod routes;
mod signatures;
#[cfg(test)]
mod tests;
mod traits;
mod tree;
mod types;

use self::manifest::Manifest;
use super::sources::Sources;
use super::surface::Surface;

/// What other crates can use of the library.
pub(super) fn api(sources: &Sources) -> Surface {
    let manifest = Manifest::read(sources);
    let mut surface = Surface::default();
    if let Some(root) = manifest.library(sources) {
        surface = exports::surface(&files::load(sources, &manifest, &root));
        manifest.add_library_name(&mut surface.root);
        manifest.add_features(&mut surface.root);
    }
    surface.root.unseen |= manifest.is_unreadable(sources);
    surface
}

/// What users of the binaries can type or request.
pub(super) fn interface(sources: &Sources) -> Surface {
    let manifest = Manifest::read(sources);
    let mut surface = program::surface(sources, &manifest);
    surface.root.unseen |= manifest.is_unreadable(sources);
    surface
}
