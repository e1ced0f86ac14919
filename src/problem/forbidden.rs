//! What a problem can ask for beside its margins: cells that stay 0, and the check of a matrix
//! against all that is asked.

use std::iter::Product;

use super::margins::Forbidden;
use super::{Held, Mask, Matrix, Null, Problem};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::settings::Command;

impl Problem {
    /// Also keeps 0 in each cell where `mask`, a 0/1 matrix of the same shape, has a 1.
    ///
    /// ```
    /// use fixmat::{Kind, Matrix, Problem};
    ///
    /// let corner = Matrix::from_rows(&[[1, 0], [0, 0]])?;
    /// let problem = Problem::new(Kind::Binary, vec![1, 1], vec![1, 1])?.with_forbidden(&corner)?;
    /// assert_eq!(fixmat::enumerate(&problem)?.count(), 1);
    /// # Ok::<(), fixmat::Error>(())
    /// ```
    pub fn with_forbidden(self, mask: &Matrix) -> Result<Self> {
        self.require_directed("forbidden cells; leave them out")?;
        self.require_shape("mask", mask)?;
        if let Some((i, j, entry)) = mask.entries().find(|it| it.2 > 1) {
            return Err(Error::input(format!(
                "the mask holds {entry} in {}; mark a forbidden cell with 1, and any other with 0",
                self.place(i, j)
            )));
        }
        self.forbid(mask.entries().map(|(i, j, _)| (i, j)))
    }

