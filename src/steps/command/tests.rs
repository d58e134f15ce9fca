//! Values go through real shells, and must come back as they were.

use minijinja::value::Serde;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::text::{Document, Format};

const NO_SHELL: Value = Value::Bool(false);

fn load(table: &Value) -> Result<Command> {
    let source = Source::new("step.json", table.to_string());
    let document = Document::parse(source.into(), Format::Json)?;
    let table = document.deserialize(&document.root, &mut Diagnostics::default()).unwrap();
    Command::new(table, &document.source)
}

/// What `command` prints.
fn output(command: &str, shell: &Value, variables: &Value) -> Result<String> {
    let step = load(&json!({ "command": command, "shell": shell }))?;
    let Invocation { words, environment } =
        step.real.invocation(Serde(variables).into(), &step.shell)?;
    let folder = tempfile::tempdir().unwrap();
    let mut captured = Captured::default();
    Job { label: command, words, environment, cwd: folder.path() }
        .run(Streams { capture: true, ..Streams::default() }, &mut captured)?;
    Ok(captured.stdout)
}

fn shells() -> [Value; 3] {
    [json!("dash"), json!("bash"), NO_SHELL]
}

fn awkward() -> impl Strategy<Value = String> {
    let syntax = prop::sample::select(vec![
        "'",
        "\"",
        "\\",
        "$",
        "`",
        "$(echo x)",
        "${HOME}",
        "\n",
        " ",
        "\t",
        "*",
        "/*",
        "~",
        "#",
        ";",
        "&",
        "|",
        "(",
        ")",
        "<",
        ">",
        "!",
        "{a,b}",
        "{{ v }}",
        "\nEOF\n",
        "%s",
        "-n",
        "\u{1}",
        "\u{7f}",
    ]);
    let piece = prop_oneof![3 => syntax.prop_map(String::from), 1 => "[^\0]{1,3}"];
    prop::collection::vec(piece, 0..8).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(crate::seeded::cases(96))]

    #[test]
    fn any_string_comes_back_unchanged(v in awkward()) {
        let command = r#"printf [%s] {{ v }} '{{ v }}' "{{ v }}" a{{ v }}'b{{ v }}'"c{{ v }}""#;
        let bare = if v.is_empty() { String::new() } else { format!("[{v}]") };
        for shell in shells() {
            let printed = output(command, &shell, &json!({ "v": v })).unwrap();
            prop_assert_eq!(printed, format!("{bare}[{v}][{v}][a{v}b{v}c{v}]"), "{}", shell);
        }
    }

    #[test]
    fn any_string_survives_nesting_and_here_documents(v in awkward()) {
        let command = r#"set -- x; shift; f() { printf [%s] "$(printf %s. "$(printf %s. {{ v }}'')")"; }; f
cat <<EOF
'{{ v }}' "$(printf %s. '{{ v }}')"
EOF"#;
        for shell in &shells()[..2] {
            let printed = output(command, shell, &json!({ "v": v })).unwrap();
            prop_assert_eq!(printed, format!("[{v}..]'{v}' \"{v}.\"\n"), "{}", shell);
        }
    }

    #[test]
    fn any_list_is_one_word_per_item(list in prop::collection::vec(awkward(), 0..4)) {
        let words = list.iter().map(|item| format!("[{item}]")).collect::<Vec<_>>().concat();
        for shell in shells() {
            let printed = output("printf [%s] {{ l }} '{{ l }}'", &shell, &json!({ "l": list }));
            prop_assert_eq!(printed.unwrap(), format!("{words}[{}]", list.join(" ")), "{}", shell);
        }
    }

    #[test]
    fn any_script_is_judged_without_a_panic(script in "[\0$(){}<>'\"`\\\\#\n a=é\\[\\]&-]{0,24}") {
        if let Ok(found) = places::find(&script) {
            prop_assert_eq!(found.len(), script.matches(line::HOLE).count());
        }
    }

    #[test]
    fn without_values_words_split_as_shlex_splits_them(text in "[a'\"\\\\#\n $]{0,12}") {
        // Unlike a shell, shlex makes an empty word of a lone line continuation.
        prop_assume!(!text.contains("\\\n"));
        let ours = words::split(line::Line { text: text.clone(), values: Vec::new() }).ok();
        prop_assert_eq!(ours, shlex::split(&text).filter(|words| !words.is_empty()));
    }
}

