//! `fixmat._native`: the library's calls for the Python package, which gives them their names,
//! defaults and documentation. `_native.pyi` has their types.

mod call;
mod model;
mod values;

use std::collections::HashMap;
use std::ffi::OsString;
use std::sync::Arc;

use fixmat::{ErrorKind, Matrix, Order, front};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use call::{Call, command, idle};
use values::with_dtype;

#[pyclass(frozen, module = "fixmat._native")]
struct Table(Arc<fixmat::Table>);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python, mut call: Call) -> PyResult<Self> {
        let table = call.run(py, |it| it.table()?.with_options(&idle()))?;
        Ok(Self(Arc::new(table)))
    }
}

#[pyfunction]
fn settings(name: &str) -> PyResult<HashMap<&'static str, String>> {
    Ok(front::declared(command(name)?).collect())
}

type Columns<'py> = Vec<(&'static str, Bound<'py, PyArray1<f64>>)>;

/// The fields as JSON, the text and the columns.
#[pyfunction]
fn answer<'py>(py: Python<'py>, mut call: Call) -> PyResult<(String, String, Columns<'py>)> {
    let (answer, columns) = call.run(py, |request| request.answer(true))?;
    let columns = columns.into_iter();
    let columns = columns.map(|(name, values)| (name, PyArray1::from_vec(py, values)));
    Ok((answer.fields.to_string(), answer.text, columns.collect()))
}

#[pyfunction]
fn enumerate<'py>(py: Python<'py>, mut call: Call, dtype: &str) -> PyResult<Bound<'py, PyAny>> {
    with_dtype!(dtype, T => {
        let (flat, it) = call.run(py, |it| it.list::<T>(Order::RowMajor))?;
        let (height, width) = (it.rows().len(), it.cols().len());
        let shape = [flat.len() / (height * width), height, width];
        Ok(PyArray1::from_vec(py, flat).reshape(shape)?.into_any())
    })
}

/// Fails if a matrix of this shape passes a limit, before it is copied.
#[pyfunction]
fn require_shape(call: Call, height: usize, width: usize, sparse: bool) -> PyResult<()> {
    let empty = match sparse {
        true => Matrix::from_entries(height, width, []),
        false => Matrix::from_vec(height, width, Vec::new()),
    };
    match empty {
        Err(error) if error.kind() == ErrorKind::OutOfReach => call.checked(Err(error)),
        _ => Ok(()),
    }
}

#[pyfunction]
fn run_command(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| fixmat::run_command(args))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{Table, answer, enumerate, model::Model, require_shape, run_command, settings};
}
