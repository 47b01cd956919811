//! `_engine.succession`.

use engine::succession::{self, PairSums, Search, SecondOrder};
use numpy::{
    PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::arrays::{flat, shape_of};
use crate::call::{raise, run};

#[pyfunction]
fn sample_chain<'py>(
    py: Python<'py>,
    matrix: PyReadonlyArray2<'py, f64>,
    first: PyReadonlyArray1<'py, f64>,
    known: PyReadonlyArray1<'py, u8>,
    count: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyArray2<u8>>> {
    let (matrix, first, known) = (flat(&matrix), flat(&first), flat(&known));
    let cells = run(py, |stop| succession::sample_chain(&matrix, &first, &known, count, seed, stop))?;
    PyArray1::from_vec(py, cells).reshape([count, known.len()])
}

#[pyfunction]
fn sample_second_order<'py>(
    py: Python<'py>,
    table: PyReadonlyArray3<'py, f64>,
    start: PyReadonlyArray1<'py, u8>,
    skipped: usize,
    length: usize,
    count: usize,
    seed: u64,
) -> PyResult<Bound<'py, PyArray2<u8>>> {
    let chain = SecondOrder { table: &flat(&table), facies: table.shape()[2], start: &flat(&start), skipped };
    let cells = run(py, |stop| chain.sample(length, count, seed, stop))?;
    PyArray1::from_vec(py, cells).reshape([count, length])
}

#[pyfunction]
fn grid_pairs<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'py, u8>,
    facies: usize,
    offsets: Vec<[i64; 3]>,
) -> PyResult<Bound<'py, PyArray3<u64>>> {
    let (shape, cells) = (shape_of(&cells)?, flat(&cells));
    let counts = run(py, |stop| succession::grid_pairs(&cells, shape, facies, &offsets, stop))?;
    PyArray1::from_vec(py, counts).reshape([offsets.len(), facies, facies])
}

type Sums<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<f64>>, Bound<'py, PyArray3<f64>>);

#[pyfunction]
fn point_pairs<'py>(
    py: Python<'py>,
    positions: PyReadonlyArray2<'py, f64>,
    values: PyReadonlyArray2<'py, f64>,
    direction: [f64; 6],
    spacing: f64,
    tolerance: f64,
    lags: usize,
) -> PyResult<Sums<'py>> {
    engine::ensure(positions.shape()[1] == 3, || "positions needs the columns x, y and z".into()).map_err(raise)?;
    let search = search(direction, spacing, tolerance, lags);
    let (width, positions, values) = (values.shape()[1], flat(&positions), flat(&values));
    let sums = run(py, |stop| succession::point_pairs(positions.as_chunks().0, &values, width, search, stop))?;
    into_arrays(py, sums, width)
}

#[pyfunction]
fn log_pairs<'py>(
    py: Python<'py>,
    beds: PyReadonlyArray2<'py, f64>,
    facies: usize,
    step: f64,
    direction: [f64; 6],
    spacing: f64,
    lags: usize,
) -> PyResult<Sums<'py>> {
    engine::ensure(beds.shape()[1] == 5, || "beds needs x, y, two levels and a facies".into()).map_err(raise)?;
    let (beds, search) = (flat(&beds), search(direction, spacing, spacing / 2.0, lags));
    let sums = run(py, |stop| succession::log_pairs(beds.as_chunks().0, facies, step, search, stop))?;
    into_arrays(py, sums, facies)
}

fn search(direction: [f64; 6], spacing: f64, tolerance: f64, lags: usize) -> Search {
    let [azimuth, azimuth_tolerance, horizontal_band, dip, dip_tolerance, vertical_band] = direction;
    Search { azimuth, azimuth_tolerance, horizontal_band, dip, dip_tolerance, vertical_band, spacing, tolerance, lags }
}

fn into_arrays(py: Python<'_>, sums: PairSums, width: usize) -> PyResult<Sums<'_>> {
    let products = PyArray1::from_vec(py, sums.products).reshape([sums.pairs.len(), width, width])?;
    Ok((PyArray1::from_vec(py, sums.pairs), PyArray1::from_vec(py, sums.distances), products))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(sample_chain, module)?)?;
    module.add_function(wrap_pyfunction!(sample_second_order, module)?)?;
    module.add_function(wrap_pyfunction!(grid_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(log_pairs, module)?)?;
    module.add_function(wrap_pyfunction!(point_pairs, module)?)
}
