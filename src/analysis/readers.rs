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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::analysis::testing::differences;
    use crate::seeded::{cases, damaged};

    const RUST: &[&str] = &["pub use self::m::{*, T as U}; pub mod m { pub use super::*;\n\
        pub trait T<A = u8>: Sized { fn f(&self, a: &[A; 2]) -> Self; } pub type L = Vec<U>; }\n\
        #[derive(Parser)] pub struct S { #[arg(short, long = \"é\")] pub a: Option<u8> }\n\
        impl m::T for S {} #[cfg(unix)] pub enum E { A(S) = 1 } fn main() { r.route(\"/a\", get(f)); }"];
    const SCRIPT: &[&str] = &[
        "export * from './index'; export { f as g }; export default class A<T> extends A { \
        m(a?: T, ...b: 'é'[]): void {} }\nexport function f({ a }: I) {} export interface I { a: I | 1 }\n\
        export namespace N { export enum E { A } } exports.x = f; app.get('/a', f); p.command('b <c>').option('-d');",
    ];
    const DART: &[&str] = &["export 'a.dart' show A hide f; part 'a.dart';\n\
        sealed class A<T> extends A with M { A.n(this.a, {required T b}); T get c => r'é'; }\n\
        enum E { a } typedef F = void Function([int]); void main() { p.addFlag('d', abbr: 'd'); GoRoute(path: '/a'); }"];

    /// Whatever the damage, a file does not differ from itself.
    fn read(
        ecosystem: Ecosystem,
        manifest: (&str, &str),
        paths: [&str; 2],
        sound: &str,
        text: &str,
    ) {
        let [old, new] = [sound, text].map(|text| [manifest, (paths[0], text), (paths[1], text)]);
        for read in of(ecosystem, ArtifactType::Mixed).unwrap() {
            differences(read, &old, &new);
            assert_eq!(differences(read, &new, &new), [""; 0]);
        }
    }

    proptest! {
        #![proptest_config(cases(40))]

        #[test]
        fn damaged_rust_is_read(text in damaged(RUST)) {
            let manifest = ("Cargo.toml", "[package]\nname = 'a'\nedition = '2021'");
            read(Ecosystem::Cargo, manifest, ["src/lib.rs", "src/main.rs"], RUST[0], &text);
        }

        #[test]
        fn damaged_typescript_is_read(text in damaged(SCRIPT)) {
            let manifest = ("package.json", r#"{"exports": "./index.ts", "bin": "cli.ts"}"#);
            read(Ecosystem::Npm, manifest, ["index.ts", "cli.ts"], SCRIPT[0], &text);
        }

        #[test]
        fn damaged_dart_is_read(text in damaged(DART)) {
            read(Ecosystem::Dart, ("pubspec.yaml", "name: a"), ["lib/a.dart", "bin/a.dart"], DART[0], &text);
        }
    }
}
