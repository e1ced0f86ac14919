//! `auto` and `exact` take the exact method that is soonest done.

use fixmat::{Kind, Method, Options, Problem, Sampling, estimate};

use crate::cases;
use crate::support::{model, problem};

/// The exact methods that draw 10,000 samples within 10 s by the cost model, after checking that
/// `auto` picks the quickest. It may miss that by the time that pricing a method takes, and large counts may give way.
fn quick_methods(name: &str, problem: &Problem) -> Vec<Method> {
    let estimate = estimate(problem, &Options::new().threads(1)).unwrap();
    let exact = [Method::Counts, Method::Sequential, Method::Rejection];
    let prices = estimate
        .methods
        .iter()
        .filter(|it| exact.contains(&it.method));
    let mut quick = Vec::from_iter(
        prices.map(|it| (it.method, it.setup_seconds + 1e4 * it.seconds_per_sample)),
    );
    quick.retain(|it| it.1 <= 10.0);
    let large = estimate.table_bytes > 30_000_000u32.into();
    let rivals = quick.iter().filter(|it| !large || it.0 != Method::Counts);
    let least = rivals.map(|it| it.1).fold(f64::INFINITY, f64::min);
    assert!(
        quick.is_empty()
            || quick
                .iter()
                .any(|it| it.0 == estimate.auto && it.1 <= least + 0.12),
        "{name}:\n{estimate}"
    );
    quick.into_iter().map(|it| it.0).collect()
}

#[test]
fn no_known_case_has_a_quick_method_passed_over() {
    let all = [
        cases::named(),
        cases::published(),
        cases::ecology(),
        cases::field(),
    ]
    .concat();
    let quick = all
        .iter()
        .filter(|case| !quick_methods(&case.name, &case.problem()).is_empty());
    assert!(quick.count() > all.len() / 2);
}

/// As the total grows, counts become slow to draw from or to build, and rejection stays as it is.
#[test]
fn no_total_has_a_quick_method_passed_over() {
    let mut only_rejection = 0;
    for (height, width) in [(2, 2), (7, 2), (2, 12), (3, 3), (4, 4)] {
        for entry in [30, 300, 2000, 5000, 30_000, 100_000] {
            let sums = |lines: u32, across: u32| vec![entry * across; lines as usize];
            let problem = problem(Kind::Integer, &sums(height, width), &sums(width, height));
            if quick_methods(&format!("{problem:?}"), &problem) == [Method::Rejection] {
                let exact = model(&problem, Sampling::new(Method::Exact));
                assert_eq!(exact.guarantee().method, Method::Rejection, "{problem:?}");
                only_rejection += 1;
            }
        }
    }
    assert!(only_rejection > 10, "{only_rejection}");
}
