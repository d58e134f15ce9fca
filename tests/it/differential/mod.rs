//! Releases generated workspaces with `mc` and with the real `@changesets/cli`, and compares every file.
//!
//! `MC_DIFFERENTIAL=COUNT` or `COUNT@FIRST_SEED` sets how many each generation gets. Several,
//! with commas between them, add up.

mod compare;
mod generate;
mod oracle;

use std::env;

use self::compare::differences;
use self::generate::Generator;
use self::oracle::Oracle;
use crate::repo::{Files, Repo};

#[test]
#[ignore = "needs .ci/tools"]
fn releases_equal_those_of_generation_2() {
    compare_with(2);
}

#[test]
#[ignore = "needs .ci/tools"]
fn releases_equal_those_of_generation_3() {
    compare_with(3);
}

fn compare_with(generation: u8) {
    let setting =
        env::var("MC_DIFFERENTIAL").unwrap_or_else(|_| "24,1@5239,1@5248,1@5319,1@5596".into());
    let span = |part: &str| {
        let (count, first) = part.split_once('@').unwrap_or((part, "0"));
        let [count, first]: [u64; 2] = [count, first].map(|number| number.parse().unwrap());
        first..first + count
    };
    let seeds: Vec<_> = setting.split(',').flat_map(span).collect();
    let count = seeds.len();
    let mut oracle = Oracle::start(generation);
    let mut failed = Vec::new();
    for seed in seeds {
        if let Err(report) = case(&mut Generator::new(seed, generation), &mut oracle) {
            failed.push(format!("=== generation {generation}, MC_DIFFERENTIAL=1@{seed}\n{report}"));
        }
    }
    assert!(failed.is_empty(), "{} of {count} differ:\n{}", failed.len(), failed.join("\n"));
}

/// One release, or a prerelease series and the stable release that ends it.
fn case(generator: &mut Generator, oracle: &mut Oracle) -> Result<(), String> {
    let repo = Repo::new();
    generator.workspace(&repo);
    let is_series = generator.is_series;
    if is_series {
        oracle.run(&repo, "pre enter beta")?;
        for _ in 0..generator.between(1..=2) {
            generator.changesets(&repo);
            release(&repo, oracle)?;
        }
        oracle.run(&repo, "pre exit")?;
    }
    if !is_series || generator.chance(50) {
        generator.changesets(&repo);
    }
    release(&repo, oracle)
}

/// Releases with both tools from the same commit, and leaves the real tool's result.
fn release(repo: &Repo, oracle: &mut Oracle) -> Result<(), String> {
    let before = repo.commit("Work").files();
    let run = repo.mc("release").command.output().unwrap();
    let ours = repo.files();
    repo.replace_files(&before);
    let verdict = oracle.run(repo, "version");
    let found = match verdict {
        Err(output) => vec![format!("Changesets failed: {output}")],
        Ok(()) if !run.status.success() => vec![String::from_utf8_lossy(&run.stderr).into()],
        Ok(()) => differences(&before, &repo.files(), &ours),
    };
    if found.is_empty() { Ok(()) } else { Err(describe(&before) + &found.concat()) }
}

/// The inputs, a line for each.
fn describe(files: &Files) -> String {
    let line = |(path, bytes): (&String, &Vec<u8>)| {
        let text = String::from_utf8_lossy(bytes).replace('"', "");
        format!("{path}: {}\n", text.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    files.iter().filter(|(path, _)| !path.ends_with("CHANGELOG.md")).map(line).collect()
}
