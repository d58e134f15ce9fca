//! Exactly once: random histories in real repositories, judged by an oracle.
//!
//! `MC_SIMULATION=COUNT` or `COUNT@FIRST_SEED` picks the histories. `MC_BINARY` names another
//! `mc` to run, such as a release build.

mod git;
mod history;
mod oracle;
mod release;
mod tree;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::{env, thread};

use self::history::History;

/// The default, and the least that must meet every situation.
const SHORT_RUN: usize = 24;

macro_rules! situations {
    ($($name:ident: $text:literal,)*) => {
        /// What a run must come across, or it has shown nothing about it.
        #[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
        enum Situation { $($name,)* }

        const SITUATIONS: &[(Situation, &str)] = &[$((Situation::$name, $text),)*];
    };
}

situations! {
    Shipped: "notes shipped",
    Release: "stable releases",
    Partial: "releases of one package that left notes pending",
    Prerelease: "prereleases",
    Graduation: "series ended",
    LedgerOff: "releases with the ledger off",
    OtherTool: "releases by another tool",
    Merge: "merges",
    Conflict: "conflicts resolved",
    RevivedByCherryPick: "shipped notes brought back by a cherry-pick",
    RevivedBySquash: "shipped notes brought back by a squash",
    RevivedByMerge: "shipped notes pending after a merge",
    RevivedByHand: "shipped notes written again in another layout",
    Skipped: "copies skipped by a release",
    SkippedInSeries: "copies skipped during a series",
    Refused: "releases refused for a reused name",
    ToldUnmerged: "copies that doctor traced to an unmerged branch",
    ToldRevived: "copies that doctor traced to a release outside the ledger",
    ToldNamesake: "names that doctor traced to a release outside the ledger",
    Fixed: "copies deleted by doctor --fix",
}

#[test]
#[expect(clippy::print_stdout, reason = "the totals are the result of a long run")]
fn every_note_ships_exactly_once() {
    let setting = env::var("MC_SIMULATION").unwrap_or_else(|_| SHORT_RUN.to_string());
    let (count, first) = setting.split_once('@').unwrap_or((&setting, "0"));
    let (count, first): (usize, u64) = (count.parse().unwrap(), first.parse().unwrap());
    let seeds = Mutex::new((first..).take(count));
    let next = || seeds.lock().unwrap().next();
    let results: Vec<_> = thread::scope(|scope| {
        let work = || std::iter::from_fn(next).map(simulate).collect::<Vec<_>>();
        let threads = 0..thread::available_parallelism().unwrap().get();
        let workers: Vec<_> = threads.map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });

    let mut totals = BTreeMap::<_, usize>::new();
    for situation in results.iter().flatten().flatten() {
        *totals.entry(*situation).or_default() += 1;
    }
    let failures: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    println!("{count:7} histories from seed {first}, of which {} failed", failures.len());
    for (situation, text) in SITUATIONS {
        println!("{:7} {text}", totals.get(situation).unwrap_or(&0));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(count < SHORT_RUN || totals.len() == SITUATIONS.len(), "a situation never arose");
}

/// The situations that one history met, or its story up to the failure.
fn simulate(seed: u64) -> Result<Vec<Situation>, String> {
    let mut history = History::new(seed);
    match catch_unwind(AssertUnwindSafe(|| history.play())) {
        Ok(()) => Ok(history.met),
        Err(panic) => {
            let reason = panic.downcast_ref::<String>().map_or("see above", String::as_str);
            Err(format!("=== MC_SIMULATION=1@{seed}\n{}\n{reason}\n", history.story.join("\n")))
        }
    }
}
