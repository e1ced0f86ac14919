//! A null model that lasts from call to call.

use fixmat::front::{Request, label, require_room, sparse_samples};
use fixmat::{NullModel, Order, Problem};
use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pyo3::prelude::*;

use crate::call::{Call, idle};
use crate::values::with_dtype;

#[pyclass(frozen, module = "fixmat._native")]
pub struct Model(NullModel, Request);

type Room = fn(&Problem, u64, bool) -> fixmat::Result<()>;

type Entries<'py> = [Bound<'py, PyArray1<u32>>; 3];

fn room(dtype: &str) -> PyResult<Room> {
    with_dtype!(dtype, T => Ok(require_room::<T>))
}

#[pymethods]
impl Model {
    /// Fails before any work unless memory has room for `held` samples at once.
    #[new]
    fn new(py: Python, mut call: Call, held: u64, dtype: &str, sparse: bool) -> PyResult<Self> {
        let room = room(dtype)?;
        call.run(py, |request| {
            let given = request.resolve()?;
            room(&given.problem, held, sparse)?;
            let model = request.model(&given)?.with_options(&idle())?;
            Ok(Self(model, request.emptied()))
        })
    }

    /// The shape of a sample, and what holds for it as JSON.
    fn describe(&self) -> ((usize, usize), String) {
        let (problem, label) = (self.0.problem(), label(self.0.guarantee()));
        (
            (problem.rows().len(), problem.cols().len()),
            label.to_string(),
        )
    }

    fn require_room(&self, call: Call, n: u64, dtype: &str, sparse: bool) -> PyResult<()> {
        call.checked(room(dtype)?(self.0.problem(), n, sparse))
    }

    /// The rows, the columns and the values of each sample's entries.
    fn entries<'py>(
        &self,
        py: Python<'py>,
        mut call: Call,
        seed: u64,
        start: u64,
        n: u64,
    ) -> PyResult<Vec<Entries<'py>>> {
        let samples = py.detach(|| {
            self.1.run(&mut call, |request| {
                sparse_samples(&self.0.with_options(request.options())?, seed, start, n)
            })
        })?;
        let arrays = samples
            .into_iter()
            .map(|it| it.map(|it| PyArray1::from_vec(py, it)));
        Ok(arrays.collect())
    }

    /// `out` is new, so no other thread can see it.
    fn fill(
        &self,
        mut call: Call,
        seed: u64,
        start: u64,
        out: &Bound<PyAny>,
        dtype: &str,
    ) -> PyResult<()> {
        with_dtype!(dtype, T => {
            let mut array = out.cast::<PyArray3<T>>()?.try_readwrite()?;
            let entries = array.as_slice_mut()?;
            out.py().detach(|| self.1.run(&mut call, |request| {
                (self.0.with_options(request.options())?).fill(seed, start, Order::RowMajor, entries)
            }))
        })
    }
}
