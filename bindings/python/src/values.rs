//! Between Python's values and the library's.

use std::path::PathBuf;

use fixmat::front::{Array, Groups, Type, Value};
use fixmat::{Matrix, Order};
use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::Table;

/// Evaluates `$body` with `$T` as the Rust type of the NumPy type that is called `$dtype`.
macro_rules! with_dtype {
    ($dtype:expr, $T:ident => $body:expr) => {
        with_dtype!($dtype, $T => $body; "bool" bool, "int8" i8, "int16" i16, "int32" i32,
            "int64" i64, "uint8" u8, "uint16" u16, "uint32" u32, "uint64" u64, "float32" f32,
            "float64" f64)
    };
    ($dtype:expr, $T:ident => $body:expr; $($name:literal $type:ty),+) => {
        match $dtype {
            $($name => {
                type $T = $type;
                $body
            })+
            other => Err(pyo3::exceptions::PyTypeError::new_err(format!(
                "dtype cannot be {other}; choose from {}",
                [$($name),+].join(", ")
            ))),
        }
    };
}

pub(crate) use with_dtype;

/// The value of a setting that `takes` this type, as `fixmat._values` has converted it.
pub fn value(takes: Type, it: &Bound<PyAny>) -> PyResult<Value> {
    let floats = |name| Ok::<_, PyErr>(it.getattr(name)?.cast::<PyArray1<f64>>()?.to_vec()?);
    let labels = || it.getattr("labels")?.extract::<[Option<Vec<String>>; 2]>();
    Ok(match (takes, it.is_instance_of::<PyString>()) {
        (Type::File, _)
        | (Type::Table | Type::Matrix | Type::Groups | Type::Sets | Type::Output, true) => {
            Value::File(it.extract()?)
        }
        (Type::Text | Type::Name, _) | (_, true) => Value::Text(it.extract()?),
        (Type::Switch | Type::Either(..) | Type::Output, _) => Value::Switch(it.extract()?),
        (Type::Whole | Type::Size | Type::Lines(..), _) => Value::Whole(it.extract()?),
        (Type::Names, _) => Value::Names(it.extract()?),
        (Type::Sets, _) => Value::Sets(it.extract()?),
        (Type::Files, _) => Value::Files(it.extract()?),
        (Type::Statistics, _) => Value::Statistics(it.extract()?),
        (Type::Table, _) => {
            let (table, path): (Py<Table>, PathBuf) = it.call_method0("_opened")?.extract()?;
            Value::Table(table.get().0.clone(), path)
        }
        (Type::Sums, _) => Value::Sums(floats("values")?, labels()?[0].take()),
        (Type::Groups, _) => {
            let (names, labels, in_order) = it.extract()?;
            Value::Groups(Groups {
                names,
                labels,
                in_order,
            })
        }
        (Type::Matrix, _) => Value::Array(Array {
            shape: it.getattr("shape")?.extract()?,
            order: Order::RowMajor,
            values: floats("values")?,
            positions: match it.getattr("positions")? {
                none if none.is_none() => None,
                array => Some(array.cast::<PyArray1<usize>>()?.to_vec()?),
            },
            labels: labels()?,
            was_read: it.getattr("was_read")?.extract()?,
        }),
    })
}

/// One or more matrices of one shape. They have 64 bits, so that sums and products have room.
pub fn stacked<'py>(py: Python<'py>, matrices: &[Matrix]) -> PyResult<Bound<'py, PyArray3<i64>>> {
    let shape = [matrices.len(), matrices[0].height(), matrices[0].width()];
    let mut entries = Vec::with_capacity(shape.iter().product());
    for matrix in matrices {
        let start = entries.len();
        entries.resize(start + shape[1] * shape[2], 0);
        let copied = matrix.copy_to(Order::RowMajor, &mut entries[start..]);
        copied.expect("the shape is the same, and the type holds any entry");
    }
    PyArray1::from_vec(py, entries).reshape(shape)
}
