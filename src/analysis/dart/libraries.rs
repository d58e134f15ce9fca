//! A package's libraries, and the names that each one exports.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use relative_path::{RelativePath, RelativePathBuf};

use super::declaration::{Declaration, Directive, Reference, Type, Unit};
use super::syntax::Parsed;
use crate::analysis::sources::Sources;

pub(super) struct File {
    pub(super) path: RelativePathBuf,
    pub(super) unit: Unit,
    /// The blind spot that it is, if it could not be read in full.
    pub(super) fault: Option<String>,
}

/// The Dart files of `lib/`.
pub(super) struct Files {
    package: String,
    by_path: BTreeMap<RelativePathBuf, File>,
}

/// A declaration, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub(super) library: &'a RelativePath,
    pub(super) file: &'a File,
    pub(super) declaration: &'a Declaration,
}

/// A file and its parts.
#[derive(Default)]
pub(super) struct Library<'a> {
    /// Private names too. A getter and its setter share one.
    own: HashMap<&'a str, Vec<Declared<'a>>>,
    /// The whole of a foreign library goes by its [address](is_address).
    pub(super) exported: BTreeMap<&'a str, BTreeSet<Origin<'a>>>,
    /// Whether it may export more than those.
    pub(super) unseen: bool,
    blind_spots: Vec<String>,
}

/// One way by which a library comes to export a name.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) struct Origin<'a> {
    /// `None` where a `show` is all that tells of the name.
    library: Option<&'a RelativePath>,
    pub(super) is_promised: bool,
}

/// What a library turns out to export: a name, or else something out of sight.
type Finding<'a> = (&'a RelativePath, Option<(&'a str, Origin<'a>)>);

pub(super) struct Libraries<'a> {
    files: &'a Files,
    by_path: BTreeMap<&'a RelativePath, Library<'a>>,
}

impl Files {
    pub(super) fn read(sources: &Sources, package: &str) -> Self {
        let read = |path: &RelativePath| {
            let (unit, fault) = match sources.read(path).map(Parsed::new) {
                Some(parsed) => (Unit::read(parsed.root()), parsed.fault()),
                None => (Unit::default(), Some(format!("what `{path}` declares is unknown"))),
            };
            (path.into(), File { path: path.into(), unit, fault })
        };
        let by_path = super::dart_files(sources, "lib").map(read).collect();
        Self { package: package.into(), by_path }
    }

    /// The path of `uri` in `lib/`, if it names this package.
    fn own<'u>(&self, uri: &'u str) -> Option<&'u str> {
        uri.strip_prefix("package:")?.strip_prefix(&self.package)?.strip_prefix('/')
    }

    /// The file that `uri` stands for in `from`, or else why it is out of sight.
    fn at(&self, from: &RelativePath, uri: &str) -> Result<&File, String> {
        let path = match self.own(uri) {
            Some(rest) => RelativePath::new("lib").join_normalized(rest),
            None if is_address(uri) => return Err(format!("`{from}` exports from `{uri}`")),
            None => from.join("..").join_normalized(uri),
        };
        let missing = || format!("`{from}` needs `{path}`, which is missing and may be generated");
        self.by_path.get(&path).ok_or_else(missing)
    }
}

impl<'a> Library<'a> {
    fn gather(files: &'a Files, head: &'a File) -> Self {
        let mut library = Self::default();
        let (mut pending, mut seen) = (vec![head], HashSet::new());
        while let Some(file) = pending.pop() {
            if !seen.insert(&file.path) {
                continue;
            }
            library.blind_spots.extend(file.fault.clone());
            for declaration in &file.unit.declarations {
                let declared = Declared { library: &head.path, file, declaration };
                library.own.entry(declaration.name()).or_default().push(declared);
            }
            for part in &file.unit.parts {
                match files.at(&file.path, part) {
                    Ok(part) => pending.push(part),
                    Err(why) => library.blind_spots.push(why),
                }
            }
        }
        library
    }
}

impl<'a> Libraries<'a> {
    pub(super) fn new(files: &'a Files) -> Self {
        let mut by_path = BTreeMap::new();
        let mut exporters: HashMap<&RelativePath, Vec<_>> = HashMap::new();
        let mut findings = Vec::new();
        for head in files.by_path.values().filter(|file| !file.unit.is_part) {
            let (path, mut library) = (head.path.as_relative_path(), Library::gather(files, head));
            let origin = Origin { library: Some(path), is_promised: head.unit.is_promised };
            let public = library.own.keys().filter(|name| !name.starts_with('_'));
            findings.extend(public.map(|name| (path, Some((*name, origin)))));
            findings.extend(library.blind_spots.first().map(|_| (path, None)));
            for export in &head.unit.exports {
                match files.at(path, &export.uri) {
                    Ok(file) => exporters.entry(&file.path).or_default().push((path, export)),
                    Err(why) => {
                        library.blind_spots.push(why);
                        findings.extend(out_of_sight(path, export));
                        let uri = export.uri.as_str();
                        if is_address(uri) && files.own(uri).is_none() && export.passes(uri) {
                            let origin = Origin { library: None, is_promised: export.is_promised };
                            findings.push((path, Some((uri, origin))));
                        }
                    }
                }
            }
            by_path.insert(path, library);
        }
        // Each finding travels along each export once, so a cycle ends by itself.
        while let Some((path, found)) = findings.pop() {
            let Some(library) = by_path.get_mut(path) else { continue };
            let is_new = match found {
                None => !std::mem::replace(&mut library.unseen, true),
                Some((name, origin)) => {
                    let is_hidden = origin.library != Some(path) && library.own.contains_key(name);
                    !is_hidden && library.exported.entry(name).or_default().insert(origin)
                }
            };
            for &(exporter, export) in exporters.get(path).filter(|_| is_new).into_iter().flatten()
            {
                match found {
                    None => findings.extend(out_of_sight(exporter, export)),
                    Some((name, mut origin)) if export.passes(name) => {
                        origin.is_promised &= export.is_promised;
                        findings.push((exporter, Some((name, origin))));
                    }
                    Some(_) => {}
                }
            }
        }
        Self { files, by_path }
    }

