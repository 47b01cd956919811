//! `_engine.site`.

use engine::site::{self, Amplitudes, COVARIATES, Columns, Covariance, Log, Run, Scale, Schedule, Surface, Unit};
use engine::{Result, Stop, ensure};
use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::arrays::{flat, rows_of};
use crate::call::{raise, run};

type Values<'py> = PyReadonlyArray1<'py, f64>;
type Rows<'py> = PyReadonlyArray2<'py, f64>;
type Table<'py, T = f64> = Bound<'py, PyArray2<T>>;
/// Places, datums, starts and elevations.
type Lines<'py> = (Rows<'py>, Rows<'py>, PyReadonlyArray1<'py, i64>, Values<'py>);
/// A row of proportions and then the rate for each unit; one of slopes, the scale and the covariance for each
/// surface; and one of levels for each well.
type State<T> = (T, T, T);

fn table<T: numpy::Element>(py: Python<'_>, values: Vec<T>, rows: usize, width: usize) -> PyResult<Table<'_, T>> {
    PyArray1::from_vec(py, values).reshape([rows, width])
}

fn on_columns<T: Send>(
    py: Python<'_>,
    lines: &Lines,
    work: impl FnOnce(&Columns, &Stop) -> Result<T> + Send,
) -> PyResult<T> {
    let (places, datums, starts, elevations) = (rows_of(&lines.0)?, flat(&lines.1), flat(&lines.2), flat(&lines.3));
    run(py, |stop| work(&Columns::new(&places, &datums, &starts, &elevations)?, stop))
}

fn covariance([range, roughness, nugget]: [f64; 3]) -> Covariance {
    Covariance { range, roughness, nugget }
}

#[pyclass(frozen, module = "lithomarkov._engine.site")]
struct Conditionals(site::Conditionals);

#[pymethods]
impl Conditionals {
    #[new]
    fn new(
        py: Python<'_>,
        places: Rows,
        picked: usize,
        neighbours: PyReadonlyArray2<i32>,
        shape: [f64; 3],
    ) -> PyResult<Self> {
        let (places, sizes, neighbours) = (rows_of(&places)?, neighbours.dims(), flat(&neighbours));
        let neighbours = (&*neighbours, sizes[0], sizes[1]);
        run(py, |stop| site::Conditionals::new(&places, picked, neighbours, covariance(shape), stop).map(Self))
    }

    fn spreads<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f32>> {
        PyArray1::from_slice(py, self.0.spreads())
    }

    fn draw<'py>(&self, py: Python<'py>, known: Values, scale: f64, seed: u64) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let known = flat(&known);
        Ok(PyArray1::from_vec(py, run(py, |stop| self.0.draw(&known, scale, seed, stop))?))
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.site")]
struct StrataChain(site::StrataChain);

#[pymethods]
impl StrataChain {
    #[new]
    fn new(
        py: Python<'_>,
        logs: Vec<(Values, PyReadonlyArray1<u8>, PyReadonlyArray1<u8>)>,
        places: Rows,
        covariates: Rows,
        neighbours: PyReadonlyArray2<i32>,
        covariances: Rows,
        usual: [f64; 3],
    ) -> PyResult<Self> {
        let logs = logs.iter().map(|(faces, codes, named)| Log::new(&flat(faces), &flat(codes), &flat(named)));
        let (logs, places) = (logs.collect::<Result<_>>().map_err(raise)?, rows_of(&places)?);
        let (covariates, shapes) = (rows_of(&covariates)?, rows_of(&covariances)?);
        let (sizes, neighbours) = (neighbours.dims(), flat(&neighbours));
        let neighbours = (&*neighbours, sizes[0], sizes[1]);
        run(py, |stop| {
            let make = |&shape| site::Conditionals::new(&places, places.len(), neighbours, covariance(shape), stop);
            site::StrataChain::new(logs, &covariates, shapes.iter().map(make).collect::<Result<_>>()?, usual).map(Self)
        })
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        start: State<Rows>,
        sweeps: usize,
        drawn: [bool; 4],
        seed: u64,
    ) -> PyResult<(State<Table<'py>>, Bound<'py, PyArray3<f64>>, Table<'py>)> {
        let (width, [units, covariances, regressions, following]) = (start.0.dims()[1], drawn);
        let plan = Run { sweeps, units, covariances, regressions, following };
        ensure(width > 1, || "give each unit its proportions and its rate".into()).map_err(raise)?;
        let unit = |row: &[f64]| Unit { proportions: row[..width - 1].to_vec(), rate: row[width - 1] };
        let surface = |[slopes @ .., scale, covariance]: [f64; COVARIATES + 2]| Surface {
            slopes,
            scale,
            covariance: covariance as usize,
        };
        let start = site::Strata {
            units: flat(&start.0).chunks_exact(width).map(unit).collect(),
            surfaces: rows_of(&start.1)?.into_iter().map(surface).collect(),
            levels: flat(&start.2).into_owned(),
        };
        let site::Sweeps { last, picks, evidence } = run(py, |stop| self.0.run(start, plan, seed, stop))?;
        let (wells, count) = (self.0.wells(), last.surfaces.len());
        let units = last.units.into_iter().flat_map(|unit| unit.proportions.into_iter().chain([unit.rate]));
        let surfaces =
            last.surfaces.iter().flat_map(|one| one.slopes.into_iter().chain([one.scale, one.covariance as f64]));
        let state = (
            table(py, units.collect(), count + 1, width)?,
            table(py, surfaces.collect(), count, COVARIATES + 2)?,
            table(py, last.levels, wells, count)?,
        );
        Ok((state, PyArray1::from_vec(py, picks).reshape([sweeps, wells, count])?, table(py, evidence, sweeps, wells)?))
    }
}

#[pyclass(module = "lithomarkov._engine.site")]
struct TrendChain(site::TrendChain);

#[pymethods]
impl TrendChain {
    #[new]
    fn new(
        py: Python<'_>,
        columns: Lines,
        codes: PyReadonlyArray1<u8>,
        scales: Vec<(f64, f64, usize)>,
        start: State<Vec<f64>>,
        seed: u64,
    ) -> PyResult<Self> {
        let scales: Vec<_> =
            scales.into_iter().map(|(lateral, vertical, datum)| Scale { lateral, vertical, datum }).collect();
        let (codes, start) = (flat(&codes), Amplitudes { scales: start.0, loadings: start.1, means: start.2 });
        on_columns(py, &columns, |columns, stop| {
            site::TrendChain::new(columns, &codes, &scales, start, seed, stop).map(Self)
        })
    }

    fn learn(&mut self, py: Python<'_>, sweeps: usize) -> PyResult<Vec<State<Vec<f64>>>> {
        let found = run(py, |stop| self.0.learn(sweeps, stop))?;
        Ok(found.into_iter().map(|one| (one.scales, one.loadings, one.means)).collect())
    }

    fn sample(&mut self, py: Python<'_>, burn_in: usize, states: usize, thinning: usize) -> PyResult<Posterior> {
        run(py, |stop| self.0.sample(Schedule { burn_in, states, thinning }, stop).map(Posterior))
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.site")]
struct Posterior(site::Posterior);

#[pymethods]
impl Posterior {
    fn scores<'py>(
        &self,
        py: Python<'py>,
        columns: Lines,
        state: usize,
        seed: u64,
        finest: [f64; 2],
    ) -> PyResult<Table<'py, f32>> {
        let found = on_columns(py, &columns, |columns, stop| self.0.scores(columns, state, seed, finest, stop))?;
        table(py, found, columns.3.dims()[0], self.0.facies())
    }

    fn moments<'py>(&self, py: Python<'py>, columns: Lines, sampled: usize) -> PyResult<(Table<'py>, Table<'py>)> {
        let found = on_columns(py, &columns, |columns, stop| self.0.moments(columns, sampled, stop))?;
        let (points, facies) = (columns.3.dims()[0], self.0.facies());
        Ok((table(py, found.means, points, facies)?, table(py, found.variances, points, facies)?))
    }
}

#[pyfunction]
fn largest_probabilities<'py>(py: Python<'py>, means: Rows, spreads: Rows) -> PyResult<Table<'py>> {
    let (sizes, means, spreads) = (means.dims(), flat(&means), flat(&spreads));
    let (points, facies) = (sizes[0], sizes[1]);
    table(py, run(py, |stop| site::largest_probabilities(&means, &spreads, facies, stop))?, points, facies)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Conditionals>()?;
    module.add_class::<StrataChain>()?;
    module.add_class::<TrendChain>()?;
    module.add_class::<Posterior>()?;
    module.add_function(wrap_pyfunction!(largest_probabilities, module)?)
}
