use std::collections::BTreeMap;

use super::*;
use crate::options::Options;
use crate::sweep::testing::{Plain, children, for_passes, needs, nodes, small_problems};
use crate::sweep::{Layers, Notation, Ranks, Sweep, limbs};

fn context(memory: u64) -> Context {
    Context::new(&Options::new().threads(2).memory(memory)).unwrap()
}

#[test]
fn every_node_gets_the_count_of_trying_every_row() {
    let memories = [1 << 30, 1].into_iter().cycle();
    for (layers, memory) in small_problems(45, 6).iter().zip(memories) {
        let mut plain = Plain::default();
        for_passes(&context(memory), layers, |layer, pass, counts| {
            for (rank, digits) in (0..).zip(nodes(pass.above)) {
                let right = plain.count(layers, layer, needs(layers.notation(), &digits));
                assert_eq!(counts.get(rank).unwrap(), right, "{layers:?}");
            }
        });
    }
}

#[test]
fn the_examples_hold() {
    for (notation, sums, count) in [
        (Notation::BinaryLevels, vec![2, 2, 1], 5u32),
        (Notation::IntegerLevels, vec![2, 1], 2),
        (Notation::ColumnSums, vec![2, 1], 2),
    ] {
        let (layers, mut root) = (Layers::new(notation, sums.clone(), sums), None);
        for_passes(&context(1 << 30), &layers, |_, _, counts| {
            root = counts.get(0).ok()
        });
        assert_eq!(root, Some(count.into()));
    }
}

/// The layers here are large enough for many heads to go on alike. The small budget makes few wait,
/// and spills the children.
#[test]
fn lanes_give_the_counts_of_a_plain_replay_also_for_some_nodes() {
    let uneven = [vec![5; 4], vec![3; 80], vec![2; 5]].concat();
    for (notation, rows, cols) in [
        (Notation::BinaryLevels, vec![9; 18], vec![9; 18]),
        (Notation::BinaryLevels, vec![45; 6], uneven),
        (Notation::IntegerLevels, vec![15; 8], vec![15; 8]),
    ] {
        for memory in [1 << 30, 1 << 17] {
            let context = context(memory);
            let layers = Layers::new(notation, rows.clone(), cols.clone());
            for_passes(&context, &layers, |_, pass, counts| {
                let run = |first: u64| first..pass.above.len().min(first + 100);
                let some: Ranks = (0..pass.above.len()).step_by(150).map(run).collect();
                let partial = pass.run(&some, &(), drop).unwrap();
                let mut replay =
                    Replay::new(&context, (pass.workers, 0), pass.below, pass.above.region());
                let mut walker = crate::sweep::Walker::new(pass.above);
                for rank in 0..pass.above.len() {
                    let kept = walker.seek(rank) * usize::from(rank > 0);
                    let right = limbs::to_big(replay.count(walker.digits(), kept).unwrap());
                    assert_eq!(counts.get(rank).unwrap(), right);
                    let if_wanted = right * u32::from(some.contains(rank));
                    assert_eq!(partial.get(rank).unwrap(), if_wanted);
                }
            });
        }
    }
}

#[test]
fn each_ticket_of_a_child_comes_from_one_ticket_for_each_row_that_leads_to_it() {
    let (context, mut followed) = (context(1 << 30), 0);
    for layers in small_problems(60, 4) {
        if layers.notation().sweep() != Sweep::ByLevels {
            continue;
        }
        for_passes(&context, &layers, |layer, pass, counts| {
            let (below, mut chooser) = (pass.below, Chooser::default());
            let mut replay = Replay::new(&context, (pass.workers, 0), below, pass.above.region());
            let below_nodes = nodes(below.lattice);
            for (rank, digits) in (0..).zip(nodes(pass.above)) {
                let count = u64::try_from(counts.get(rank).unwrap()).unwrap();
                assert_eq!(replay.visit(&digits, 0, &mut chooser).unwrap(), [count]);
                let mut found = BTreeMap::<_, u64>::new();
                for mut ticket in (0..count).map(|ticket| [ticket]) {
                    let choice = match below.lattice.rising() {
                        true => replay.choose::<true>(1, &mut chooser, &mut ticket),
                        false => replay.choose::<false>(1, &mut chooser, &mut ticket),
                    }
                    .unwrap();
                    let child = choice.rank;
                    ticket[0] /= choice.scale;
                    assert_eq!(chooser.child, below_nodes[child as usize]);
                    assert!(below.counts.get(child).unwrap() > ticket[0].into());
                    *found.entry((child, ticket)).or_default() += 1;
                }
                let needs = |digits: &[u32]| needs(layers.notation(), digits);
                let rows = children(layers.kind(), &needs(&digits), layers.rows()[layer]);
                for ((child, _), times) in found {
                    assert_eq!(times, rows[&needs(&below_nodes[child as usize])]);
                }
                followed += count;
            }
        });
    }
    assert!(followed > 5_000, "{followed}");
}