fn variables() -> Value {
    json!({ "v": "a  b", "l": ["x y", "z"], "nothing": null, "empty": [], "yes": true, "r": { "n": 1 } })
}

#[test]
fn lists_filters_and_branches_mean_the_same_with_and_without_a_shell() {
    for (arguments, expected) in [
        ("--x={{ l }}.", "[--x=x y][z.]"),
        ("a \\\n b\\\nc", "[a][bc]"),
        ("X={{ l }}", "[X=x y z]"),
        ("{{ nothing }} {{ empty }} '{{ nothing }}' {{ empty }}#", "[][#]"),
        ("{{ yes }} {{ r.n }} {{ r.m | default('d') }} {{ 'x' if not yes }}", "[true][1][d]"),
        ("{{ l | reverse }} {{ l | join(',') }} {{ v | safe }}", "[z][x y][x y,z][a  b]"),
        ("{{ v | raw }} {{ l | raw }}", "[a][b][x][y][z]"),
        ("{% for item in l %} -p {{ item }}{% endfor %}", "[-p][x y][-p][z]"),
        (
            "{% if yes %}'{% else %}\"{% endif %}{{ l }}{% if yes %}'{% else %}\"{% endif %}",
            "[x y z]",
        ),
        ("{{ \"'\" | raw }}{{ l }}'", "[x y z]"),
        (
            "{% set w = v | upper %}{{ w }} {# it's #} '{% raw %}{{ v }}{% endraw %}'",
            "[A  B][{{ v }}]",
        ),
    ] {
        for shell in shells() {
            let printed = output(&format!("printf [%s] {arguments}"), &shell, &variables());
            assert_eq!(printed.unwrap(), expected, "{arguments} in {shell}");
        }
    }
}

#[test]
fn shell_syntax_around_a_value_is_understood() {
    for (command, expected) in [
        ("files={{ l }}; printf %s \"$files\"", "x y z"),
        ("> {{ l }} echo hi; ls", "x y z\n"),
        ("# it's\nprintf %s {{ v }} # it's", "a  b"),
        ("printf %s \"$(case a in a) printf %s {{ v }};; esac){{ v }}\"", "a  ba  b"),
        ("printf %s \"$(echo case; (:)){{ v }}\"", "casea  b"),
        ("printf %s \"${u:-it's}\" $((1 << (2))) `echo '#'` \\' {{ v }}", "it's4#'a  b"),
        ("cat <<'A' <<-B\n'\nA\n\t{{ v }}\n\tB\nprintf %s {{ v }}", "a  b\na  b"),
        ("u=1; printf %s $u{{ nothing }}u \"$u{{ v }}\" '${{ v }}'", "1u1a  b$a  b"),
        ("[ {{ r.n }} -eq 1 ] && printf same", "same"),
    ] {
        // bash and dash disagree on an apostrophe in `${...}`.
        for shell in
            shells()[..2].iter().filter(|shell| **shell == "dash" || !command.contains(":-"))
        {
            assert_eq!(
                output(command, shell, &variables()).unwrap(),
                expected,
                "{command} in {shell}"
            );
        }
    }
}

