//! The bound in exact arithmetic at every node, and the attempts against brute force and exact counts.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use super::layout::Class;
use super::*;
use crate::moves::{Core, Dyadic, Purpose, Random, Stream};
use crate::problem::{Kind, Matrix, Null, Problem};

fn random(seed: u64) -> Random {
    Random::new(Stream::new(seed, 0), Purpose::Attempts)
}

fn meter() -> Meter<'static> {
    Meter::new(&|_| Ok(()))
}

/// Seeded problems of both kinds: free, without a diagonal, and with random forbidden cells. Each
/// has its number of matrices.
fn problems(how_many: usize, counts: std::ops::Range<usize>) -> Vec<(Problem, usize)> {
    let problem = |seed: u64| {
        let (mut random, binary) = (random(seed), seed.is_multiple_of(2));
        let [height, width] =
            [(); 2].map(|()| 2 + random.below(if binary { 6 } else { 4 }) as usize);
        let (mut cells, mut mask, density) = (Vec::new(), Vec::new(), 2 + random.below(5));
        for cell in 0..height * width {
            let barred =
                [false, cell / width == cell % width, random.below(4) == 0][seed as usize % 3];
            let filled = !barred && random.below(8) < density;
            cells.push(u32::from(filled) * (1 + random.below(if binary { 1 } else { 4 })));
            mask.push(barred.into());
        }
        let [matrix, mask] = [cells, mask].map(|it| Matrix::from_vec(height, width, it).unwrap());
        let kind = if binary { Kind::Binary } else { Kind::Integer };
        let problem = matrix.problem(kind).unwrap().with_forbidden(&mask).unwrap();
        let count = crate::enumerate(&problem).unwrap().take(counts.end).count();
        counts.contains(&count).then_some((problem, count))
    };
    (0..).filter_map(problem).take(how_many).collect()
}

/// One of the 16 layouts, by its number. It has floors if `narrowed`, so high that many matrices
/// are under them.
fn mixture(problem: &Problem, count: f64, number: usize, narrowed: bool) -> Mixture {
    let choice = Choice {
        turned: number & 1 > 0,
        complemented: number & 2 > 0 && problem.kind() == Kind::Binary,
        pairing: number & 4 > 0,
    };
    let layout = Layout::new(&Core::new(problem), choice, usize::MAX).unwrap();
    let layout = if number & 8 > 0 {
        layout.reversed()
    } else {
        layout
    };
    let model = Model::bounded(layout, &mut meter()).unwrap();
    let floors = narrowed
        .then(|| Mixture::narrowed(model.clone(), (count / 2.0).ln(), &mut meter()).unwrap());
    floors.flatten().unwrap_or(model.into())
}

/// All ways for the `columns` to take a row's `sum`, as the columns that they leave.
fn children(layout: &Layout, barred: &[u32], columns: &[Class], sum: u32) -> Vec<Vec<Class>> {
    let Some((last, columns)) = columns.split_last() else {
        return vec![Vec::new(); usize::from(sum == 0)];
    };
    let most = match barred.contains(&(layout.group_of(last.state) as u32)) {
        true => 0,
        false => last.need.min(if layout.binary { sum.min(1) } else { sum }),
    };
    let with = |x| {
        let before = children(layout, barred, columns, sum - x).into_iter();
        before.map(move |before| [before, vec![last.after(x, 1)]].concat())
    };
    (0..=most).flat_map(with).collect()
}

/// Checks the node with these single `columns` and all below it, and gives the matrices that the
/// model reaches from it.
fn check(
    model: &Model,
    j: usize,
    mut columns: Vec<Class>,
    seen: &mut BTreeMap<(usize, Vec<u32>), usize>,
) -> usize {
    columns.sort_by_key(|it| it.state);
    let layout = &model.layout;
    let key = (j, Vec::from_iter(columns.iter().map(|it| it.state)));
    if let Some(&count) = seen.get(&key) {
        return count;
    }
    let mut attempt = Attempt::default();
    columns.iter().for_each(|it| it.join(&mut attempt.classes));
    let product = |j, columns: &[Class]| {
        (columns.iter()).fold(Dyadic::from(1.0), |all, it| {
            &all * &model.factor(j, it.state)
        })
    };
    let row = layout.drawn.iter().chain(&layout.paired).nth(j);
    let mut below = row.map_or(Vec::new(), |row| {
        children(layout, &row.barred, &columns, row.sum)
    });
    if j == layout.drawn.len() {
        let [pairings, own] = model
            .bounds((j, u64::MAX), &attempt.classes, &mut meter())
            .unwrap();
        assert!(pairings.is_at_most(&own));
        assert!(own.is_at_most(&(&pairings * &(2.0 * model.pairing_scale() - 1.0).into())));
    } else if j < layout.drawn.len() {
        let Some((chance, factor)) = model.chance(j, &mut attempt, &mut meter()).unwrap() else {
            return 0;
        };
        below.retain(|child| !product(j + 1, child).is_at_most(&Dyadic::default()));
        let sum = below.iter().fold(Dyadic::default(), |sum, child| {
            &sum + &product(j + 1, child)
        });
        let sum = &sum * &Dyadic::from(model.weights[j]).pow(layout.drawn[j].sum);
        let own = &product(j, &columns) * &model.chords[j].scale.into();
        assert!(
            sum.is_at_most(&own),
            "the children's bounds pass the node's"
        );
        let margin = attempt.margin(model.error, factor);
        let [low, high] =
            [-margin, margin].map(|it| &own * &(chance * factor + it).max(0.0).into());
        assert!(
            low.is_at_most(&sum) && sum.is_at_most(&high),
            "the floats are further off than is proved"
        );
    }
    let count = usize::from(row.is_none())
        + below
            .into_iter()
            .map(|child| check(model, j + 1, child, seen))
            .sum::<usize>();
    *seen.entry(key).or_insert(count)
}

