//! `_engine.coupled`.

use engine::coupled::{self, Direction, NearestDataSpec, Spec, Targets};
use engine::{Error, Shape};
use numpy::PyUntypedArrayMethods;
use numpy::{
    PyArray1, PyArray3, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyReadonlyArray4, PyReadonlyArray5,
};
use pyo3::prelude::*;

use crate::arrays::{flat, into_grid, shape_of};
use crate::call::{raise, run};

/// A coupled chain set up for one grid; the arguments are those of `engine::coupled::Spec`.
#[pyclass(frozen, module = "lithomarkov._engine.coupled")]
struct Plan {
    plan: Box<dyn coupled::Plan>,
    shape: Shape,
}

#[pymethods]
impl Plan {
    #[new]
    #[pyo3(signature = (hard, panels, rules, *, exact, across=None, refresh=1.0, nearest_data=Vec::new()))]
    fn new(
        hard: PyReadonlyArray3<u8>,
        panels: PyReadonlyArray1<u8>,
        rules: PyReadonlyArray5<f64>,
        exact: bool,
        across: Option<PyReadonlyArray2<f64>>,
        refresh: f64,
        nearest_data: Vec<(String, PyReadonlyArray4<f64>, f64)>,
    ) -> PyResult<Self> {
        let (py, shape, facies) = (hard.py(), shape_of(&hard)?, rules.shape()[4]);
        let (hard, panels, rules, across) = (flat(&hard), flat(&panels), flat(&rules), across.as_ref().map(flat));
        let tables: Vec<_> = nearest_data.iter().map(|(_, likelihoods, _)| flat(likelihoods)).collect();
        let nearest_data = (nearest_data.iter().zip(&tables))
            .map(|((name, _, spread), likelihoods)| {
                Ok(NearestDataSpec { direction: direction(name)?, likelihoods, spread: *spread })
            })
            .collect::<PyResult<_>>()?;
        let across = across.as_deref();
        let spec =
            Spec { shape, facies, hard: &hard, panels: &panels, rules: &rules, across, refresh, exact, nearest_data };
        Ok(Self { plan: run(py, |stop| coupled::plan(&spec, stop))?, shape })
    }

    /// The cells, and how many of them were impossible.
    fn draw<'py>(&self, seed: u64, backward: PyReadonlyArray1<'py, u8>) -> PyResult<(Bound<'py, PyArray3<u8>>, u64)> {
        let py = backward.py();
        let backward: Vec<bool> = flat(&backward).iter().map(|&flag| flag != 0).collect();
        let drawn = run(py, |stop| self.plan.draw(seed, &backward, stop))?;
        Ok((into_grid(py, drawn.cells, self.shape)?, drawn.impossible))
    }
}

fn direction(name: &str) -> PyResult<Direction> {
    match name {
        "below" => Ok(Direction::Below),
        "ahead" => Ok(Direction::Ahead),
        "behind" => Ok(Direction::Behind),
        _ => Err(raise(Error::Input(format!("the direction is {name:?}; give below, ahead or behind")))),
    }
}

/// The factors of Eq. 17 that keep the proportions and the two rates of change, as one flat array.
#[pyfunction]
fn balanced_factors<'py>(
    along: PyReadonlyArray3<'py, f64>,
    above: PyReadonlyArray2<f64>,
    proportions: PyReadonlyArray1<f64>,
    rates: [f64; 2],
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let py = along.py();
    let (along, above, proportions) = (flat(&along), flat(&above), flat(&proportions));
    let targets = Targets { proportions: &proportions, rates };
    Ok(PyArray1::from_vec(py, run(py, |stop| coupled::balanced_factors(&along, &above, &targets, stop))?))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(balanced_factors, module)?)?;
    module.add_class::<Plan>()
}
