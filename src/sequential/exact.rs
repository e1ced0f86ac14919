//! The comparisons of an attempt in exact arithmetic, for when floats are too close to settle them.

use super::Meter;
use super::layout::Class;
use super::model::Model;
use crate::error::{Error, ErrorKind, Result};
use crate::moves::{Dyadic, Random, Uniform};

/// Sums are first kept to this few bits, which is far quicker and nearly always enough, and then whole.
const BITS: [u64; 2] = [192, u64::MAX];

impl Model {
    pub(super) fn factor(&self, j: usize, state: u32) -> Dyadic {
        self.at(&self.factors, j)[state as usize].into()
    }

    /// For each number of units up to `most`: the sum, over the ways for the `classes` to take them
    /// from row `j`, of the product of the columns' factors after it. It is cut to `bits` bits.
    fn ways(
        &self,
        (j, bits): (usize, u64),
        classes: impl Iterator<Item = Class>,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Dyadic>> {
        let mut ways = vec![Dyadic::default(); most + 1];
        ways[0] = 1.0.into();
        for class in classes {
            let group = self.layout.group_of(class.state) as u32;
            let largest = match self.layout.drawn[j].barred.contains(&group) {
                true => 0,
                false if self.layout.binary => 1,
                false => class.need,
            };
            let column = Vec::from_iter((0..=largest).map(|x| self.factor(j + 1, class.state - x)));
            for units in (0..class.columns).flat_map(|_| (0..=most).rev()) {
                meter.check()?;
                let terms = column.iter().zip(ways[..=units].iter().rev());
                ways[units] = terms
                    .fold(Dyadic::default(), |sum, (a, b)| &sum + &(a * b))
                    .cut(bits);
            }
        }
        Ok(ways)
    }

    /// The bounds of the children of the node with these `classes` before row `j`, added up; and
    /// its own. Both lack the same constant. After the drawn rows, the first counts the pairings
    /// instead.
    pub(super) fn bounds(
        &self,
        (j, bits): (usize, u64),
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<[Dyadic; 2]> {
        let power = |units: u64| Dyadic::from(self.weights[j]).pow(units as u32);
        let mut own = Dyadic::from(
            self.chords
                .get(j)
                .map_or_else(|| self.pairing_scale(), |it| it.scale),
        );
        for class in classes {
            meter.check()?;
            own = &own * &self.factor(j, class.state).pow(class.columns);
            for k in (2..=class.need).filter(|_| j == self.chords.len()) {
                own = &own * &Dyadic::from(f64::from(k)).pow(class.columns);
            }
        }
        let Some(row) = self.layout.drawn.get(j) else {
            return Ok([power(self.layout.sum(j)), own]);
        };
        let ways = self.ways((j, bits), classes.iter().copied(), row.sum as usize, meter)?;
        Ok([&power(row.sum.into()) * &ways[row.sum as usize], own])
    }

    /// Whether `uniform` is below the first of those bounds over the second.
    pub(super) fn goes_on_exactly(
        &self,
        (j, classes): (usize, &[Class]),
        mut uniform: Uniform,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<bool> {
        for bits in BITS {
            let [children, own] = self.bounds((j, bits), classes, meter)?;
            if !children.is_at_most(&own) {
                return Err(broken_bound());
            } else if let Some(is_below) = uniform.compare([&children, &own], bits, random) {
                return Ok(is_below);
            }
        }
        unreachable!("whole numbers settle it")
    }

    /// The bound on the count is the first of these over the second, times a constant of the layout.
    pub(super) fn whole_bound(&self, meter: &mut Meter) -> Result<[Dyadic; 2]> {
        let [mut above, mut below] = [1.0; 2].map(Dyadic::from);
        for class in &self.layout.start {
            meter.check()?;
            above = &above * &self.factor(0, class.state).pow(class.columns);
        }
        for (j, chord) in self.chords.iter().enumerate() {
            meter.check()?;
            above = &above * &chord.scale.into();
            below = &below * &Dyadic::from(self.weights[j]).pow(self.layout.drawn[j].sum);
        }
        Ok([above, below])
    }

    /// What the last of the `classes` takes from row `j`, if they all take `left` units.
    pub(super) fn amount(
        &self,
        (j, left): (usize, usize),
        classes: &[Class],
        mut uniform: Uniform,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<usize> {
        let (before, own) = classes.split_at(classes.len() - 1);
        for bits in BITS {
            let before = self.ways((j, bits), before.iter().copied(), left, meter)?;
            let own = self.ways((j, bits), own.iter().copied(), left, meter)?;
            let mut so_far = Dyadic::default();
            let sums = Vec::from_iter(own.iter().zip(before.iter().rev()).map(|(own, before)| {
                so_far = (&so_far + &(own * before)).cut(bits);
                so_far.clone()
            }));
            let each = sums
                .iter()
                .map(|sum| uniform.compare([sum, &so_far], bits, random));
            if let Some((amount, Some(true))) = each.enumerate().find(|it| it.1 != Some(false)) {
                return Ok(amount);
            }
        }
        unreachable!("whole numbers settle it")
    }
}

pub(super) fn broken_bound() -> Error {
    let message = "the bound of the method sequential has failed, so no sample was drawn. This is a fault in fixmat: \
                   please report it with the margins, and use another method";
    Error::new(ErrorKind::OutOfReach, message)
}
