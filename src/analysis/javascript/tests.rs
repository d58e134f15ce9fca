use super::super::testing::{Texts, differences, sources};
use super::{deno_api, npm_api};

const NONE: [&str; 0] = [];

/// Compares two versions of an entry point that has `others` beside it.
fn entry(name: &str, old: &str, new: &str, others: Texts) -> Vec<String> {
    let manifest = format!(r#"{{"exports": "./{name}"}}"#);
    let files = |text| [&[("package.json", manifest.as_str()), (name, text)], others].concat();
    differences(npm_api, &files(old), &files(new))
}

fn ts(old: &str, new: &str) -> Vec<String> {
    entry("index.ts", old, new, &[])
}

fn js(old: &str, new: &str) -> Vec<String> {
    entry("index.js", old, new, &[])
}

fn manifests(old: &str, new: &str, others: Texts) -> Vec<String> {
    let files = |text| [&[("package.json", text)], others].concat();
    differences(npm_api, &files(old), &files(new))
}

#[test]
fn another_spelling_is_no_change() {
    for (old, new) in [
        (
            "export function f<A>(a: A[], b: 'x' | 1): void {}",
            "export const f = <B,>(c: Array<B>, d: 1 | \"x\"): void => {}",
        ),
        (
            "export interface A { f(a: string): void, b?: { c: 1 } }",
            "export type A = { b?: { c: 1; }; f: (z: string) => void }",
        ),
        (
            "export class A { f() {} g() {} }",
            "class B { f() {} }\nclass C extends B { g() {} private h() {} #i = 1 }\nexport { C as A }",
        ),
        (
            "export interface A { a: 1; b: 2 }",
            "export interface A { a: 1 }\nexport interface A { b: 2 }",
        ),
        ("export interface A { a: 1; b: 2 }", "interface B { b: 2 }\nexport type A = B & { a: 1 }"),
        (
            "export function f(a: string): void {}",
            "type F = (b: string) => void;\nexport const f: F = wrap()",
        ),
        ("export default function f() {}", "function g() {}\nexport { g as default }"),
        ("export const version = '1'", "export const version = `2`"),
    ] {
        assert_eq!(ts(old, new), NONE, "{new}");
    }
}

#[test]
fn a_move_behind_any_reexport_is_no_change() {
    let others = [
        ("lib/index.ts", "export * from '../index'; export * from './f.js'; export default 1"),
        ("lib/f.ts", "export function f(a: 1) {}"),
        ("tsconfig.json", r#"{"compilerOptions": {"paths": {"@/*": ["./lib/*"]}}}"#),
    ];
    for new in [
        "export * from './lib'",
        "export { f } from '@/f'",
        "import * as all from './lib'; export const { f } = all",
    ] {
        assert_eq!(entry("index.ts", "export function f(a: 1) {}", new, &others), NONE, "{new}");
    }
}

#[test]
fn what_is_gone_is_a_certain_break() {
    let old = "export enum E { A, B }\nexport namespace N.M { export const a = 1, b = 2 }
        export class C { constructor(public p: 1) {} static s() {} m() {} }\nexport type T = { a: { b: 1 } }";
    let new = "export enum E { A }\nexport namespace N.M { export const a = 1 }
        export class C { constructor(private p: 1) {} }\nexport type T = { a: {} }";
    assert_eq!(ts(old, new), ["!C.m", "!C.p", "!C.s", "!E.B", "!N.M.b", "!T.a.b"]);
    assert_eq!(ts("export class A {}", "class A {}\nexport type { A }"), ["!A"]);
}

#[test]
fn what_was_never_promised_only_may_break() {
    let old = "/** @internal */ export const a = 1;\nexport const _b = 1, unstable_c = 1;
        export class D { /** @beta */ e() {} protected f() {} }";
    assert_eq!(ts(old, "export class D {}"), ["?D.e", "?D.f", "?_b", "?a", "?unstable_c"]);
}

#[test]
fn only_an_enforced_parameter_is_a_certain_break() {
    let old = "export function f(a: 1) {}";
    assert_eq!(ts(old, "export function f(a: 1, b: 2) {}"), ["!f"]);
    assert_eq!(ts(old, "export function f(a: 1, b?: 2) {}"), ["+f"]);
    assert_eq!(ts(old, "export function f(a: 2) {}"), ["?f"]);
    assert_eq!(ts(old, "export const f = wrap((a: 1, b: 2) => {})"), ["?f"]);
    assert_eq!(
        ts(
            old,
            "export function f(a: 1); export function f(a: 1, b: 2); export function f(a, b) {}"
        ),
        ["+f"]
    );
    assert_eq!(ts("export class A {}", "export class A { constructor(a: 1) {} }"), ["!A"]);
    assert_eq!(
        ts("export type A = { on(): void }", "export type A = { on(a: 1): void }"),
        ["?A.on"]
    );
    assert_eq!(js("export function f(a) {}", "export function f(a, b) {}"), ["?f"]);
}

#[test]
fn a_component_may_take_its_first_props() {
    for (file, text, expected) in [
        ("index.tsx", "export function A(@) { return null }", "?A"),
        ("index.tsx", "export default (@) => null", "?default"),
        ("index.tsx", "export const a = (@) => <></>", "?a"),
        ("index.tsx", "export class A extends React.Component { constructor(@) {} }", "?A"),
        ("index.ts", "export function A(@) { return createElement('a') }", "?A"),
        ("index.d.ts", "export const a: (@) => JSX.Element | null", "?a"),
        ("index.tsx", "export function useA(@) {}", "!useA"),
        ("index.tsx", "export class A { constructor(@) {} }", "!A"),
        ("index.tsx", "export function A(first: 1, @) { return <a /> }", "!A"),
        ("index.ts", "export function A(@): string {}", "!A"),
    ] {
        let [old, new] = ["", "props: { a?: 1 }"].map(|it| text.replace('@', it));
        assert_eq!(entry(file, &old, &new, &[]), [expected], "{text}");
    }
}

#[test]
fn a_parameter_whose_alias_admits_void_may_be_left_out() {
    let types = "export type Maybe<T> = T | Nothing; type Nothing = void;
        export type Loop = Loop | Promise<void>; export type If<T> = T extends 1 ? void : T";
    for (written, expected) in [("Maybe<1>", "?f"), ("If<1> | 2", "?f"), ("Loop", "!f")] {
        let new = format!(
            "import {{ Maybe, Loop, If }} from './a'; export function f(a: {written}) {{}}"
        );
        let found = entry("index.ts", "export function f() {}", &new, &[("a.ts", types)]);
        assert_eq!(found, [expected], "{written}");
    }
}

#[test]
fn a_constructor_may_ask_for_more_than_that_of_an_unseen_base() {
    let with = |body| format!("export class E extends Error {{ {body} }}");
    assert_eq!(ts(&with(""), &with("constructor(code: number) {}")), ["?E"]);
    assert_eq!(ts(&with(""), &with("constructor(code?: number) {}")), ["+E"]);
}

#[test]
fn the_whole_of_another_package_may_be_missed() {
    let old = "export * from 'other'";
    assert_eq!(js(old, "export {}"), ["?* from 'other'"]);
    for new in [
        "export * from './all'",
        "module.exports = require('other')",
        "module.exports = { ...require('other') }",
        "__exportStar(require('other'), exports)",
    ] {
        assert_eq!(entry("index.js", old, new, &[("all.js", old)]), NONE, "{new}");
    }
}

#[test]
fn nothing_is_certainly_gone_from_what_cannot_be_seen() {
    assert_eq!(ts("export const a = 1", "export * from './made'"), ["?a"]);
    assert_eq!(ts("export const a = 1", "export const = ;"), ["?a"]);
    assert_eq!(ts("export class A {}", "export { A } from 'other'"), NONE);
    assert_eq!(ts("export type A = { a: 1 }", "export type A = Omit<B, 'b'>"), ["+A", "?A.a"]);
    for new in [
        "for (const key of keys) exports[key] = 1",
        "module.exports = make()",
        "module.exports = { ...require('./made') }",
        "const api = {}; fill(api); module.exports = api",
        "(function (root, make) { make(exports) })(this, function (e) { e.a = 1 })",
    ] {
        assert_eq!(js("exports.a = 1", new), ["?a"], "{new}");
    }
}

#[test]
fn commonjs_is_read_as_people_and_compilers_write_it() {
    let others = [("f.js", "exports.f = function (a) {}")];
    for new in [
        "module.exports = { f(a) {} }",
        "module.exports = require('./f')",
        "const api = module.exports = {}; api.f = a => {}",
        "exports.f = void 0; var f_1 = require('./f'); Object.defineProperty(exports, 'f', { get: function () { return f_1.f } })",
        "Object.defineProperty(exports, '__esModule', { value: true }); tslib.__exportStar(require('./f'), exports)",
        "var all = {}; __export(all, { f: () => f }); module.exports = __toCommonJS(all); function f(a) {}",
        "var _f = require('./f'); Object.keys(_f).forEach(function (key) { if (key === 'default') return; Object.defineProperty(exports, key, {}) })",
    ] {
        assert_eq!(
            entry("index.js", "export function f(a) {}\nexport let gone", new, &others),
            ["!gone"],
            "{new}"
        );
    }
    assert_eq!(js("module.exports = function () {}", "module.exports = {}"), ["!default"]);
}

#[test]
fn declaration_files_are_read() {
    let old =
        "declare function f(): void; declare namespace f { const a: 1; interface B {} } export = f";
    let new = "export default function f(): void; export interface B {}";
    assert_eq!(entry("index.d.ts", old, new, &[]), ["!a"]);
    let code = ("index.js", "export const a = 1, b = 2");
    let typed = [("package.json", "{}"), code, ("index.d.ts", "export const a: number")];
    assert_eq!(differences(npm_api, &[("package.json", "{}"), code], &typed), ["?b"]);
    assert_eq!(js("/** @typedef {{ a: 1 }} A */ export {}", "export {}"), ["!A"]);
}

#[test]
fn entry_points_come_from_the_manifest() {
    let files = [
        ("src/index.ts", "export const a = 1"),
        ("src/x/b.ts", ""),
        ("src/x/c.ts", ""),
        ("src/x/c.test.ts", ""),
    ];
    let conditions =
        r#"{"exports": {".": [{"types": "./dist/index.d.ts", "require": "./dist/cjs/index.js"}]}}"#;
    assert_eq!(manifests(r#"{"main": "dist/index.js"}"#, conditions, &files), NONE);
    let all = r#"{"exports": {"./x/*": "./dist/x/*.js", "./a.css": "./a.css"}}"#;
    let fewer = r#"{"exports": {"./x/c": null, "./x/*": "./dist/x/*.js"}}"#;
    assert_eq!(manifests(all, fewer, &files), ["!./a.css", "!./x/c"]);
    assert_eq!(
        manifests(conditions, r#"{"type": "module", "exports": "./lib/index.js"}"#, &files),
        ["?."]
    );

    let bundle = r#"{"name": "@a/kit", "main": "build/modern/kit.cjs.js"}"#;
    assert_eq!(manifests(conditions, bundle, &files), NONE);
    let lost = r#"{"main": "dist/bundle.js"}"#;
    assert_eq!(manifests(conditions, lost, &files), ["?a"]);
    let spots = npm_api(&sources(&[("package.json", lost)])).blind_spots;
    assert_eq!(Vec::from_iter(spots), ["no source was found for `dist/bundle.js`"]);
}

#[test]
fn the_compilers_folders_lead_to_the_source() {
    let files = |text| {
        [
            ("package.json", r##"{"main": "gen/main.js", "imports": {"#a": "./gen/a.js"}}"##),
            ("tsconfig.json", r#"{"compilerOptions": {"outDir": "./gen", "rootDir": "code",},}"#),
            ("code/main.tsx", "export * as a from '#a'"),
            ("code/a.ts", text),
        ]
    };
    assert_eq!(
        differences(npm_api, &files("export let b"), &files("export let c")),
        ["!a.b", "+a.c"]
    );
}

#[test]
fn all_builds_of_an_entry_point_count() {
    let files = [
        ("a.js", "exports.a = exports.b = 1"),
        ("a.mjs", "export const a = 1"),
        ("types.d.ts", "export type T = 1"),
    ];
    let both = r#"{"exports": {"import": "./a.mjs", "require": "./a.js"}}"#;
    assert_eq!(manifests(r#"{"main": "a.js"}"#, both, &files), ["?b"]);
    let exports = r#"{"exports": "./a.js", "types": "types.d.ts"}"#;
    assert_eq!(manifests(r#"{"main": "a.js", "types": "types.d.ts"}"#, exports, &files), NONE);
}

#[test]
fn a_value_may_have_a_type_from_its_own_namespace() {
    let with = |members| {
        format!(
            "declare const a: a.A; declare namespace a {{ interface A {{ {members} }} }} export = a"
        )
    };
    assert_eq!(entry("index.d.ts", &with("b: 1"), &with(""), &[]), ["!A.b", "!b"]);
    let cyclic = "declare const a: a.Missing; export = a";
    assert_eq!(entry("index.d.ts", cyclic, cyclic, &[]), NONE);
}

#[test]
fn deno_has_exports_or_a_mod() {
    let old = [("deno.json", "{}"), ("mod.ts", "export let a, b")];
    let new = [
        ("deno.jsonc", r#"{"exports": {".": "./a.ts", "./c": "./a.ts"}} // Two."#),
        ("a.ts", "export let a"),
    ];
    assert_eq!(differences(deno_api, &old, &new), ["+./c", "!b"]);
}

#[test]
fn cycles_and_long_chains_end() {
    let cyclic =
        "export * as me from './index'; export { a } from './index'; export class B extends B {}";
    assert_eq!(ts(cyclic, cyclic), NONE);
    let links = (0..5000).map(|n| format!("const a{n} = a{};", n + 1));
    assert_eq!(
        js("export function a0() {}", &(links.collect::<Vec<_>>().concat() + "export { a0 }")),
        NONE
    );
}

#[test]
fn what_is_still_there_without_being_declared_is_no_certain_break() {
    let with_methods = "export class A { toString() {} toJSON() {} }";
    assert_eq!(ts(with_methods, "export class A {}"), ["!A.toJSON", "?A.toString"]);
    assert_eq!(js("exports.a = 1", "this.a = 1"), ["?a"]);
}