    /// Fails, and says where, if labels that came with a mask are not the problem's. A side that
    /// either of the two leaves unlabelled passes.
    pub fn require_labels(&self, rows: Option<&[String]>, cols: Option<&[String]>) -> Result<()> {
        let sides = [
            ("row", rows, self.row_labels()),
            ("column", cols, self.col_labels()),
        ];
        for (side, given, own) in sides {
            let mut labels = (1..).zip(given.into_iter().flatten().zip(own.into_iter().flatten()));
            if let Some((k, (given, own))) = labels.find(|(_, (given, own))| given != own) {
                return Err(Error::input(format!(
                    "{side} {k} is {given:?} in the mask but {own:?} in the matrix; give both the \
                     same labels in the same order"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn forbid(
        mut self,
        cells: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self> {
        let all = self.mask().into_iter().flat_map(Mask::cells).chain(cells);
        self.forbidden = Forbidden::new([self.rows().len(), self.cols().len()], all)?;
        self.require_size().map(|()| self)
    }

    /// The forbidden cells, if there are any.
    pub(crate) fn mask(&self) -> Option<&Mask> {
        self.forbidden.as_ref().map(|forbidden| &forbidden.cells)
    }

    /// A copy of the problem with every cell allowed.
    pub(crate) fn unmasked(&self) -> Self {
        let mut unmasked = self.clone();
        unmasked.forbidden = None;
        unmasked
    }

    /// The product of the `count` of each part. Fails if there are forbidden cells, which `what`
    /// cannot honour.
    pub(crate) fn multiply_parts<T: Product>(
        &self,
        what: &str,
        mut count: impl FnMut(&Problem) -> Result<T>,
    ) -> Result<T> {
        self.require_no_table()?;
        if self.forbidden.is_some() {
            return Err(Error::input(message!(
                "{what} cannot honour forbidden cells. Without a table, {} counts such matrices. {}, {} \
                 and {} draw them, also from a table that was built for the margins alone",
                Command::Count.call([]),
                Command::Sample.call([]),
                Command::Test.call([]),
                Command::Pairs.call([])
            )));
        }
        let count = |(k, part)| count(&part).map_err(|error| self.in_part(k, error));
        self.parts()?.into_iter().enumerate().map(count).product()
    }

    /// Fails for an undirected problem, and for a null model that counts do not serve.
    pub(crate) fn require_no_table(&self) -> Result<()> {
        self.require_plain_null()?;
        self.require_directed(no_table())
    }

    /// Fails unless the margins are all that is asked, as a [`Sampler`](crate::Sampler) needs.
    pub(crate) fn require_no_constraints(&self) -> Result<()> {
        self.require_plain_null()?;
        match self.forbidden.is_none() && self.strata.is_empty() && !self.undirected {
            true => Ok(()),
            false => Err(Error::input(
                "a Sampler cannot honour forbidden cells or strata, or draw undirected graphs; use a NullModel",
            )),
        }
    }

    /// Why the margins cannot avoid the forbidden cells.
    pub(super) fn mask_obstacle(&self) -> Option<Message> {
        let reason = || self.any_matrix().err().map(|error| Message::from(&error));
        let obstacle = &self.forbidden.as_ref()?.obstacle;
        match self.strata.is_empty() {
            _ if self.held.is_some() => None,
            true => obstacle.get_or_init(reason).clone(),
            false => self
                .parts()
                .ok()?
                .iter()
                .find_map(|part| Some((&part.require_a_matrix().err()?).into())),
        }
    }

    /// Fails, and says where, unless `matrix` is one of the problem's matrices.
    pub fn check(&self, matrix: &Matrix) -> Result<()> {
        self.require_shape("matrix", matrix)?;
        self.require_held(matrix)?;
        if self
            .loops
            .iter()
            .any(|&(i, j, entry)| matrix.get(i, j) != entry)
        {
            return Err(Error::input(
                "the matrix does not have the problem's loops; make the problem from the matrix",
            ));
        }
        if !self.loops.is_empty() {
            return self.without_loops().check(&*matrix.without(&self.loops)?);
        }
        if self.undirected {
            self.require_a_graph(matrix)?;
        }
        if let Some((i, j)) = self.mask().and_then(|mask| mask.broken_by(matrix)) {
            return Err(Error::input(format!(
                "{} is forbidden, but holds {}; set it to 0, or do not forbid it",
                self.place(i, j),
                matrix.get(i, j)
            )));
        }
        if !matrix.problem(self.kind())?.same_margins(self) {
            return Err(Error::input(
                "the matrix does not have the problem's margins; make the problem from the matrix",
            ));
        }
        let mut strata = self.strata.iter().enumerate();
        strata.try_for_each(|(part, stratum)| {
            let checked = stratum.margins.check(&stratum.cut(matrix)?);
            checked.map_err(|error| self.in_part(part, error))
        })
    }

    /// The null model that the problem stands for.
    pub(crate) fn in_words(&self) -> String {
        let (margins, matrix) = match self.undirected {
            true => ("degrees", "simple undirected graph".to_owned()),
            false => ("row and column sums", format!("{} matrix", self.kind())),
        };
        let mut words = format!("{margins} held fixed");
        words = match self.holds() {
            Some(Held::Links) => words.replace(" held", " and the number of filled cells held"),
            Some(Held::Mutual) => words.replace(" held", " and each node's mutual links held"),
            None => words,
        };
        if !self.strata.is_empty() {
            words += &format!(" within each of {} strata", self.strata.len());
        }
        let loops = self.loops.len() as u64;
        let forbidden = self.mask().map_or(0, |mask| mask.count() - loops);
        for (cells, what, how) in [
            (forbidden, "forbidden cell", "held at 0"),
            (loops, "loop", "kept"),
        ] {
            let plural = if cells == 1 { "" } else { "s" };
            words.extend((cells > 0).then(|| format!(", {cells} {what}{plural} {how}")));
        }
        match self.null {
            Null::Tables => format!("{words}, every {matrix} equally likely"),
            Null::Individuals => format!("{words}, individuals placed independently"),
        }
    }

    pub(crate) fn has_shape_of(&self, matrix: &Matrix) -> bool {
        (matrix.height(), matrix.width()) == (self.rows().len(), self.cols().len())
    }

    fn require_shape(&self, what: &str, matrix: &Matrix) -> Result<()> {
        let (height, width) = (self.rows().len(), self.cols().len());
        if self.has_shape_of(matrix) {
            return Ok(());
        }
        Err(Error::input(format!(
            "the {what} is {} x {}, but the problem is {height} x {width}; give one of that shape",
            matrix.height(),
            matrix.width()
        )))
    }

    pub(super) fn row_name(&self, i: usize) -> String {
        line_name("row", self.row_labels(), i)
    }

    pub(super) fn place(&self, i: usize, j: usize) -> String {
        place([self.row_labels(), self.col_labels()], i, j)
    }
}

/// What [`not_for_graphs`](super::not_for_graphs) says of a table.
pub(crate) fn no_table() -> Message {
    message!(
        "table, since its counts are quick or out of reach; use {} or {} without one",
        Command::Count.call([]),
        Command::Sample.call([])
    )
}

pub(super) fn place([rows, cols]: [Option<&[String]>; 2], i: usize, j: usize) -> String {
    format!(
        "{}, {}",
        line_name("row", rows, i),
        line_name("column", cols, j)
    )
}

fn line_name(side: &str, labels: Option<&[String]>, k: usize) -> String {
    match labels {
        Some(labels) => format!("{side} {} ({:?})", k + 1, labels[k]),
        None => format!("{side} {}", k + 1),
    }
}
