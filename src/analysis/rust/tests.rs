//! In the expectations, `+` is an addition, `?` a possible break and `!` a certain one.

use std::fmt::Write;

use super::{api, interface};
use crate::analysis::testing::{Texts, differences, sources};

const MANIFEST: (&str, &str) = ("Cargo.toml", "[package]\nname = 'app'\nedition = '2021'");

/// Each case is a root file before, the same after, and the differences.
fn check(file: &str, cases: &[(&str, &str, &[&str])]) {
    let read = if file == "src/lib.rs" { api } else { interface };
    let mut wrong = String::new();
    for (old, new, expected) in cases {
        let found = differences(read, &[MANIFEST, (file, old)], &[MANIFEST, (file, new)]);
        if found != *expected {
            writeln!(wrong, "{old}\n{new}\n  gives {found:?}, not {expected:?}").unwrap();
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

fn library(cases: &[(&str, &str, &[&str])]) {
    check("src/lib.rs", cases);
}

fn names(files: Texts) -> Vec<String> {
    let keys = api(&sources(files)).root.items.into_keys();
    keys.filter(|key| key.namespace != "target").map(|key| key.name).collect()
}

#[test]
fn a_move_behind_a_re_export_is_no_change() {
    let old = "pub struct S; impl S { pub fn f(x: S) {} }";
    let moves = [
        "mod a { pub struct S; } pub use a::S; impl a::S { pub fn f(x: Self) {} }",
        "mod a { pub struct T; impl T { pub fn f(x: T) {} } } pub use self::a::{T as S};",
        "mod a { pub use super::b::*; pub use crate::*; } mod b { pub struct S; pub use crate::a::*; }
         pub use a::*; type A = S; const _: () = { impl A { pub fn f(x: A) {} } };",
        "mod a { pub mod b { pub struct S; } } use a::*; pub use b::*;
         fn g() { impl crate::S { pub fn f(x: S) {} } }",
        "mod a { pub struct T; impl T { pub fn f(x: T) {} } } pub type S = a::T;",
        "extern crate self as me; mod a { pub struct S; impl me::S { pub fn f(x: S) {} } } pub use a::S;",
    ];
    library(&moves.map(|new| (old, new, &[][..])));
}

#[test]
fn a_value_may_stand_in_for_a_function_or_a_constructor() {
    library(&[
        ("pub fn f(x: u8) {}", "fn g(x: u8) {} pub const f: fn(u8) = g;", &[]),
        ("pub fn f(x: u8) {}", "pub const f: u8 = 0;", &["!f"]),
        ("pub struct S;", "pub struct S { x: u8 } pub const S: S = S { x: 0 };", &["?S", "+S"]),
        ("pub struct S;", "pub struct S { x: u8 }", &["!S"]),
    ]);
}

#[test]
fn another_spelling_is_no_change() {
    library(&[
        (
            "pub fn f<'a, T: A + B>(x: &'a T) {}",
            "pub fn f<U>(y: &U) -> () where U: B, U: A {}",
            &[],
        ),
        (
            "use std::io; pub fn f() -> io::Result<u8> {}",
            "pub fn f() -> Result<u8, std::io::Error> {}",
            &[],
        ),
        ("pub fn f(x: Vec<u8>) {}", "type B<T = u8> = alloc::vec::Vec<T>; pub fn f(x: B) {}", &[]),
        ("pub async fn f() -> u8 {}", "pub fn f() -> impl Future<Output = u8> {}", &[]),
        (
            "#[derive(Clone)] pub struct S<T>(T);",
            "pub struct S<T>(T); impl<U: Clone> Clone for S<U> {}",
            &[],
        ),
        ("pub struct S; struct P; impl From<P> for S {}", "pub struct S;", &[]),
        ("pub mod m { pub fn f() {} }", "pub use other::m;", &[]),
        ("", "#[cfg(test)] pub fn f() {} mod m { pub fn g() {} } pub(crate) fn h() {}", &[]),
        ("pub fn f() {}", "#[doc(hidden)] pub fn f() {}", &[]),
    ]);
}

#[test]
fn what_is_promised_and_gone_is_a_certain_break() {
    library(&[
        ("pub fn f() {}", "fn f() {}", &["!f"]),
        ("pub use other::T;", "", &["!T"]),
        ("mod m { #[macro_export] macro_rules! a { () => {} } }", "", &["!a"]),
        (
            "#[proc_macro_derive(A)] pub fn a() {}",
            "#[proc_macro_derive(B)] pub fn a() {}",
            &["!A", "+B"],
        ),
        ("pub enum E { A } pub use E::*;", "pub enum E { A }", &["!A"]),
        ("pub struct S { pub a: u8, b: u8 }", "pub struct S { b: u8 }", &["!S.a"]),
        ("pub struct S; impl S { pub fn f() {} }", "pub struct S;", &["!S::f"]),
        ("#[derive(Clone)] pub struct S;", "pub struct S;", &["!S: Clone"]),
        ("pub trait T {} impl T for u8 {}", "pub trait T {}", &["!T for u8"]),
        (
            "#[doc(hidden)] pub fn f() {} #[cfg(feature = \"unstable\")] pub fn g() {}",
            "",
            &["?f", "?g"],
        ),
    ]);
}

#[test]
fn signatures_break_only_where_no_caller_could_be_spared() {
    library(&[
        ("pub fn f(a: u8) {}", "pub fn f(a: u8, b: u8) {}", &["!f"]),
        ("pub fn f(a: Option<u8>) {}", "pub fn f(a: Option<u16>) {}", &["!f"]),
        ("pub const fn f() {}", "pub fn f() {}", &["!f"]),
        ("pub fn f() {}", "pub unsafe fn f() {}", &["!f"]),
        ("pub fn f() {}", "pub async fn f() {}", &["!f"]),
        ("pub unsafe fn f() {}", "pub const fn f() {}", &["+f"]),
        ("pub fn f(a: &String) {}", "pub fn f(a: &str) {}", &["?f"]),
        ("pub fn f(a: &'static str) {}", "pub fn f(a: &str) {}", &["?f"]),
        ("pub fn f(a: u8) {}", "pub fn f(a: impl Into<u8>) {}", &["?f"]),
        ("pub fn f(a: i32) {}", "pub fn f(a: std::ffi::c_int) {}", &["?f"]),
        ("pub fn f<T: Clone>() {}", "pub fn f<T>() {}", &["+f"]),
        ("pub fn f<T>() {}", "pub fn f<T: Clone>() {}", &["?f"]),
        ("pub fn f() {}", "#[cfg(unix)] pub fn f() {}", &["?f"]),
        ("pub struct S<T>(T);", "pub struct S<T, U = u8>(T, U);", &["+S"]),
        ("pub struct S<T>(T);", "pub struct S<T, U>(T, U);", &["!S"]),
    ]);
}

#[test]
fn additions_break_those_who_had_to_name_everything() {
    library(&[
        ("pub enum E { A }", "pub enum E { A, B }", &["!E::B"]),
        ("#[non_exhaustive] pub enum E { A }", "#[non_exhaustive] pub enum E { A, B }", &["+E::B"]),
        (
            "pub enum E { #[doc(hidden)] X }",
            "#[non_exhaustive] pub enum E { B }",
            &["+E::B", "?E::X"],
        ),
        ("pub enum E { A }", "#[non_exhaustive] pub enum E { A }", &["!E"]),
        ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, pub b: u8 }", &["!S.b"]),
        ("pub struct S { pub a: u8 }", "pub struct S { pub a: u8, b: u8 }", &["!S"]),
        ("pub struct S { a: u8 }", "pub struct S { a: u8, pub b: u8 }", &["+S.b"]),
        ("pub trait T {}", "pub trait T { fn f(); fn g() {} }", &["!T::f", "+T::g"]),
        ("pub trait T { fn f() {} }", "pub trait T { fn f(); }", &["!T::f"]),
        (
            "mod p { pub trait S {} } pub trait T: p::S {}",
            "mod p { pub trait S {} } pub trait T: p::S { fn f(); }",
            &["+T::f"],
        ),
    ]);
}

#[test]
fn what_something_else_may_supply_is_not_certainly_gone() {
    let method = "pub struct S; impl S { pub fn f(&self) {} }";
    let from = "pub struct S; impl From<u8> for S {}";
    library(&[
        ("pub fn f() {}", "pub use other::*;", &["?f", "+other::*"]),
        ("pub use other::*;", "", &["?other::*"]),
        ("pub use other::*;", "mod m { use other as o; pub use o::*; } pub use m::*;", &[]),
        ("pub fn f() {}", "other::make!();", &["?f"]),
        ("pub fn f() {}", "#[other::make] fn g() {}", &["?f"]),
        ("pub fn f() {}", "pub fn (", &["?f"]),
        (
            "pub fn f() {} pub fn g() {}",
            "macro_rules! m { ($n:ident) => { pub fn $n() {} } } m!(f);",
            &["?f", "!g"],
        ),
        (method, "pub struct S; mod m { other::make!(crate::S); }", &["?S::f"]),
        (method, "pub struct S; mod m { other::make!(u8); }", &["!S::f"]),
        (method, "pub struct S; mod m { include!(\"made.rs\"); }", &["?S::f"]),
        (method, "pub struct S; mod missing;", &["?S::f"]),
        (method, "pub struct S; impl std::ops::Deref for S {}", &["+S: Deref", "?S::f"]),
        (
            method,
            "pub struct S; pub trait T { fn f(&self) {} } impl<A> T for A {}",
            &["?S::f", "+T"],
        ),
        (
            from,
            "pub struct S; impl<T: Into<u8>> From<T> for S {}",
            &["+S: From<T1>", "?S: From<u8>"],
        ),
        (from, "pub struct S; impl From<u16> for S {}", &["+S: From<u16>", "!S: From<u8>"]),
        ("pub struct S; unsafe impl Send for S {}", "pub struct S;", &["?S: Send"]),
    ]);
}

#[test]
fn each_platform_has_its_definition_compared() {
    let both = |unix, other| format!("#[cfg(unix)] {unix} #[cfg(not(unix))] {other}");
    let [bare, wide] = ["pub fn f() {}", "pub fn f(a: u8) {}"];
    let methods = |unix, other| format!("pub struct S; impl S {{ {} }}", both(unix, other));
    let handles = |method| {
        let module = format!("{{ pub struct H; impl H {{ {method} }} }}");
        format!("mod a {module} mod b {module} {}", both("pub use a::H;", "pub use b::H;"))
    };
    library(&[
        (&both(bare, bare), &both(wide, wide), &["?f"]),
        (&both(bare, bare), &both(bare, wide), &["?f"]),
        (&both(bare, wide), &format!("#[cfg(not(unix))] {wide} #[cfg(unix)] {bare}"), &[]),
        (bare, &both(bare, bare), &[]),
        (&both(bare, bare), &format!("#[cfg(unix)] {bare}"), &["?f"]),
        (&methods(bare, bare), &methods(wide, wide), &["?S::f"]),
        (&handles(bare), &handles(""), &["?H::f"]),
    ]);
}

#[test]
fn a_new_parameter_with_a_default_takes_no_impl_away() {
    let old = "pub struct S; impl Clone for S {}";
    library(&[
        (old, "pub struct S<T = u8>; impl Clone for S {}", &["+S"]),
        (
            old,
            "pub struct S<T = u8>; impl Clone for S<u8> {}",
            &["+S", "?S: Clone", "+S: Clone for S<u8>"],
        ),
        (
            "pub trait T {} impl T for u8 {}",
            "pub trait T<A = i8> {} impl T<i8> for u8 {}",
            &["+T", "?T for u8", "+T<i8> for u8"],
        ),
    ]);
}

#[test]
fn modules_are_found_in_each_layout() {
    let found = names(&[
        ("Cargo.toml", "[package]\n[lib]\npath = './code/root.rs'"),
        (
            "code/root.rs",
            "mod a; mod b; #[path = \"../x/y.rs\"] mod c; pub use {a::*, b::*, c::*};",
        ),
        (
            "code/a.rs",
            "mod inner; mod line { pub mod deep; } pub use a::{inner::*, line::deep::*};",
        ),
        ("code/a/inner.rs", "pub fn one() {}"),
        ("code/a/line/deep.rs", "pub fn two() {}"),
        ("code/b/mod.rs", "pub fn three() {}"),
        ("x/y.rs", "mod z; pub use self::z::four;"),
        ("x/z.rs", "pub fn four() {}"),
    ]);
    assert_eq!(found, ["four", "one", "three", "two"]);
}

#[test]
fn features_are_part_of_the_api() {
    let old = "[features]\ndefault = ['a']\na = []\nb = []\nnightly = []\nc = []";
    let new = "[features]\na = []\n[dependencies]\nc = { optional = true }";
    let [old, new] = [old, new].map(|text| [("Cargo.toml", text), ("src/lib.rs", "")]);
    assert_eq!(differences(api, &old, &new), ["?features.a", "!features.b", "?features.nightly"]);
}

#[test]
fn the_name_of_the_library_is_part_of_the_api() {
    let renamed = |new| {
        let [old, new] = ["package.name = 'a-b'", new]
            .map(|text| [("Cargo.toml", text), ("src/lib.rs", "other::make!();")]);
        differences(api, &old, &new)
    };
    assert_eq!(renamed("package.name = 'a-b'\nlib.name = 'c'"), ["!a-b (lib)"]);
    assert_eq!(renamed("package.name = 'a-b'\nlib.name = 'a_b'"), [""; 0]);
    assert_eq!(renamed("package.name = 'c'"), ["?a-b (lib)", "+c (lib)"]);
}

#[test]
fn blind_spots_name_the_file() {
    let surface = api(&sources(&[("src/lib.rs", "make!(); mod gone; pub use other::*;")]));
    assert_eq!(
        Vec::from_iter(surface.blind_spots),
        [
            "`src/gone.rs` was not read: it is not among the package's files",
            "`src/lib.rs` has macros that were not expanded: `make!`",
            "`src/lib.rs` re-exports `other::*`, whose names are not known",
        ]
    );
}

#[test]
fn code_that_doubles_at_each_step_is_read() {
    let mut text = String::from("#[path = \"lib.rs\"] mod again; #[path = \"lib.rs\"] mod twice;");
    for (at, next) in (0..50).zip(1..) {
        write!(text, "pub mod m{at} {{ pub use crate::{{m{next} as a, m{next} as b, m0}}; }}")
            .unwrap();
        write!(text, "pub type T{at} = (T{next}, T{next});").unwrap();
    }
    assert_eq!(names(&[MANIFEST, ("src/lib.rs", &text)]).len(), 100);
}

#[test]
fn clap_derives_give_commands_and_flags() {
    let cli = |top: &str, commands: &str| {
        format!(
            "#[derive(Parser)] struct Cli {{ {top} #[command(subcommand)] command: Option<Command> }}
             #[derive(Subcommand)] enum Command {{ {commands} }}"
        )
    };
    let old = cli("", "BuildAll { #[arg(short, long)] dry_run: bool }");
    check(
        "src/main.rs",
        &[
            (&old, &cli("", ""), &["!app build-all"]),
            (
                &old,
                &cli("", "BuildAll { #[arg(long = \"dry-run\")] x: bool }"),
                &["!app build-all -d"],
            ),
            (&old, &cli("", "#[command(alias = \"build-all\")] Make"), &["+app make"]),
            (&old, &cli("", "#[command(name = NAME)] Make"), &["?app build-all"]),
            (
                &old,
                &cli("", "BuildAll(other::Args)"),
                &["?app build-all --dry-run", "?app build-all -d"],
            ),
            (
                &old,
                &cli(
                    "#[arg(long, global = true)] dry_run: bool,",
                    "BuildAll { #[arg(short)] d: bool }",
                ),
                &["+app --dry-run", "?app build-all --dry-run"],
            ),
        ],
    );
}

#[test]
fn clap_applies_attributes_in_order() {
    let cli =
        |options| format!("#[derive(Parser)] struct Cli {{ #[arg({options})] out_dir: bool }}");
    let old = cli("short, long");
    check(
        "src/main.rs",
        &[
            (&old, &cli("short, long, id = \"DIR\""), &[]),
            (&old, &cli("short, long, id = ID, rename_all = \"snake\""), &[]),
            (&old, &cli("long = \"lost\", short, long"), &[]),
            (&old, &cli("short, id = \"dir\", long"), &["+app --dir", "!app --out-dir"]),
        ],
    );
}

#[test]
fn the_type_of_a_variant_speaks_for_its_command() {
    let cli = |variant, settings| {
        format!(
            "#[derive(Parser)] enum Cli {{ {variant} }}
             #[derive(Args)] #[command({settings})] struct A {{}}"
        )
    };
    let old = cli("Ls(A)", "");
    check(
        "src/main.rs",
        &[
            (&old, &cli("List(A)", "visible_alias = \"ls\""), &["+app list"]),
            (&old, &cli("List(A)", ""), &["+app list", "!app ls"]),
            (&old, &cli("List(other::A)", ""), &["+app list", "?app ls"]),
            (&cli("Ls(A)", "hide = true"), &cli("", ""), &["?app ls"]),
        ],
    );
}

#[test]
fn a_binary_has_the_command_line_of_its_library() {
    let [old, new] = ["#[arg(long)] all: bool", ""]
        .map(|fields| format!("#[derive(Parser)] struct Cli {{ {fields} }}"));
    let [old, new] = [&old, &new].map(|it| [MANIFEST, ("src/main.rs", ""), ("src/lib.rs", it)]);
    assert_eq!(differences(interface, &old, &new), ["!app --all"]);
}

#[test]
fn builders_routes_and_tools_are_seen_but_not_promised() {
    let empty = "fn main() {}";
    check(
        "src/main.rs",
        &[
            (
                "fn main() { Command::new(\"app\").arg(arg!(-n --dry-run)).subcommand(Command::new(\"go\"));
                    Command::new(\"git\").arg(\"status\"); }",
                empty,
                &["?app --dry-run", "?app -n", "?app go"],
            ),
            (
                "fn users() -> Router { Router::new().route(\"/:id\", get(a).put(b)) }
                 fn main() { let v = Router::new().nest(\"/users\", users()); Router::new().nest(\"/v1\", v); }",
                "fn main() { Router::new().route(\"/v1/users/{user}\", get(a)); }",
                &["?PUT /v1/users/{}"],
            ),
            (
                empty,
                "#[get(\"/a\")] fn a() {} #[post(\"/<b>?<q>\", data = \"<d>\")] fn b() {}
                 fn main() { web::scope(\"/x\").service(a).service(web::resource(\"/r\").route(web::put()));
                    rocket::build().mount(\"/y\", routes![b]); warp::path!(\"w\" / u32); }",
                &["+ANY /w/{}", "+GET /x/a", "+POST /y/{}", "+PUT /x/r"],
            ),
            (
                "struct P {} impl S { #[tool] fn a(p: Parameters<P>) {} #[tool(name = \"c\")] fn b() {} }",
                "struct P { x: u8, y: Option<u8> } impl S { #[tool] fn a(p: Parameters<P>) {} }",
                &["?a.x", "+a.y", "?c"],
            ),
        ],
    );
}
