//! `auto` and `exact` never pass over an exact method that is quick.

use fixmat::{Kind, Method, Options, Problem, Sampling, estimate};

use crate::cases;
use crate::support::{model, problem};

/// The exact methods that draw 1,000 samples within 10 s by the cost model, after checking that
/// `auto` picks one of them.
fn quick_methods(name: &str, problem: &Problem) -> Vec<Method> {
    let estimate = estimate(problem, &Options::new().threads(1)).unwrap();
    let prices = estimate.methods.iter();
    let quick = prices.filter(|price| price.setup_seconds + 1e3 * price.seconds_per_sample <= 10.0);
    let mut quick = Vec::from_iter(quick.map(|price| price.method));
    quick.retain(|method| [Method::Counts, Method::Rejection].contains(method));
    assert!(
        quick.is_empty() || quick.contains(&estimate.auto),
        "{name}:\n{estimate}"
    );
    quick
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
