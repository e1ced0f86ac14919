//! How far the level sweep is from the bare cost of its arithmetic.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use fixmat::{Kind, Options, Problem};

use crate::bench::Bench;
use crate::cases::Case;
use crate::process::NO_LIMIT;
use crate::report::{self, number, time};
use crate::{Result, check};

pub fn states(bench: &Bench) -> Result {
    report::section(
        "Cost per state",
        "`count --plan direct` on one thread. A separate sweep over sets counts the states between \
         moves and the choices at each; a choice is one multiply-add for each limb of its layer's \
         middle count. The bare cost is that of a loop in the cache.",
    );
    let bare = bare_multiply_add();
    println!("\nA bare multiply-add takes {} ns.", number(bare * 1e9));
    report::header("Case | States | Multiply-adds a state | count | A state | Bare | Ratio");
    let full = ["lizards", "mammals", "sparse100-binary"];
    for case in bench.cases(&full, &["finches"]) {
        if case.kind != Kind::Binary {
            return Err("the states of binary cases only are counted".into());
        }
        let mut command =
            bench.fixmat_on(&case, "count", &["--plan", "direct", "--threads", "1"])?;
        let finished = bench
            .repeat(|| bench.run(&mut command, NO_LIMIT))?
            .finished()?;
        check::count(&case, &finished.text()?)?;
        let ((states, products), seconds) = (work(&case)?, finished.cost.seconds);
        let nanoseconds = |seconds: f64| format!("{} ns", number(seconds / states * 1e9));
        report::row(&[
            &case.name,
            &states.to_string(),
            &number(products / states),
            &time(seconds),
            &nanoseconds(seconds),
            &nanoseconds(products * bare),
            &number(seconds / (products * bare)),
        ]);
    }
    Ok(())
}

/// The seconds for one 64-bit multiplication and its addition to a 128-bit sum. No step waits
/// for another, so only the processor's throughput limits it.
fn bare_multiply_add() -> f64 {
    const LIMBS: usize = 1024;
    const ROUNDS: u64 = 200_000;
    let source = [[u64::MAX / 3; 2]; LIMBS / 2];
    let start = Instant::now();
    for weight in 1..=ROUNDS {
        let mut sums = [0u128; 2];
        for limbs in black_box(&source) {
            for (sum, &limb) in sums.iter_mut().zip(limbs) {
                *sum += u128::from(limb) * u128::from(weight);
            }
        }
        black_box(sums);
    }
    start.elapsed().as_secs_f64() / (ROUNDS as f64 * LIMBS as f64)
}

/// The states that the root reaches, and the multiply-adds of their choices. A state is what
/// the row has left to place, then c_1, c_2, ... and a 0.
fn work(case: &Case) -> Result<(f64, f64)> {
    let mut rows = Vec::from_iter(case.rows.iter().copied().filter(|&row| row > 0));
    rows.sort_unstable_by(|a, b| b.cmp(a));
    let levels = case.cols.iter().copied().max().unwrap_or(0);
    let at_least = |k| case.cols.iter().filter(|&&col| col >= k).count() as u32;
    let mut layer = BTreeSet::from([Vec::from_iter((0..=levels + 1).map(at_least))]);
    let (mut states, mut products) = (0.0, 0.0);
    for (j, &row) in rows.iter().enumerate() {
        let limbs = limbs_of(
            &rows[j..],
            layer.iter().nth(layer.len() / 2).ok_or("no matrix")?,
        )?;
        layer = BTreeSet::from_iter(layer.into_iter().map(|c| [&[row], &c[1..]].concat()));
        for k in 1..=levels as usize {
            let needed: u32 = rows[j + 1..].iter().take(k).sum();
            let mut next = Vec::new();
            for c in &layer {
                let spare = c[1..=k].iter().sum::<u32>().checked_sub(needed);
                let most = spare.map_or(0, |spare| 1 + spare.min(c[0]).min(c[k] - c[k + 1]));
                for moved in c[0].saturating_sub(c[k + 1])..most {
                    let mut state = c.clone();
                    (state[0], state[k]) = (c[0] - moved, c[k] - moved);
                    next.push(state);
                }
            }
            states += layer.len() as f64;
            products += (next.len() as u64 * limbs) as f64;
            layer = BTreeSet::from_iter(next);
        }
    }
    Ok((states, products))
}

/// The limbs of one node's count.
fn limbs_of(rows: &[u32], state: &[u32]) -> Result<u64> {
    let need = |column| state[1..].iter().filter(|&&c| c >= column).count() as u32;
    let problem = Problem::new(
        Kind::Binary,
        rows.to_vec(),
        (1..=state[1]).map(need).collect(),
    )?;
    Ok(fixmat::count(&problem, &Options::new())?
        .bits()
        .div_ceil(64))
}
