//! `_engine.measures`.

use engine::{filled, measures};
use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray3};
use pyo3::prelude::*;

use crate::arrays::{flat, into_grid, shape_of};
use crate::call::{raise, run};

const BODY_COLUMNS: usize = 11;

#[pyfunction]
fn layer_counts<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'py, u8>,
    facies: usize,
) -> PyResult<Bound<'py, PyArray2<u64>>> {
    let (shape, cells) = (shape_of(&cells)?, flat(&cells));
    let counts = run(py, |stop| measures::layer_counts(&cells, shape, facies, stop))?;
    PyArray1::from_vec(py, counts).reshape([shape.nz, facies])
}

#[pyfunction]
fn run_lengths<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'py, u8>,
    facies: usize,
    axis: usize,
) -> PyResult<Bound<'py, PyArray3<u64>>> {
    let (shape, cells) = (shape_of(&cells)?, flat(&cells));
    let counts = run(py, |stop| measures::run_lengths(&cells, shape, facies, axis, stop))?;
    PyArray1::from_vec(py, counts).reshape([facies, shape.sizes()[axis], 3])
}

type Labelled<'py> = (Bound<'py, PyArray3<u32>>, Bound<'py, PyArray2<u32>>);

#[pyfunction]
fn label_bodies<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'py, u8>,
    facies: usize,
    neighbours: usize,
) -> PyResult<Labelled<'py>> {
    let (shape, cells) = (shape_of(&cells)?, flat(&cells));
    let (labels, bodies) = run(py, |stop| measures::label_bodies(&cells, shape, facies, neighbours, stop))?;
    let mut table = filled(bodies.len() * BODY_COLUMNS, 0).map_err(raise)?;
    for (row, body) in table.chunks_mut(BODY_COLUMNS).zip(&bodies) {
        row[..2].copy_from_slice(&[body.facies.into(), body.cells]);
        row[2..].copy_from_slice([body.inner_faces, body.first, body.last].as_flattened());
    }
    Ok((into_grid(py, labels, shape)?, PyArray1::from_vec(py, table).reshape([bodies.len(), BODY_COLUMNS])?))
}

#[pyfunction]
fn connected_pairs<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'py, u8>,
    labels: PyReadonlyArray3<'py, u32>,
    facies: usize,
    axis: usize,
    lags: Vec<usize>,
) -> PyResult<Bound<'py, PyArray3<u64>>> {
    let (shape, cells, labels) = (shape_of(&cells)?, flat(&cells), flat(&labels));
    let counts = run(py, |stop| measures::connected_pairs(&cells, &labels, shape, facies, axis, &lags, stop))?;
    PyArray1::from_vec(py, counts).reshape([lags.len(), 2, facies])
}

#[pyclass(frozen, module = "lithomarkov._engine.measures")]
struct Patterns(measures::Patterns);

#[pymethods]
impl Patterns {
    #[new]
    fn new(py: Python<'_>, cells: PyReadonlyArray3<'_, u8>, facies: usize, window: [usize; 3]) -> PyResult<Self> {
        let (shape, cells) = (shape_of(&cells)?, flat(&cells));
        run(py, |stop| measures::Patterns::count(&cells, shape, facies, window, stop)).map(Self)
    }

    fn divergence(&self, py: Python<'_>, other: &Self) -> PyResult<f64> {
        run(py, |stop| self.0.divergence(&other.0, stop))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(layer_counts, module)?)?;
    module.add_function(wrap_pyfunction!(run_lengths, module)?)?;
    module.add_function(wrap_pyfunction!(label_bodies, module)?)?;
    module.add_function(wrap_pyfunction!(connected_pairs, module)?)?;
    module.add_class::<Patterns>()
}
