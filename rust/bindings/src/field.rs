//! `_engine.field`.

use std::sync::{Mutex, PoisonError};

use engine::field::{self, Chains, Domain, Options};
use engine::{Error, ensure};
use numpy::{PyArray1, PyArray3, PyReadonlyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{flat, into_grid, shape_of};
use crate::call::{raise, run};

fn chains(proportions: &PyReadonlyArray1<f64>, rates: &PyReadonlyArray3<f64>) -> PyResult<Chains> {
    Chains::new(&flat(proportions), &flat(rates)).map_err(raise)
}

#[pyfunction]
fn transitions(proportions: PyReadonlyArray1<f64>, rates: PyReadonlyArray3<f64>, lag: [f64; 3]) -> PyResult<Vec<f64>> {
    ensure(lag.iter().all(|part| part.abs() < 1e100), || format!("the lag {lag:?} is not finite")).map_err(raise)?;
    Ok(chains(&proportions, &rates)?.transitions(lag))
}

#[pyclass(frozen, module = "lithomarkov._engine.field")]
struct Setup(Mutex<Option<field::Setup>>);

fn finished() -> Error {
    Error::Input("this set-up is already finished".into())
}

#[pymethods]
impl Setup {
    #[new]
    fn new(
        proportions: PyReadonlyArray1<f64>,
        rates: PyReadonlyArray3<f64>,
        hard: PyReadonlyArray3<u8>,
        active: Option<PyReadonlyArray3<bool>>,
        frames: Vec<[f64; 9]>,
        frame_of_cell: Option<PyReadonlyArray3<u8>>,
        options: (usize, usize, bool),
    ) -> PyResult<Self> {
        let (py, chains, shape) = (hard.py(), chains(&proportions, &rates)?, shape_of(&hard)?);
        let (hard, active, frame_of_cell) = (flat(&hard), active.as_ref().map(flat), frame_of_cell.as_ref().map(flat));
        let (active, frame_of_cell) = (active.as_deref(), frame_of_cell.as_deref());
        let domain = Domain { shape, hard: &hard, active, frames: &frames, frame_of_cell };
        let options = Options { neighbours: options.0, sweeps: options.1, force_proportions: options.2 };
        Ok(Self(Mutex::new(Some(run(py, |stop| field::Setup::new(chains, &domain, options, stop))?))))
    }

    fn set_layers(&self, py: Python<'_>, first: usize, shares: Vec<PyReadonlyArray3<f32>>) -> PyResult<()> {
        let layers: Vec<_> = shares.iter().map(flat).collect();
        run(py, |stop| {
            let mut setup = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let setup = setup.as_mut().ok_or_else(finished)?;
            layers
                .iter()
                .enumerate()
                .try_for_each(|(above, layer)| setup.set_layer(first.saturating_add(above), layer, stop))
        })
    }

    fn finish(&self, py: Python<'_>, threads: usize) -> PyResult<Field> {
        let take = || self.0.lock().unwrap_or_else(PoisonError::into_inner).take().ok_or_else(finished);
        run(py, |stop| take()?.finish(threads, stop)).map(Field)
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.field")]
struct Field(field::Field);

/// The cells, the lags, and the objective's counts, targets and weights.
type Quenched<'py> = (Bound<'py, PyArray3<u8>>, Vec<[isize; 3]>, Vec<i64>, Vec<f64>, Vec<f64>);

#[pymethods]
impl Field {
    fn draw<'py>(&self, py: Python<'py>, seed: u64, threads: usize) -> PyResult<Bound<'py, PyArray3<u8>>> {
        into_grid(py, run(py, |stop| self.0.draw(seed, threads, stop))?, self.0.shape())
    }

    fn probabilities<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f32>>> {
        Ok(PyArray1::from_vec(py, run(py, |_| self.0.probabilities())?))
    }

    fn quench<'py>(&self, cells: PyReadonlyArray3<'py, u8>, sweeps: usize, seed: u64) -> PyResult<Quenched<'py>> {
        let (py, start) = (cells.py(), flat(&cells));
        ensure(cells.shape() == self.0.shape().sizes(), || "the cells differ in shape from the grid".into())
            .map_err(raise)?;
        let (cells, lags, objective) = run(py, |stop| self.0.quench(&start, sweeps, seed, stop))?;
        Ok((into_grid(py, cells, self.0.shape())?, lags, objective.counts, objective.targets, objective.weights))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(transitions, module)?)?;
    module.add_class::<Setup>()?;
    module.add_class::<Field>()
}
