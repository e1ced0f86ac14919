use fixmat::{BigInt, BigUint, Ehrhart, ErrorKind, Kind, Options, Problem, count, ehrhart};
use num_rational::Ratio;

use crate::cases;

fn coefficients(polynomial: &Ehrhart) -> Vec<String> {
    polynomial
        .coefficients
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn value(polynomial: &Ehrhart, r: u32) -> BigUint {
    let common: BigInt = polynomial
        .coefficients
        .iter()
        .map(|c| c.denominator())
        .product();
    let terms = polynomial.coefficients.iter().rev();
    let scaled = terms.fold(BigInt::ZERO, |sum, c| {
        sum * r + c.numerator() * &common / c.denominator()
    });
    (scaled / common).try_into().unwrap()
}

#[test]
fn polynomials_match_the_published_ones() {
    for (n, expected) in cases::ehrhart_coefficients() {
        let polynomial = ehrhart(n, None, false, &Options::new()).unwrap();
        assert_eq!(coefficients(&polynomial), expected, "n = {n}");
        assert!(polynomial.checked_at.is_some());
    }
}

#[test]
fn the_papers_values_and_the_volumes_are_reproduced() {
    for n in 4..=9 {
        let polynomial = ehrhart(n, None, false, &Options::new()).unwrap();
        for (_, r, expected) in cases::birkhoff_values()
            .into_iter()
            .filter(|value| value.0 == n)
        {
            assert_eq!(value(&polynomial, r), expected, "H_{n}({r})");
        }
        assert_eq!(
            polynomial.normalized_volume.to_string(),
            cases::birkhoff_volume(n)
        );
    }
}

/// The coefficients for each order from 1.
fn in_the_docs() -> Vec<Vec<Ratio<BigInt>>> {
    let polynomial = |line| {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        let parse = |c: &serde_json::Value| c.as_str().unwrap().parse().unwrap();
        json["coefficients"]
            .as_array()
            .unwrap()
            .iter()
            .map(parse)
            .collect()
    };
    include_str!("../../docs/birkhoff.jsonl")
        .lines()
        .map(polynomial)
        .collect()
}

#[test]
fn the_polynomials_in_the_docs_give_the_published_counts_and_the_sweeps() {
    let mut published = 0;
    for (n, all) in (1..).zip(in_the_docs()) {
        let at = |r: u32| {
            all.iter()
                .rfold(Ratio::from(BigInt::ZERO), |sum, c| {
                    sum * BigInt::from(r) + c
                })
                .to_string()
        };
        for r in 1..=8 {
            let problem = Problem::new(Kind::Integer, vec![r; n], vec![r; n]).unwrap();
            assert_eq!(at(r), count(&problem, &Options::new()).unwrap().to_string());
        }
        for case in cases::published() {
            let sums = vec![case.rows[0]; n];
            if case.kind == Kind::Integer && case.rows == sums && case.cols == sums {
                assert_eq!(at(sums[0]), case.count.unwrap().to_string());
                published += u32::from(n > 10);
            }
        }
    }
    assert_eq!(published, 6);
}

#[test]
fn their_volumes_are_the_published_ones_and_go_on_towards_canfield_and_mckays() {
    let mut ratios = Vec::new();
    for (n, all) in (1..).zip(in_the_docs()) {
        let (degree, leading) = (all.len() - 1, &all[all.len() - 1]);
        let volume = (leading * (1..=degree).map(BigInt::from).product::<BigInt>()).to_string();
        if n <= 10 {
            assert_eq!(volume, cases::birkhoff_volume(n));
        }
        let (n, factorial) = (
            f64::from(n),
            (1..=degree).map(|k| (k as f64).ln()).sum::<f64>(),
        );
        let found = volume.parse::<f64>().unwrap().ln() - factorial + (n - 1.0) * n.ln();
        let formula =
            n * n - degree as f64 * n.ln() - (n - 0.5) * std::f64::consts::TAU.ln() + 1.0 / 3.0;
        ratios.push((formula - found).exp());
    }
    assert_eq!(ratios.len(), 12);
    // From n = 6 on, each step towards 1 is a little shorter than the one before.
    for three in ratios[4..].windows(3) {
        let shrinking = (three[1] - three[2]) / (three[0] - three[1]);
        assert!((0.75..0.9).contains(&shrinking), "{ratios:?}");
    }
}

#[test]
fn a_table_keeps_finished_values() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("table");
    let first = ehrhart(5, Some(&path), true, &Options::new()).unwrap();
    let before = std::fs::read(&path).unwrap();
    let counts_nothing = Options::new().on_progress(|_| panic!("a value was counted again"));
    let second = ehrhart(5, Some(&path), true, &counts_nothing).unwrap();
    assert_eq!(coefficients(&first), coefficients(&second));
    assert_eq!(std::fs::read(&path).unwrap(), before);
}

#[test]
fn orders_out_of_reach_are_refused() {
    for (n, kind) in [
        (0, ErrorKind::Input),
        (16, ErrorKind::OutOfReach),
        (40, ErrorKind::OutOfReach),
        (u32::MAX, ErrorKind::OutOfReach),
    ] {
        assert_eq!(
            ehrhart(n, None, false, &Options::new()).unwrap_err().kind(),
            kind
        );
    }
}
