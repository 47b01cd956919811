//! `_engine.trend`.

use engine::field::Chains;
use engine::trend::{self, Logs, Pieces, Smoothing};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;

use crate::arrays::{flat, rows_of};
use crate::call::{raise, run};

type Table<'py> = Bound<'py, PyArray2<f64>>;

#[pyclass(frozen, module = "lithomarkov._engine.trend")]
struct Smoother(trend::Smoother);

impl Smoother {
    fn by_facies<'py>(&self, py: Python<'py>, values: Vec<f64>) -> PyResult<Table<'py>> {
        let shape = [values.len() / self.0.facies(), self.0.facies()];
        PyArray1::from_vec(py, values).reshape(shape)
    }
}

#[pymethods]
impl Smoother {
    #[new]
    fn new(
        py: Python<'_>,
        codes: PyReadonlyArray2<'_, u8>,
        places: PyReadonlyArray2<'_, f64>,
        decay: f64,
        curve_weight: f64,
        curve_start: Vec<f64>,
    ) -> PyResult<Self> {
        let (sizes, codes, places) = (codes.dims(), flat(&codes), rows_of(&places)?);
        run(py, |_| {
            let logs = Logs::new(&codes, sizes[0], sizes[1], curve_start.len())?;
            trend::Smoother::new(logs, &places, Smoothing { decay, curve_weight, curve_start }).map(Self)
        })
    }

    fn at<'py>(
        &self,
        py: Python<'py>,
        places: PyReadonlyArray2<'py, f64>,
        heights: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Table<'py>> {
        let (places, heights) = (rows_of(&places)?, flat(&heights));
        self.by_facies(py, run(py, |stop| self.0.at(&places, &heights, stop))?)
    }

    fn columns<'py>(
        &self,
        py: Python<'py>,
        places: PyReadonlyArray2<'py, f64>,
        bases: PyReadonlyArray1<'py, f64>,
        rise: f64,
        layers: usize,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        let (places, bases) = (rows_of(&places)?, flat(&bases));
        Ok(PyArray1::from_vec(py, run(py, |stop| self.0.columns(&places, &bases, rise, layers, stop))?))
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.trend")]
struct Kriging(trend::Kriging);

#[pymethods]
impl Kriging {
    #[new]
    fn new(
        places: PyReadonlyArray2<'_, f64>,
        sources: PyReadonlyArray1<'_, i64>,
        spans: PyReadonlyArray2<'_, f64>,
        values: PyReadonlyArray2<'_, f64>,
        local: PyReadonlyArray3<'_, f64>,
        chains: Option<(PyReadonlyArray1<'_, f64>, PyReadonlyArray3<'_, f64>)>,
    ) -> PyResult<Self> {
        let pieces = Pieces {
            places: rows_of(&places)?,
            sources: flat(&sources).into_owned(),
            spans: rows_of(&spans)?,
            values: flat(&values).into_owned(),
            local: flat(&local).into_owned(),
        };
        let chains = chains.map(|(proportions, rates)| Chains::new(&flat(&proportions), &flat(&rates))).transpose();
        chains.and_then(|chains| trend::Kriging::new(pieces, values.dims()[1], chains)).map(Self).map_err(raise)
    }

    fn at<'py>(
        &self,
        py: Python<'py>,
        places: PyReadonlyArray2<'py, f64>,
        heights: PyReadonlyArray1<'py, f64>,
        local: PyReadonlyArray2<'py, f64>,
        trust: f64,
    ) -> PyResult<Table<'py>> {
        let (places, heights, mut shares) = (rows_of(&places)?, flat(&heights), flat(&local).into_owned());
        run(py, |stop| self.0.update(&places, &heights, &mut shares, trust, stop))?;
        PyArray1::from_vec(py, shares).reshape(local.dims())
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Smoother>()?;
    module.add_class::<Kriging>()
}
