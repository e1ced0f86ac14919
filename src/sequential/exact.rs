//! The comparisons of an attempt in exact arithmetic, for when floats are too close to settle them.

use super::Meter;
use super::layout::Class;
use super::model::Model;
use super::numbers::{Dyadic, Uniform};
use crate::error::Result;
use crate::moves::Random;

impl Model {
    pub(super) fn factor(&self, j: usize, state: u32) -> Dyadic {
        self.at(&self.factors, j)[state as usize].into()
    }

    /// For each number of units up to `most`: the sum, over the ways for the `classes` to take them
    /// from row `j`, of the product of the columns' factors after it.
    fn ways(
        &self,
        j: usize,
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
                ways[units] = terms.fold(Dyadic::default(), |sum, (a, b)| &sum + &(a * b));
            }
        }
        Ok(ways)
    }

    /// The bounds of the children of the node with these `classes` before row `j`, added up; and
    /// its own. Both lack the same constant. After the drawn rows, the first counts the pairings
    /// instead.
    pub(super) fn bounds(
        &self,
        j: usize,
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
        let ways = self.ways(j, classes.iter().copied(), row.sum as usize, meter)?;
        Ok([&power(row.sum.into()) * &ways[row.sum as usize], own])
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
        let before = self.ways(j, before.iter().copied(), left, meter)?;
        let own = self.ways(j, own.iter().copied(), left, meter)?;
        let mut so_far = Dyadic::default();
        let sums = Vec::from_iter(own.iter().zip(before.iter().rev()).map(|(own, before)| {
            so_far = &so_far + &(own * before);
            so_far.clone()
        }));
        Ok((sums
            .iter()
            .take_while(|sum| !uniform.is_below(sum, &so_far, random)))
        .count())
    }
}
