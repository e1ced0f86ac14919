//! The level and the power of two-sided family-wise p-values among many rare rows, by simulation.

use fixmat::{Kind, Matrix, Method, NullModel, Options, Pair, PairsTest, Sampling};
use rand::RngExt;

use crate::support::{KINDS, rng};

const COLUMNS: usize = 100;

/// Six common rows and so many `rare` ones, which have about 1 to 4 entries.
///
/// The cells are independent, with odds, or for counts a geometric ratio, that is a row's factor
/// times a column's. So all matrices with the same margins are exactly as likely: this is the null.
fn null_rows(kind: Kind, rare: usize, seed: u64) -> Vec<Vec<u32>> {
    let mut rng = rng(seed);
    let cols = Vec::from_iter((0..COLUMNS).map(|_| rng.random_range(0.5..1.5)));
    let row = |i: usize| {
        let factor: f64 = rng.random_range(if i < 6 { 0.2..0.5 } else { 0.01..0.04 });
        let cell = |col: &f64| match (kind, factor * col) {
            (Kind::Binary, odds) => u32::from(rng.random_bool(odds / (1.0 + odds))),
            (_, ratio) => (0..).find(|_| !rng.random_bool(ratio)).unwrap(),
        };
        Vec::from_iter(cols.iter().map(cell))
    };
    (0..6 + rare).map(row).collect()
}

fn pairs(kind: Kind, rows: &[Vec<u32>], samples: u64, steps: u64, seed: u64) -> Vec<Pair> {
    let observed = Matrix::from_rows(rows).unwrap();
    let sampling = Sampling::new(Method::Chain)
        .observed(&observed)
        .steps(steps);
    let options = Options::new().threads(1);
    let model = NullModel::new(&observed.problem(kind).unwrap(), &sampling, &options).unwrap();
    let test = PairsTest::new(&observed, samples).unwrap();
    test.run_on(&model, seed).unwrap().pairs
}

/// How many of so many null `matrices` have a pair that passes at 0.05.
fn false_alarms(kind: Kind, rare: usize, matrices: u64, samples: u64, steps: u64) -> usize {
    let alarm = |&seed: &u64| {
        let pairs = pairs(kind, &null_rows(kind, rare, seed), samples, steps, seed);
        pairs.iter().any(|pair| pair.p_family <= 0.05)
    };
    (0..matrices).filter(alarm).count()
}

/// In how many `matrices` each planted pair passes at 0.05: two rows of 45 columns that share 2,
/// where about 20 are expected, and two of 15 that share 13, where about 2 are. Counts there are 1 to 3.
fn found(kind: Kind, matrices: u64, samples: u64) -> [usize; 2] {
    let mut found = [0, 0];
    for seed in 0..matrices {
        let mut rows = null_rows(kind, 500, seed);
        for (row, held) in rows.iter_mut().zip([0..45, 43..88, 80..95, 82..97]) {
            let entry = |j: usize| {
                if kind == Kind::Binary {
                    1
                } else {
                    1 + j as u32 % 3
                }
            };
            *row = Vec::from_iter((0..COLUMNS).map(|j| u32::from(held.contains(&j)) * entry(j)));
        }
        for pair in pairs(kind, &rows, samples, 2000, seed) {
            if let (0, 1) | (2, 3) = (pair.row_a, pair.row_b) {
                found[pair.row_a / 2] += usize::from(pair.p_family <= 0.05);
            }
        }
    }
    found
}

#[test]
fn the_level_holds_among_rare_rows() {
    for kind in KINDS {
        // 15 are expected at most, with a deviation of 3.8.
        let alarms = false_alarms(kind, 20, 300, 39, 60);
        assert!((1..=26).contains(&alarms), "{alarms} for {kind}");
    }
}

#[test]
fn planted_pairs_are_found_among_500_rare_rows() {
    for kind in KINDS {
        assert_eq!(found(kind, 1, 99), [1, 1], "{kind}");
    }
}

/// docs/entries.md has its figures.
#[test]
#[ignore = "takes minutes"]
fn the_level_and_the_power_in_many_matrices() {
    for kind in KINDS {
        let few = false_alarms(kind, 50, 1000, 39, 200);
        let many = false_alarms(kind, 500, 100, 39, 1000);
        let found = found(kind, 20, 99);
        println!("{kind}: alarms in {few} of 1,000 and {many} of 100; found in {found:?} of 20");
        assert!(few <= 70 && many <= 12 && found.iter().all(|&times| times >= 16));
    }
}
