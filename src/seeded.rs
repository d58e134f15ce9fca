//! What the property tests share: the same cases on every run, and damaged input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` overrides the number.
pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Marks that mean something to one reader or another, and characters of every width.
const SCRAPS: &str = "\n¦\r\n¦\r¦\n\n¦ ¦  ¦\t¦\u{a0}¦\u{feff}¦é¦e\u{301}¦変¦🚀¦“¦：¦\"¦'¦`¦```¦\\¦/¦//¦..¦.¦,¦:¦: ¦;¦=¦-¦---\n¦\
    #¦## ¦*¦**¦&a ¦*a¦!¦?¦@¦$¦%¦^¦~¦|¦||¦<¦>¦<!--¦-->¦(¦)¦[¦]¦{¦}¦{{¦}}¦0¦1.0¦-rc.1¦+1¦18446744073709551615¦x";

/// A valid `sample` after a few slips: a piece typed, lost or copied, or the end cut off.
/// Now and then it is any bytes at all.
pub(crate) fn damaged_bytes(sample: impl Into<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let sample = sample.into();
    let scraps: Vec<_> = SCRAPS.split('¦').map(Vec::from).collect();
    let scrap = prop_oneof![30 => select(scraps), 1 => vec(any::<u8>(), 1..3)];
    let slips = vec((0..12_u8, any::<[Index; 2]>(), 1..12_usize, scrap), 1..4);
    let damaged = slips.prop_map(move |slips| {
        let mut bytes = sample.clone();
        for (slip, [from, to], length, scrap) in slips {
            let start = from.index(bytes.len() + 1);
            let piece = start..bytes.len().min(start + length);
            let (at, put) = match slip {
                0..=4 => (start..start, scrap),
                5 | 6 => (piece, scrap),
                7 | 8 => (piece, Vec::new()),
                9 => (start..bytes.len(), Vec::new()),
                _ => {
                    let to = to.index(bytes.len() + 1);
                    (to..to, bytes[piece].to_vec())
                }
            };
            bytes.splice(at, put);
        }
        bytes
    });
    prop_oneof![19 => damaged, 1 => vec(any::<u8>(), 0..40)]
}

/// The same for one of several texts.
pub(crate) fn damaged(samples: &'static [&str]) -> impl Strategy<Value = String> {
    let bytes = select(samples).prop_flat_map(damaged_bytes);
    bytes.prop_map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}