    /// Those that other packages may import.
    pub(super) fn public(&self) -> impl Iterator<Item = (&'a File, &Library<'a>)> {
        let public = self.by_path.iter().filter(|(path, _)| !path.starts_with("lib/src"));
        public.map(|(path, library)| (&self.files.by_path[*path], library))
    }

    /// Those of the public libraries, and of all that they export from.
    pub(super) fn blind_spots(&self) -> BTreeSet<String> {
        let mut pending: Vec<_> = self.public().map(|(file, _)| file).collect();
        let mut seen = HashSet::new();
        while let Some(file) = pending.pop() {
            if seen.insert(file.path.as_relative_path()) {
                let exports = file.unit.exports.iter();
                pending.extend(exports.filter_map(|it| self.files.at(&file.path, &it.uri).ok()));
            }
        }
        let libraries = seen.into_iter().filter_map(|path| self.by_path.get(path));
        libraries.flat_map(|library| library.blind_spots.clone()).collect()
    }

    /// What declares `name` in each library that it comes from, or `None` where that was not
    /// understood. A conditional export gives a name several.
    pub(super) fn definitions<'b>(
        &'b self,
        name: &str,
        origins: impl IntoIterator<Item = &'b Origin<'a>>,
    ) -> Vec<Option<&'b [Declared<'a>]>> {
        let homes: BTreeSet<_> = origins.into_iter().filter_map(|it| it.library).collect();
        let definition = |home| {
            let found = self.by_path.get(home)?.own.get(name)?.as_slice();
            found.iter().all(|declared| declared.file.fault.is_none()).then_some(found)
        };
        homes.into_iter().map(definition).collect()
    }

    /// The definition of `name`, if it has only one.
    pub(super) fn declarations<'b>(
        &'b self,
        name: &str,
        origins: impl IntoIterator<Item = &'b Origin<'a>>,
    ) -> Option<&'b [Declared<'a>]> {
        let [only] = self.definitions(name, origins)[..] else { return None };
        only
    }

    /// Whether every declaration of `name` is promised, and none is a guess of the parser's.
    pub(super) fn is_promised(&self, name: &str, origins: &BTreeSet<Origin>) -> bool {
        let homes = origins.iter().filter_map(|origin| self.by_path.get(origin.library?));
        let mut declared = homes.filter_map(|home| home.own.get(name)).flatten();
        declared.all(|it| it.file.fault.is_none() && it.declaration.is_promised())
    }

    /// The type of this package that `reference` means in `library`, with typedefs followed.
    pub(super) fn resolve(
        &self,
        mut library: &'a RelativePath,
        mut reference: &'a Reference,
    ) -> Option<(Declared<'a>, &'a Type)> {
        let mut aliases = HashSet::new();
        loop {
            let declared = self.look_up(library, reference)?;
            let Declaration::Type(found) = declared.declaration else { return None };
            if found.kind != "typedef" {
                return Some((declared, found));
            }
            (library, reference) = (declared.library, found.subject.as_ref()?);
            aliases.insert((library, &found.name)).then_some(())?;
        }
    }

    fn look_up(&self, path: &'a RelativePath, reference: &Reference) -> Option<Declared<'a>> {
        let name = reference.name.as_str();
        let origins =
            if reference.prefix.is_none() && self.by_path.get(path)?.own.contains_key(name) {
                vec![Origin { library: Some(path), is_promised: true }]
            } else {
                let imports = self.files.by_path.get(path)?.unit.imports.iter();
                imports
                    .filter(|import| import.prefix == reference.prefix && import.passes(name))
                    .filter_map(|import| self.files.at(path, &import.uri).ok())
                    .filter_map(|file| {
                        self.by_path.get(file.path.as_relative_path())?.exported.get(name)
                    })
                    .flatten()
                    .copied()
                    .collect()
            };
        self.declarations(name, &origins)?.first().copied()
    }
}

/// Whether `text` is such as `dart:io`, and so neither a path nor a name.
pub(super) fn is_address(text: &str) -> bool {
    text.contains(':')
}

/// What `library` gains by an export of something that may hold any name.
fn out_of_sight<'a>(library: &'a RelativePath, export: &'a Directive) -> Vec<Finding<'a>> {
    let Some(shown) = &export.shown else { return vec![(library, None)] };
    let origin = Origin { library: None, is_promised: export.is_promised };
    let names = shown.iter().filter(|name| export.passes(name));
    names.map(|name| (library, Some((name.as_str(), origin)))).collect()
}