#[test]
fn no_nodes_children_pass_its_bound_and_the_ranges_hold_each_matrix_once() {
    let mut exceptional = 0;
    for (k, (problem, count)) in problems(240, 2..20_000).into_iter().enumerate() {
        for (number, narrowed) in [(k, false), (k + 5, true), (k + 11, false)] {
            let mixture = mixture(&problem, count as f64, number, narrowed);
            let single = |it: &Class| vec![it.after(0, 1); it.columns as usize];
            let reached = |model: &Model| {
                check(
                    model,
                    0,
                    model.layout.start.iter().flat_map(single).collect(),
                    &mut BTreeMap::new(),
                )
            };
            let others = mixture
                .exceptions
                .iter()
                .map(|it| it.model(&mixture.main, &mut meter()).unwrap());
            let others: usize = others.map(|model| reached(&model)).sum();
            assert_eq!(
                reached(&mixture.main) + others,
                count,
                "layout {number} of {problem:?}"
            );
            exceptional += others;
        }
    }
    assert!(exceptional > 100, "{exceptional}");
}

/// Draws `samples` samples. Returns the entries of each, and the attempts that they took.
fn draw(mixture: &Mixture, samples: usize, distrustful: bool) -> (Vec<Vec<[u32; 3]>>, usize) {
    let (mut attempt, mut placement, mut random, mut attempts) =
        (Attempt::default(), Placement::default(), random(1), 0);
    attempt.distrustful = distrustful;
    let sample = |_| {
        attempts += (1..)
            .find(|_| {
                mixture
                    .attempt(&mut attempt, &mut random, &mut meter())
                    .unwrap()
            })
            .unwrap();
        placement.place(&mixture.main.layout, &attempt, &mut random);
        placement.entries.sort_unstable();
        placement.entries.clone()
    };
    ((0..samples).map(sample).collect(), attempts)
}

#[test]
fn exact_arithmetic_at_every_comparison_gives_the_same_samples() {
    let larger = [
        (Kind::Binary, [9, 2, 14, 6, 11, 3], 15),
        (Kind::Integer, [40, 2, 1, 13, 25, 9], 5),
    ]
    .map(|(kind, rows, width)| {
        let cols = vec![rows.iter().sum::<u32>() / width; width as usize];
        (Problem::new(kind, rows.into(), cols).unwrap(), 1000)
    });
    let mut all = [problems(60, 2..20_000), larger.into()].concat();
    for (mut problem, count) in all.clone() {
        problem.null = Null::Individuals;
        all.extend((problem.kind() == Kind::Integer).then_some((problem, count)));
    }
    for (k, (problem, count)) in all.into_iter().enumerate() {
        let mixture = mixture(&problem, count as f64, k, k % 5 < 2);
        assert_eq!(
            draw(&mixture, 20, true),
            draw(&mixture, 20, false),
            "{problem:?}"
        );
    }
}

#[test]
fn every_layout_draws_each_matrix_equally_often_also_from_under_the_floors() {
    let (mut chi_square, mut freedom, mut exceptions) = (0.0, 0.0, 0);
    for (k, (problem, count)) in problems(64, 20..200).into_iter().enumerate() {
        let mixture = mixture(&problem, count as f64, k, true);
        let mut times = BTreeMap::<_, f64>::new();
        (draw(&mixture, 40 * count, false).0.into_iter())
            .for_each(|it| *times.entry(it).or_default() += 1.0);
        assert_eq!(times.len(), count, "{problem:?}");
        let (own, others) = (
            times
                .values()
                .map(|it| (it - 40.0).powi(2) / 40.0)
                .sum::<f64>(),
            count as f64 - 1.0,
        );
        assert!(
            own < others + 5.0 * (2.0 * others).sqrt(),
            "{own} for {problem:?}"
        );
        (chi_square, freedom, exceptions) = (
            chi_square + own,
            freedom + others,
            exceptions + mixture.exceptions.len(),
        );
    }
    assert!((chi_square - freedom).abs() < 4.0 * (2.0 * freedom).sqrt() && exceptions > 10);
}

#[test]
fn the_share_of_attempts_that_succeed_is_the_count_over_the_bound() {
    let falling = |top: u32| Vec::from_iter((1..=top).rev().chain([3, 2, 1, 1]));
    let cases = [
        (Kind::Binary, vec![7; 14], vec![7; 14]),
        (Kind::Binary, falling(9), falling(9)),
        (Kind::Integer, falling(6), vec![12, 7, 5, 3, 1]),
    ];
    for (kind, rows, cols) in cases {
        let problem = Problem::new(kind, rows, cols).unwrap();
        let count = crate::count(&problem, &crate::Options::new())
            .unwrap()
            .to_f64()
            .unwrap();
        for (number, narrowed) in [(8, false), (12, true), (13, false)] {
            let mixture = mixture(&problem, count / 5.0, number, narrowed);
            let share = count / mixture.ln_bound().exp();
            let attempts = draw(&mixture, 4000, false).1 as f64;
            let deviations =
                (4000.0 - share * attempts) / (attempts * share * (1.0 - share)).sqrt();
            assert!(deviations.abs() < 4.0, "{deviations} for {problem:?}");
        }
    }
}
