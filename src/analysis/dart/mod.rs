//! What a Dart or Flutter package offers: its libraries, and the commands and routes of a program.

mod calls;
mod commands;
mod declaration;
mod items;
mod libraries;
mod member;
mod outsiders;
mod routes;
mod signature;
mod syntax;
#[cfg(test)]
mod tests;

use relative_path::RelativePath;

use self::calls::Program;
use self::items::Exports;
use self::libraries::{Files, Libraries};
use self::syntax::Parsed;
use super::sources::Sources;
use super::surface::{Item, Surface};
use crate::text::{Document, Format};

/// Every library that another package may import.
pub(super) fn api(sources: &Sources) -> Surface {
    let files = Files::read(sources, name(pubspec(sources).as_ref()));
    let libraries = Libraries::new(&files);
    let mut surface = Surface { blind_spots: libraries.blind_spots(), ..Surface::default() };
    for (file, library) in libraries.public() {
        let name = RelativePath::new("lib").relative(&file.path);
        let mut item = Item::new("library", &file.path, "");
        item.is_promised = file.unit.is_promised && !name.iter().any(|part| part.starts_with('_'));
        item.members =
            Exports::new(&libraries, library, &mut surface.blind_spots).scope(&file.path);
        surface.root.add(name, "library", item);
    }
    surface
}

/// The executables, their commands and flags, and the routes.
pub(super) fn interface(sources: &Sources) -> Surface {
    let paths = dart_files(sources, "bin").chain(dart_files(sources, "lib"));
    let files: Vec<_> = paths.map(|path| (path, sources.read(path).map(Parsed::new))).collect();
    let program = Program::read(&files);
    let mut surface = Surface::default();
    let pubspec = pubspec(sources);
    commands::add_executables(pubspec.as_ref(), &mut surface);
    if let Some(script) = dart_files(sources, "bin").next() {
        commands::add_command_line(&program, name(pubspec.as_ref()), script, &mut surface);
    }
    routes::add(&program, &mut surface);
    surface.blind_spots.extend(program.faults);
    surface
}

fn pubspec(sources: &Sources) -> Option<Document> {
    sources.document("pubspec.yaml", Format::Yaml)
}

fn name(pubspec: Option<&Document>) -> &str {
    pubspec.and_then(|pubspec| pubspec.root.get("name")?.as_str()).unwrap_or_default()
}

fn dart_files<'a>(sources: &'a Sources, folder: &'a str) -> impl Iterator<Item = &'a RelativePath> {
    sources.paths().filter(move |path| path.starts_with(folder) && path.extension() == Some("dart"))
}