#[test]
fn a_faulty_command_is_refused_when_it_loads() {
    for (command, reason) in [
        ("echo $(( {{ v }} + 1 ))", "arithmetic"),
        ("echo \"$(( (1) + {{ v }} ))\"", "arithmetic"),
        ("(( {{ v }} ))", "arithmetic"),
        ("echo $[{{ v }}]", "arithmetic"),
        ("[[ 1 && '{{ v }}' -gt 1 ]]", "arithmetic"),
        ("a[{{ v }}]=1", "arithmetic"),
        ("echo ${a:-\"{{ v }}\"}", "`${...}`"),
        ("echo \"`echo {{ v }}`\"", "backticks"),
        ("echo $'\\'{{ v }}'", "`$'...'`"),
        ("cat <<\\E\n{{ v }}\nE", "delimiter is quoted"),
        ("cat << {{ v }}\n", "in the delimiter"),
        ("echo \"${{ v }}\"", "after `$`"),
        ("echo \\{{ v }}", "after a backslash"),
        ("echo >&{{ v }}", "after `>&`"),
        ("echo # {{ v }}", "comment"),
        (
            "echo {% if a %}{% elif b %}{% for c in d %}$ {{- c }}{% endfor %}{% endif %}",
            "after `$`",
        ),
        ("echo 'a", "ends inside a quote"),
        ("echo $(a", "ends inside `$( )`"),
        ("echo {{ v", "not valid"),
        (" \n", "empty"),
    ] {
        let problems = load(&json!({ "command": command, "shell": "/bin/bash" })).unwrap_err();
        assert!(problems.to_string().contains(reason), "{command}: {problems}");
    }
}

#[test]
fn a_shell_that_is_not_posix_takes_only_raw_values() {
    let fish = |command| load(&json!({ "command": command, "shell": "fish" }));
    assert!(fish("echo {{ v }}").unwrap_err().to_string().contains("not a POSIX shell"));
    assert!(fish("echo 'it\\'s' {{ v | raw }}").is_ok());
}

#[test]
fn what_only_the_values_show_stops_the_command_before_it_starts() {
    let variables = json!({ "r": {}, "nul": "a\0b", "dollar": "$" });
    for (command, reason) in [
        ("echo {{ r.verison }}", "verison"),
        ("echo {{ r.verison | raw }}", "undefined"),
        ("echo {{ r.verison | trim }}", "undefined"),
        ("echo {{ [r.verison] }}", "undefined"),
        ("echo {{ nul }}", "NUL"),
        ("echo {{ dollar | raw }}{{ dollar }}", "after `$`"),
    ] {
        let problems = output(command, &json!(true), &variables).unwrap_err();
        assert!(problems.to_string().contains(reason), "{command}: {problems}");
    }
}

#[test]
fn a_value_that_is_too_large_says_so() {
    for shell in shells() {
        let problems = output("echo {{ v }}", &shell, &json!({ "v": "x".repeat(4 << 20) }));
        assert!(problems.unwrap_err().to_string().contains("too large"));
    }
}

#[test]
fn thousands_of_paths_fit() {
    let paths: Vec<_> = (0..5000).map(|index| format!("packages/p{index}/package.json")).collect();
    let printed = output("set -- {{ l }}; echo $#", &json!(true), &json!({ "l": paths }));
    assert_eq!(printed.unwrap(), "5000\n");
}

#[test]
fn reads_are_dotted_paths_all_names_resolved() {
    let command = load(&json!({
        "command": "echo {% for n in range(2) %}{{ n }}{{ v }}{% endfor %}",
        "dry_run_command": "echo {{ steps.a.stdout }}",
        "variables": { "v": "version" },
    }));
    let reads: Vec<_> = command.unwrap().reads().into_iter().map(|(path, _)| path).collect();
    assert_eq!(reads, ["version", "steps.a.stdout"]);
}

const SCRIPTS: &[&str] = &[
    "a=\0 b[1]=x f \0 '\0' \"\0 $(g \0)\" >\0 # é",
    "cat <<-EOF | x\n\t\0 ${a:-b} $((1 + 2)) `c`\nEOF\ncase \0 in a) $'\\n';; esac",
];

proptest! {
    #![proptest_config(crate::seeded::cases(1000))]

    #[test]
    fn a_damaged_script_has_a_place_for_each_value_or_is_refused(text in crate::seeded::damaged(SCRIPTS)) {
        let values = vec![vec!["v".to_owned()]; text.matches(line::HOLE).count()];
        if let Ok(found) = places::find(&text) {
            prop_assert_eq!(found.len(), values.len());
        }
        if let Ok(words) = words::split(line::Line { text, values }) {
            prop_assert!(words.iter().all(|word| !word.contains(line::HOLE)));
        }
    }
}
