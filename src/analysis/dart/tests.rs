use super::{api, interface};
use crate::analysis::testing::{Texts, differences, sources};

const PUBSPEC: (&str, &str) = ("pubspec.yaml", "name: a\n");

/// The differences of a package, without the name of its library `a.dart`.
fn package(old: Texts, new: Texts) -> String {
    let [old, new] = [old, new].map(|files| [files, &[PUBSPEC]].concat());
    differences(api, &old, &new).join(" ").replace("a.dart::", "")
}

/// Each case is the library before, the library after, and their differences.
fn check(cases: &[(&str, &str, &str)]) {
    let wrong = cases.iter().filter_map(|(old, new, expected)| {
        let found = package(&[("lib/a.dart", old)], &[("lib/a.dart", new)]);
        (found != *expected).then(|| format!("{old}\n{new}\n  found `{found}`, not `{expected}`\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

fn blind_spots(files: Texts) -> Vec<String> {
    api(&sources(files)).blind_spots.into_iter().collect()
}

#[test]
fn what_callers_cannot_see_is_no_change() {
    let same = |old, new| (old, new, "");
    check(&[
        same(
            "int f(int a,{String b=\"x\"})=>1;",
            "int f(\n int z, { // why\n String b = 'x',\n}) { return 2; }",
        ),
        same("void f({int? a, required int b}) {}", "void f({required int b, int? a = null}) {}"),
        same("class A<T> { T f<S>(S s) => x; }", "class A<E> { E f<R>(R s) => x; }"),
        same("void f(h.Client c) {}", "void f(Client c) {}"),
        same("void f(void g(int x, [int? y])) {}", "void f(void Function(int y, [int?]) g) {}"),
        same("typedef int F(int x);", "typedef F = int Function(int);"),
        same("class A { int x = 0; }", "class A { int get x => 0; set x(int v) {} int _y = 0; }"),
        same("int x = 0;", "set x(int v) {} int get x => 0;"),
        same("const x = 1; void _f() {}", "const int x = 2;"),
        same("class A { String toString() => ''; }", "class A { A(); }"),
        same(
            "class A { final int x; A({required this.x}); }",
            "class A { final int x; A({required int x}) : x = x; }",
        ),
        same("class A { final int x; const A(this.x); }", "class const A(final int x);"),
        same(
            "class A extends W { A({Key? key}); @override void f() {} }",
            "class A extends W { A({super.key}); }",
        ),
        same(
            "class A { void f() {} int g = 0; }",
            "class A extends _B with _M {} class _B { void f() {} } mixin _M { int g = 0; }",
        ),
        same(
            "class A { A._(); factory A.of(int x) => y; }",
            "class A { A._(); factory A.of(int x) = _B; }",
        ),
    ]);
}

#[test]
fn a_call_that_no_longer_compiles_is_a_certain_break() {
    check(&[
        ("void f() {} int a = 0, b = 1;", "int a = 0;", "!b !f"),
        ("void f(int a) {}", "void f(int a, int b) {}", "!f#2"),
        ("void f(int a, [int? b]) {}", "void f(int a) {}", "!f#2"),
        ("void f({int? a}) {}", "void f({required int b}) {}", "!f#a !f#b"),
        (
            "class A { int x; A({this.x = 0}); }",
            "class A { int x; A({required this.x}); }",
            "!A.new#x",
        ),
        ("class A { A({super.x}); }", "class A { A({required super.x}); }", "!A.new#x"),
        ("class A { var x; A([this.x]); }", "class A { var x; A(this.x); }", "!A.new#1"),
        ("void f({a}) {}", "void f({required a}) {}", "!f#a"),
        ("const x = 1; class A { const A(); }", "final x = 1; class A { A(); }", "!A.new !x"),
        ("class A { int x = 0; }", "class A { final int x = 0; }", "!A.x"),
        ("class A { int get x => 0; }", "class A { int x() => 0; }", "!A.x"),
        ("class A { static void f() {} }", "class A { void f() {} }", "!A.f +A.f"),
        (
            "class A { A operator -() => a; A operator -(A b) => a; }",
            "class A { A operator -(A b) => a; }",
            "!A.operator unary-",
        ),
        ("enum E { a, b }", "enum E { a }", "!E.b"),
        ("extension X on String { void f() {} }", "extension X on String {}", "!X.f"),
        (
            "extension type const Id(int value) {}",
            "extension type Id._(int _value) {}",
            "!Id !Id.new !Id.value",
        ),
    ]);
}

#[test]
fn a_type_may_lose_what_its_modifiers_allowed() {
    check(&[
        ("class A {}", "abstract class A {}", "!A"),
        ("class A {}", "interface class A {}", "!A"),
        ("class A {}", "base class A {}", "!A"),
        ("class A {}", "class A { A._(); }", "!A !A.new"),
        ("mixin class A {}", "class A {}", "!A"),
        ("mixin M {}", "base mixin M {}", "!M"),
        ("final class A {}", "class A {}", "+A"),
        ("@sealed class A {}", "final class A {}", ""),
        ("sealed class A { A(int x); }", "sealed class A { A(); }", ""),
    ]);
}

#[test]
fn other_changes_are_additions_or_advice() {
    check(&[
        ("void f() {}", "void f({int? a}) {} void g([int? b]) {}", "+f#a +g"),
        ("void f(int a) {}", "void f([int a = 0]) {}", "+f#1"),
        ("int f(int a) => 0;", "num f(num a) => 0;", "?f ?f#1"),
        ("void f({int a = 1}) {}", "void f({int a = 2}) {}", "?f#a"),
        ("enum E { a }", "enum E { a, b }", "?E.b"),
        ("abstract class A {}", "abstract class A { void f(); void g() {} }", "?A.f +A.g"),
        ("class A { void f(int x) {} }", "class A { late Handler f; }", "?A.f ?A.f#1"),
        ("class A { void f() {} }", "class A extends Foreign {}", "+A ?A.f"),
        ("class A { void f() {} }", "class B { void f() {} } typedef A = B;", "+B"),
        ("class A { void f() {} }", "class A {} extension X on A { void f() {} }", "+X"),
        ("class A { A(); A.of(int x); }", "class A { A(); static A of(int x) => y; }", "+A.of"),
        ("typedef J = Map<String, int>;", "typedef J = Map<String, num>;", "?J"),
        ("@internal void f() {} @meta.experimental class A {}", "", "?A ?f"),
        (
            "class A { @visibleForTesting void f() {} @internal int x = 0; }",
            "class A {}",
            "?A.f ?A.x",
        ),
        ("class A { @internal A(); }", "class A { A._(); }", "?A.new"),
        ("@experimental library; void f() {}", "", "?f"),
        ("class A extends B {} class B extends A {} typedef C = C;", "", "!A !B !C"),
    ]);
}

#[test]
fn what_hardly_anyone_could_use_only_may_break() {
    let closed = "abstract final class U { static int f() => 1; }";
    let late = "class A { late final int x; }";
    check(&[
        (
            "class A { int x; A._(); factory A.of(int x) => y; }",
            "class A { int x; A._(); static A of(int x) => y; }",
            "?A +A.of",
        ),
        ("class U { U._(); static int f() => 1; }", closed, "?U"),
        ("class U { static int f() => 1; }", closed, "?U ?U.new"),
        ("class U { const U(); static int f() => 1; }", closed, "?U !U.new"),
        ("class U { int x; static f() {} }", "final class U { int x; static f() {} }", "!U"),
        (late, "class A { late final int x = 1; }", "?A.x"),
        (late, "class A { int get x => 1; }", "?A.x"),
        (late, "class A { int x = 1; }", "+A.x"),
        ("class A { int x = 1; }", late, "?A.x"),
    ]);
}

#[test]
fn exports_and_parts_are_followed() {
    let old = [("lib/a.dart", "class A { void f() {} } void g() {} void h() {} void i() {}")];
    let new = [
        ("lib/a.dart", "export 'package:a/src/one.dart' hide h, Base; part 'g.dart';"),
        ("lib/g.dart", "part of 'a.dart'; void g() {}"),
        (
            "lib/src/one.dart",
            "import 'base.dart' as b; export '../a.dart'; export 'two.dart' show i; class A extends b.Base {} void h() {}",
        ),
        ("lib/src/two.dart", "export 'one.dart'; void i() {} void j() {}"),
        ("lib/src/base.dart", "class Base { void f() {} }"),
        ("lib/more/b.dart", ""),
    ];
    assert_eq!(package(&old, &new), "+A !h +more/b.dart");
    assert_eq!(package(&old, &[]), "!a.dart");
}

#[test]
fn a_conditional_export_offers_the_names_of_every_platform() {
    let old = [("lib/a.dart", "void f(int x) {} void g() {} void h() {}")];
    let new = [
        ("lib/a.dart", "export 'src/stub.dart' if (dart.library.io) 'src/io.dart';"),
        ("lib/src/stub.dart", "void f() {}"),
        ("lib/src/io.dart", "void f(int x) {} void g() {}"),
    ];
    assert_eq!(package(&old, &new), "!h");

    let with = |stub, io| [new[0], ("lib/src/stub.dart", stub), ("lib/src/io.dart", io)];
    let [whole, bare] = ["class A { void f() {} }", "class A {}"];
    assert_eq!(package(&with(whole, whole), &with(bare, bare)), "?A.f");
    assert_eq!(package(&with(whole, whole), &with(whole, bare)), "?A.f");
    assert_eq!(package(&with(bare, whole), &with(bare, whole)), "");
}

#[test]
fn what_is_out_of_sight_is_not_called_gone() {
    let old = "void f() {} void g() {}";
    check(&[
        (old, "export 'package:b/b.dart';", "?f ?g +package:b/b.dart"),
        ("export 'dart:io';", "", "?dart:io"),
        ("export 'dart:io';", "export 'dart:io' show File;", "+File ?dart:io"),
        (old, "export 'package:ab/b.dart' show f;", "!g"),
        (old, "part 'a.g.dart'; void f(int x) {}", "!f#1 ?g"),
        (old, "void f(int x) {} class {{", "?g"),
    ]);
    assert_eq!(
        blind_spots(&[
            (
                "lib/a.dart",
                "export 'dart:async'; export 'src/b.dart'; part 'a.g.dart'; class A extends W {}"
            ),
            ("lib/src/b.dart", "\n\nint x = ;"),
            ("lib/src/private.dart", "part 'private.g.dart';"),
        ]),
        [
            "`lib/a.dart` exports from `dart:async`",
            "`lib/a.dart` inherits members from `W`",
            "`lib/a.dart` needs `lib/a.g.dart`, which is missing and may be generated",
            "`lib/src/b.dart` has syntax that was not understood, near line 3",
        ]
    );
}

#[test]
fn a_long_chain_does_not_exhaust_the_stack() {
    let text =
        format!("void f([int x = {}0]) {{ a{}; }}", "1 + ".repeat(20_000), ".b()".repeat(20_000));
    let files = [("lib/a.dart", text.as_str())];
    assert_eq!(differences(api, &[("lib/a.dart", "void f() {}")], &files), ["+a.dart::f#1"]);
    assert!(differences(interface, &files, &files).is_empty());
}

fn program(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| [PUBSPEC, ("bin/a.dart", text)]);
    differences(interface, &old, &new).join(", ")
}

#[test]
fn an_executable_is_promised() {
    let [old, new] =
        ["name: a\nexecutables:\n  a:\n  b: main\n", "name: a\nexecutables:\n  a: c\n"];
    assert_eq!(differences(interface, &[("pubspec.yaml", old)], &[("pubspec.yaml", new)]), ["!b"]);
}

#[test]
fn a_flag_is_gone_only_when_nothing_could_declare_it() {
    let main =
        |body| format!("import 'package:args/args.dart'; const p = 'port'; main() {{ {body}; }}");
    let old = main("ArgParser()..addFlag('loud', abbr: 'l')..addOption('port')..addCommand('run')");
    for (new, expected) in [
        ("x.addOption(p); x.addFlag('quiet')", "!a --loud, +a --quiet, !a run"),
        ("x..addOption(p)..addCommand('run')..addFlag('loud')", "?a --loud"),
        (
            "x..addOption(p)..addCommand('run')..addFlag('v', abbr: 'l', aliases: ['loud'])",
            "+a --v",
        ),
        ("x..addOption(p)..addCommand('run')..addFlag(name())", "?a --loud"),
        ("x..addOption(p)..addCommand('run'); addShared(parser)", "?a --loud"),
        ("elsewhere()", "?a --loud, ?a --port, ?a run"),
    ] {
        assert_eq!(program(&old, &main(new)), expected, "{new}");
    }
}

#[test]
fn commands_are_read_from_their_classes() {
    let build = "abstract class Base extends Command<int> {}
        class Build extends Base { final name = 'build'; Build() { argParser.addFlag('fast'); } }";
    let old = format!(
        "{build} class Test extends Base {{ String get name => 'test'; Test() {{ argParser.addFlag('fast'); }} }}
        class Debug extends Base {{ String get name {{ return 'debug'; }} bool get hidden => true; }}
        main() {{ runner..addCommand(Build())..addCommand(Test())..addCommand(Debug()); }}"
    );
    let new = format!("{build} main() {{ runner.addCommand(Build()); }}");
    assert_eq!(program(&old, &new), "?a --fast, ?a debug, !a test");
    let foreign = format!("{new} more() {{ runner.addCommand(Foreign()); }}");
    assert_eq!(program(&old, &foreign), "?a --fast, ?a debug, ?a test");
}

#[test]
fn another_package_may_have_taken_a_flag_over() {
    let file = |text: &str| format!("import 'package:args/args.dart'; {text}");
    let old = file("main() { ArgParser()..addFlag('a')..addFlag('v'); }");
    let main = |body| format!("main() {{ {body}; }}");
    let command = |head, more| {
        format!("class B {head} {{ final name = 'b'; B() {{ argParser.addFlag('a'); {more} }} }}")
    };
    for new in [
        main("ArgParser()..addFlag('a')..addCommon()"),
        main("final p = ArgParser()..addFlag('a'); p.withLogging()"),
        main("final p = ArgParser()..addFlag('a'); configure(into: p)"),
        main("base()..addFlag('a')"),
        main("final p = Shared.make(); p.addFlag('a')"),
        main("var p; p = base(); p.addFlag('a')"),
        main("sharedParser.addFlag('a')"),
        command("extends Command with Verbosity", ""),
        command("extends Foreign", ""),
        command("extends Command", "addVerbosity();"),
    ] {
        let new = file(&new);
        assert!(program(&old, &new).contains("?a --v"), "{new}");
        assert!(!interface(&sources(&[("bin/a.dart", &new)])).blind_spots.is_empty(), "{new}");
    }
    let own = "extension on ArgParser { void tidy() {} } ArgParser make() => ArgParser();
        fill(ArgParser myParser) { myParser..addFlag('a')..addSeparator('')..tidy(); }
        main() { final p = make(); fill(p); print(p.usage); p.parse(list()).flag('a'); }";
    assert_eq!(program(&old, &file(own)), "!a --v");
}

#[test]
fn a_command_may_go_unregistered_and_an_option_become_mandatory() {
    let with =
        |body| format!("class B extends Command {{ final name = 'b'; }} main() {{ {body}; }}");
    let old = with("runner.addCommand(B())");
    assert_eq!(program(&old, &with("runner.argParser.addFlag('a')")), "+a --a, ?a b");
    assert_eq!(program(&old, &with("make([B.new])")), "");
    let [optional, mandatory] = ["x.addOption('a')", "x.addOption('a', mandatory: true)"].map(with);
    assert_eq!(program(&optional, &mandatory), "?a --a");
    assert_eq!(program(&mandatory, &optional), "+a --a");
}

#[test]
fn routes_are_compared_by_what_a_visitor_types() {
    let old = "final r = GoRouter(routes: [GoRoute(path: '/users', routes: [GoRoute(path: ':id'), GoRoute(path: 'new')])]);";
    let new = "class P { static const users = '/users'; }
        final r = GoRouter(routes: [GoRoute(path: P.users), GoRoute(path: '/users/:user')]);
        @TypedGoRoute<Help>(path: '/help') class Help {}";
    assert_eq!(program(old, new), "+/help, ?/users/new");

    let import = "import 'package:shelf_router/shelf_router.dart';";
    let old = format!("{import} final r = Router()..get('/a/<id>', f)..post('/a', f);");
    let new = format!(
        "{import} class S {{ @Route.get('/a/<key>') f() {{ r.put('/a', f); cache.get('/x'); }} }}"
    );
    assert_eq!(program(&old, &new), "?POST /a, +PUT /a");
}
