//! What the store's decoders must do with any bytes. The fuzzer and seeded tests both drive this.

use super::keys::NodeKeys;
use super::records::{Part, StoredProblem};
use super::value::{seal, seal_count, unseal, unseal_count};
use crate::sweep::Notation::{BinaryLevels, ColumnSums, IntegerLevels};
use crate::sweep::{Lattice, Layers, Walker};

const KEY: u64 = 7;

/// Larger indexes are valid, but slow to make.
const INDEX_ENTRIES: u64 = 1 << 12;

/// Feeds `body`, which is a tag and a payload, to every decoder behind a valid check. Panics if
/// one of them misbehaves. Returns whether it is a problem's or a part's record.
pub fn check_decoders(body: &[u8]) -> bool {
    let check = twox_hash::XxHash3_64::oneshot_with_seed(KEY, body) as u32;
    let value = [body, &check.to_le_bytes()].concat();
    check_envelope(body);
    check_count(&value);
    let problem = StoredProblem::from_value(KEY, &value).map(|problem| check_problem(&problem));
    let part = Part::from_value(KEY, &value).map(|part| check_part(&part));
    problem.is_ok() || part.is_ok()
}

fn check_envelope(bytes: &[u8]) {
    let (key, mut value) = (KEY.into(), Vec::new());
    seal(key, bytes, &mut value);
    let again = unseal(key, &value, bytes.len());
    assert_eq!(again.ok().as_deref(), Some(bytes));
    if let Some(shorter) = bytes.len().checked_sub(1) {
        assert!(unseal(key, &value, shorter).is_err());
    }
}

fn check_count(value: &[u8]) {
    let (key, mut count, mut again) = (KEY.into(), [0; 32], [0; 32]);
    if unseal_count(key, value, &mut count).is_ok() {
        let mut value = Vec::new();
        seal_count(key, &count, &mut value);
        assert!(unseal_count(key, &value, &mut again).is_ok());
        assert_eq!(again, count);
    }
}

fn check_problem(stored: &StoredProblem) {
    let again = StoredProblem::from_value(KEY, &stored.to_value(KEY));
    assert_eq!(again.ok().as_ref(), Some(stored));
    if stored.problem.obstacle().is_none() {
        let layers = Layers::of(stored.plan, &stored.problem);
        assert_eq!(layers.total(layers.depth()), 0);
    }
}

/// A part that was accepted is safe to index, and each of its nodes has the rank that it is
/// reached by.
fn check_part(part: &Part) {
    let again = Part::from_value(KEY, &part.to_value(KEY));
    assert_eq!(again.ok().as_ref(), Some(part));
    let region = &part.region;
    let lattice = (region.index_entries() <= INDEX_ENTRIES).then(|| Lattice::new(region.clone()));
    let Some(Ok(lattice)) = lattice else { return };
    let mut walker = Walker::new(&lattice);
    let mut keys = NodeKeys::new(part.layer, region.notation);
    let ranks = part.ranks.iter().take_while(|&rank| rank < lattice.len());
    for rank in ranks.take(16) {
        walker.seek(rank);
        assert_eq!(lattice.rank(walker.digits()), Some(rank));
        keys.key(walker.digits());
        for notation in [BinaryLevels, IntegerLevels, ColumnSums] {
            (region.notation).convert(walker.digits(), notation, &mut [0; 8]);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::problem::{Kind, Plan, Problem};
    use crate::store::LayerKey;
    use crate::sweep::Ranks;

    /// The values of the problems and parts of two small builds, under every plan.
    fn sound_values() -> Vec<Vec<u8>> {
        let mut values = Vec::new();
        for kind in [Kind::Binary, Kind::Integer] {
            let problem = Problem::new(kind, vec![3, 3, 2, 2, 1], vec![4, 3, 2, 1, 1]).unwrap();
            let labels = Some(vec!["a label that compresses".to_owned(); 5]);
            for (plan, labels) in Plan::all(kind).into_iter().zip([None, None, None, labels]) {
                let stored = StoredProblem {
                    marks: Default::default(),
                    name: "name".to_owned(),
                    problem: problem.clone().with_labels(labels, None).unwrap(),
                    plan,
                    count: Some(1234u32.into()),
                    nodes: 20,
                };
                values.push(stored.to_value(KEY));
                let layers = Layers::of(plan, &problem);
                values.extend((0..=layers.depth()).map(|layer| {
                    let part = Part {
                        layer: LayerKey::new(&layers, layer),
                        region: layers.region(layer),
                        ranks: Ranks::all(layers.lattice(layer).unwrap().len()),
                        bits: 11,
                    };
                    part.to_value(KEY)
                }));
            }
        }
        values
    }

    #[test]
    fn mutated_records_are_refused_or_safe_to_use() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (mut accepted, mut refused) = (0, 0);
        for value in sound_values() {
            let sound = &value[..value.len() - 4];
            assert!(check_decoders(sound));
            for _ in 0..400 {
                let mut body = sound.to_vec();
                for _ in 0..rng.random_range(1..4) {
                    let at = rng.random_range(0..body.len());
                    match rng.random_range(0..6) {
                        0 => body[at] ^= 1 << rng.random_range(0..8),
                        1 => body.truncate(at + 1),
                        // bincode's markers of 32 and 64 bits, on the largest such numbers.
                        2 => drop(body.splice(at..=at, [252, 255, 255, 255, 255])),
                        3 => drop(body.splice(at..=at, [253].into_iter().chain([255; 8]))),
                        _ => body[at] = rng.random_range(0..12),
                    }
                }
                match check_decoders(&body) {
                    true => accepted += 1,
                    false => refused += 1,
                }
            }
        }
        assert!(accepted > 1000 && refused > 1000, "{accepted}, {refused}");
    }

    #[test]
    fn a_flipped_bit_or_another_key_fails_the_check() {
        for mut value in sound_values() {
            assert!(unseal(KEY.into(), &value, 1000).is_ok());
            assert!(unseal((KEY + 1).into(), &value, 1000).is_err());
            for bit in 0..8 * value.len() {
                value[bit / 8] ^= 1 << (bit % 8);
                assert!(unseal(KEY.into(), &value, 1000).is_err());
                value[bit / 8] ^= 1 << (bit % 8);
            }
        }
    }

    #[test]
    fn counts_come_back_whether_they_are_compressed_or_not() {
        let (mut rng, mut compressed) = (ChaCha8Rng::seed_from_u64(2), 0);
        for _ in 0..1000 {
            let (width, dense) = (rng.random_range(1..40), rng.random::<f64>());
            let limb = |_| match rng.random_bool(dense) {
                true => rng.random(),
                false => 0,
            };
            let count: Vec<u64> = (0..width).map(limb).collect();
            let (key, mut value, mut read) = (rng.random(), Vec::new(), vec![0; width]);
            seal_count(key, &count, &mut value);
            unseal_count(key, &value, &mut read).unwrap();
            assert_eq!(read, count);
            assert!(value.len() <= 8 * width + 5);
            compressed += usize::from(value[0]);
        }
        assert!((100..900).contains(&compressed), "{compressed}");
    }
}
