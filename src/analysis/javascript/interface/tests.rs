use super::interface;
use crate::analysis::testing::{Texts, differences, sources};

fn shown(files: Texts) -> Vec<String> {
    differences(interface, files, &[])
}

#[test]
fn commands_and_flags_are_found() {
    let commander = "import { program, Option } from 'commander';
        const build = program.option('-q, --quiet').command('build <dir>');
        build.addOption(new Option('--out <file>').default('a'))";
    assert_eq!(
        shown(&[
            ("package.json", r#"{"name": "@a/tool", "bin": "a.js"}"#),
            ("a.js", commander),
            ("a.test.js", "parseArgs({ options: { no: {} } })")
        ]),
        ["?--quiet", "?-q", "?build", "?build --out", "!tool"]
    );
    let yargs = "require('yargs').command('serve [port]', '', y => y.option('open', { alias: 'o' })).option('v')";
    assert_eq!(shown(&[("a.js", yargs)]), ["?-v", "?serve", "?serve --open", "?serve -o"]);
    assert_eq!(
        shown(&[("a.js", "parseArgs({ options: { all: { short: 'a' } } })")]),
        ["?--all", "?-a"]
    );
}

#[test]
fn routes_and_tools_are_found() {
    let manifest =
        r#"{"dependencies": {"express": "5", "next": "15", "@modelcontextprotocol/sdk": "1"}}"#;
    let code = "app.get('/users/:id', show); app.route('/a').put(f).post(g); app.get('env'); axios.post('/no', body);
        server.registerTool('search', {}, f)";
    let files = [
        ("package.json", manifest),
        ("a.ts", code),
        ("src/app/(shop)/[item]/page.tsx", ""),
        ("pages/_app.tsx", ""),
        ("pages/index.tsx", ""),
    ];
    assert_eq!(
        shown(&files),
        ["?/", "?/:param", "?GET /users/:param", "?POST /a", "?PUT /a", "?search"]
    );
}

/// What is shown of `a.js` and `b.js` in a package that depends on `library`, and the blind spots.
fn using(library: &str, a: &str, b: &str) -> (String, Vec<String>) {
    let manifest = format!(r#"{{"dependencies": {{"{library}": "1"}}}}"#);
    let files = [("package.json", manifest.as_str()), ("a.js", a), ("b.js", b)];
    let blind_spots = interface(&sources(&files)).blind_spots;
    (shown(&files).join(", ").replace('?', ""), Vec::from_iter(blind_spots))
}

fn all_give(library: &str, expected: &str, programs: &[(&str, &str)]) {
    for (a, b) in programs {
        assert_eq!(using(library, a, b), (expected.into(), Vec::new()), "{a}");
    }
}

#[test]
fn every_form_of_a_commander_command_is_the_same() {
    all_give(
        "commander",
        "git, git add, git add -f",
        &[
            ("program.command('git').command('add <file>').option('-f')", ""),
            (
                "program.addCommand(new Command('git').addCommand(new Command().option('-f').name('add')))",
                "",
            ),
            (
                "import { add } from './b'; const cli = new Command().name('tool');
            cli.command('git').addCommand(add); cli.parse()",
                "export const add = new Command(); add.name('add').option('-f')",
            ),
            (
                "const { make } = require('./b'); createCommand('git').addCommand(make())",
                "module.exports = { make }; function make() { return new Command('add').option('-f') }",
            ),
        ],
    );
}

#[test]
fn every_form_of_a_yargs_command_is_the_same() {
    all_give(
        "yargs",
        "b, build, build -w",
        &[
            ("yargs().command(['build [dir]', 'b'], '', { w: {} })", ""),
            (
                "yargs().command({ command: 'build', aliases: ['b'], builder: y => y.option('w') })",
                "",
            ),
            (
                "import * as build from './b'; yargs().command([build])",
                "export const command = ['build', 'b']; export function builder(y) { y.option('w') }",
            ),
            (
                "yargs().command(require('./b'))",
                "exports.command = 'build'; exports.aliases = 'b'; exports.builder = { w: {} }",
            ),
            (
                "yargs().commandDir('.')",
                "module.exports = { command: ['build', 'b'], builder(y) { return y.option('w') } }",
            ),
        ],
    );
}

#[test]
fn a_route_has_the_prefixes_of_its_routers() {
    all_give(
        "express",
        "GET /v1/users",
        &[
            ("app.get('/v1/users', f)", ""),
            (
                "const app = express(), r = express.Router(); app.use('/v1', auth, r); r.route('/users').get(f)",
                "",
            ),
            (
                "import users, { V1 } from './b'; const api = Router().use('/users', users); app.use(V1, api)",
                "export const V1 = '/v1'; export default Router().get('/', f)",
            ),
            (
                "app.use('/v1', require('./b')(db))",
                "module.exports = db => { const r = Router(); r.get('/users', () => { return 1 }); return r }",
            ),
            (
                "import * as b from './b'; app.route('/v1', b.users)",
                "export const users = new Hono().get('/users', f)",
            ),
            (
                "import b from './b'; app.register(b, { prefix: '/v1' })",
                "export default async function (app) { app.get('/users', f) }",
            ),
        ],
    );
    let twice = "r.get('/a', f); app.use('/v1', r).use('/v2', r); r.use('/me', r)";
    all_give("express", "GET /v1/a, GET /v2/a", &[(twice, "")]);
}

#[test]
fn what_was_not_traced_is_said() {
    assert_eq!(
        using("express", "r.get('/a', f); app.use(`/${v}`, r); app.use('/b', other())", "").1,
        [
            "`a.js` computes the prefix of some routes",
            "`a.js` mounts something at `/b` that shows no routes"
        ]
    );
    assert_eq!(
        using("commander", "for (const it of all) program.addCommand(it)", "").1,
        ["`a.js` adds a command whose name was not found"]
    );
}

#[test]
fn cycles_and_doubled_mounts_end() {
    let doubled = (0..60).map(|n| format!("r{n}.use('/a', r{0}).use('/b', r{0});", n + 1));
    let code = doubled.collect::<Vec<_>>().concat() + "r60.get('/', f).use('/c', r0)";
    assert!(!using("express", &code, "export { b as a, a as b } from './b'").0.is_empty());
}
