//! NumPy arrays as the flat slices that the engine takes, and back.

use std::borrow::Cow;

use engine::Shape;
use numpy::ndarray::Dimension;
use numpy::{
    Element, PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::call::raise;

/// The values in C order, copied only if the array is laid out otherwise.
pub fn flat<'a, T: Element + Clone, D: Dimension>(array: &'a PyReadonlyArray<'_, T, D>) -> Cow<'a, [T]> {
    match array.as_slice() {
        Ok(values) if array.is_c_contiguous() => Cow::Borrowed(values),
        _ => Cow::Owned(array.as_array().iter().cloned().collect()),
    }
}

/// The rows of a table that must have `N` columns.
pub fn rows_of<const N: usize>(array: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<[f64; N]>> {
    engine::ensure(array.dims()[1] == N, || format!("the table must have {N} columns")).map_err(raise)?;
    Ok(flat(array).as_chunks().0.to_vec())
}

/// The shape of an array (z, y, x).
pub fn shape_of<T: Element>(array: &PyReadonlyArray3<'_, T>) -> PyResult<Shape> {
    let sizes = array.dims();
    Shape::new([sizes[0], sizes[1], sizes[2]]).map_err(raise)
}

/// Hands a grid's values to NumPy without a copy.
pub fn into_grid<T: Element>(py: Python<'_>, values: Vec<T>, shape: Shape) -> PyResult<Bound<'_, PyArray3<T>>> {
    PyArray1::from_vec(py, values).reshape(shape.sizes())
}
