//! A 0/1 matrix as the places of the ones in each line.

#[derive(Clone, Debug, Default)]
pub(crate) struct Lists {
    /// Where each line starts among the `places`, and then where the last one ends.
    starts: Vec<u32>,
    places: Vec<u32>,
}

impl Lists {
    /// Replaces the matrix by one of `lines` lines with these `ones`, each a line and a place in
    /// it. Within a line they keep their order.
    pub fn assign(&mut self, lines: usize, ones: impl Iterator<Item = (usize, usize)> + Clone) {
        let Self { starts, places } = self;
        starts.clear();
        starts.resize(lines + 2, 0);
        ones.clone().for_each(|(i, _)| starts[i + 2] += 1);
        (2..lines + 2).for_each(|i| starts[i] += starts[i - 1]);
        places.resize(starts.pop().unwrap_or(0) as usize, 0);
        // Each line's end moves up from its start as it is filled.
        ones.for_each(|(i, j)| {
            places[starts[i + 1] as usize] = j as u32;
            starts[i + 1] += 1;
        });
    }

    /// Puts the places of each line in ascending order.
    pub fn sort(&mut self) {
        for &[start, end] in self.starts.array_windows() {
            self.places[start as usize..end as usize].sort_unstable();
        }
    }

    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The numbers, among all ones, of those in line `i`.
    #[inline(always)]
    pub fn span(&self, i: usize) -> std::ops::Range<usize> {
        self.starts[i] as usize..self.starts[i + 1] as usize
    }

    #[inline(always)]
    pub fn line(&self, i: usize) -> &[u32] {
        &self.places[self.span(i)]
    }

    /// The ones, line by line.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.lines()).flat_map(|i| self.line(i).iter().map(move |&j| (i, j as usize)))
    }
}
