use std::collections::BTreeSet;

use super::*;
use crate::problem::Kind;
use crate::sweep::Lattice;
use crate::sweep::testing::{Plain, children, needs, nodes, small_problems, strings};

fn needs_in(region: &Region) -> BTreeSet<Vec<u32>> {
    let strings = strings(region).into_iter();
    BTreeSet::from_iter(strings.map(|digits| needs(region.notation, &digits)))
}

#[test]
fn a_layer_has_what_the_root_reaches_and_no_dead_end() {
    for layers in small_problems(60, 5) {
        let (mut reached, mut plain) = (BTreeSet::from([layers.cols().to_vec()]), Plain::default());
        for (layer, &row) in layers.rows().iter().enumerate() {
            let here = needs_in(&layers.region(layer));
            let below = needs_in(&layers.region(layer + 1));
            assert!(reached.is_subset(&here) && (layers.kind() == Kind::Binary || reached == here));
            let mut next = BTreeSet::new();
            for node in here {
                assert!(plain.count(&layers, layer, node.clone()) > 0u32.into());
                for child in children(layers.kind(), &node, row).into_keys() {
                    let alive = plain.count(&layers, layer + 1, child.clone()) > 0u32.into();
                    assert_eq!(below.contains(&child), alive);
                    next.extend((alive && reached.contains(&node)).then_some(child));
                }
            }
            reached = next;
        }
    }
}

#[test]
fn the_children_of_a_hull_hold_those_of_its_nodes() {
    for layers in small_problems(60, 5) {
        for (layer, &row) in layers.rows().iter().enumerate() {
            let (notation, below) = (layers.notation(), layers.region(layer + 1));
            let whole = needs_in(&below);
            for some in nodes(&layers.lattice(layer).unwrap()).chunks(3).take(5) {
                let hull = Region::hull(notation, layers.digits(), &some.concat());
                assert!(some.iter().all(|node| strings(&hull).contains(node)));
                let part = needs_in(&hull.children(row.into(), &below));
                for node in some {
                    let mut children =
                        children(layers.kind(), &needs(notation, node), row).into_keys();
                    assert!(children.all(|child| part.contains(&child) == whole.contains(&child)));
                }
            }
        }
    }
}

#[test]
fn tightening_keeps_the_strings_and_shrinks_the_index() {
    for notation in [Notation::BinaryLevels, Notation::ColumnSums] {
        for total in 0..=20 {
            let loose = Region::boxed(notation, vec![Span::new(0, 5); 4], total);
            let tight = loose.clone().tightened();
            assert_eq!(strings(&tight), strings(&loose));
            assert!(tight.index_entries() < loose.index_entries() || total == 0);
            let nodes = Lattice::new(tight).unwrap().len();
            assert_eq!(nodes, strings(&loose).len() as u64);
        }
    }
}
