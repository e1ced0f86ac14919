use fixmat::{BigInt, BigUint, Ehrhart, ErrorKind, Kind, Options, ehrhart};
use num_rational::Ratio;

use crate::cases;
use crate::support::with_plan;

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
        for plan in ["direct", "direct-by-columns"] {
            let polynomial = ehrhart(n, None, false, &with_plan(plan.parse().unwrap())).unwrap();
            assert_eq!(coefficients(&polynomial), expected, "n = {n}");
            assert!(polynomial.checked_at.is_some());
        }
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

#[test]
fn the_polynomials_in_the_docs_give_the_published_volumes_and_counts() {
    let lines = Vec::from_iter(include_str!("../../docs/birkhoff.jsonl").lines());
    assert_eq!(lines.len(), 10);
    let mut checked = 0;
    for (n, line) in (1..).zip(lines) {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        let parse = |c: &serde_json::Value| c.as_str().unwrap().parse::<Ratio<BigInt>>().unwrap();
        let all = Vec::from_iter(json["coefficients"].as_array().unwrap().iter().map(parse));
        let factorial: BigInt = (1..all.len()).map(BigInt::from).product();
        let volume = &all[all.len() - 1] * factorial;
        assert_eq!(volume.to_string(), cases::birkhoff_volume(n));
        for case in cases::published() {
            let sums = vec![case.rows[0]; n as usize];
            if case.kind == Kind::Integer && case.rows == sums && case.cols == sums {
                let (r, zero) = (BigInt::from(sums[0]), Ratio::from(BigInt::ZERO));
                let value = all.iter().rfold(zero, |sum, c| sum * &r + c);
                assert_eq!(value.to_string(), case.count.unwrap().to_string());
                checked += u32::from(n == 10);
            }
        }
    }
    assert!(checked > 0);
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
