//! `_engine.anneal`.

use engine::Shape;
use engine::anneal::{self, Annealed, Measure, Path, Swaps, Window};
use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;

use crate::arrays::{flat, into_grid, shape_of};
use crate::call::{raise, run};

type Cells<'py> = PyReadonlyArray3<'py, u8>;
/// Lags, joint probabilities and the critical value.
type Term<'py> = (Vec<[isize; 3]>, PyReadonlyArray1<'py, f64>, f64);
/// The window's size and stride, patterns, frequencies, floor and weight.
type Target<'py> = ([usize; 3], [usize; 3], PyReadonlyArray2<'py, u8>, PyReadonlyArray1<'py, f64>, f64, f64);
/// Proportions, the cells' coverage and the weight.
type Shares<'py> = (Vec<f64>, PyReadonlyArray3<'py, f32>, f64);
/// Cells, weights and codes.
type Visits<'py> = (PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, f32>, Vec<u8>);
/// The cells, the trajectory's rows (moves, accepted, temperature, objective), and whether it converged.
type Outcome<'py> = (Bound<'py, PyArray3<u8>>, Bound<'py, PyArray2<f64>>, bool);
type Counted<'py> = (Bound<'py, PyArray2<u8>>, Bound<'py, PyArray1<u64>>);

/// Read from the attributes of any object.
#[derive(FromPyObject)]
struct Plan {
    temperature: f64,
    cooling: f64,
    cycle: u64,
    accepted: u64,
    visits: u64,
    stalls: u32,
    stages: u32,
    improvements: u32,
    goal: f64,
    warm_stages: u32,
    budget: u64,
}

impl From<Plan> for anneal::Schedule {
    fn from(plan: Plan) -> Self {
        let Plan { temperature, cooling, cycle, accepted, visits, stalls, stages, improvements, .. } = plan;
        let Plan { goal, warm_stages, budget, .. } = plan;
        Self { temperature, cooling, cycle, accepted, visits, stalls, stages, improvements, goal, warm_stages, budget }
    }
}

fn outcome(py: Python<'_>, annealed: Annealed, shape: Shape) -> PyResult<Outcome<'_>> {
    let Annealed { cells, trajectory, converged } = annealed;
    let rows = trajectory.iter().flat_map(|at| [at.moves as f64, at.accepted as f64, at.temperature, at.objective]);
    let rows = PyArray1::from_iter(py, rows).reshape([trajectory.len(), 4])?;
    Ok((into_grid(py, cells, shape)?, rows, converged))
}

#[pyclass(frozen, module = "lithomarkov._engine.anneal")]
struct Transitions(anneal::Transitions);

#[pymethods]
impl Transitions {
    #[new]
    fn new(
        known: Cells<'_>,
        active: PyReadonlyArray3<'_, bool>,
        facies: usize,
        terms: Vec<Term<'_>>,
        wrap: bool,
        data_weight: f64,
    ) -> PyResult<Self> {
        let grid = (flat(&known).into_owned(), flat(&active).into_owned(), shape_of(&known)?);
        let terms: Vec<_> = terms
            .into_iter()
            .map(|(lags, shares, critical)| anneal::Term { lags, probabilities: flat(&shares).into_owned(), critical })
            .collect();
        run(known.py(), |stop| anneal::Transitions::new(grid, facies, &terms, wrap, data_weight, stop)).map(Self)
    }

    fn resolution(&self) -> f64 {
        self.0.resolution()
    }

    fn replay(&self, start: Cells<'_>, swaps: Vec<[usize; 2]>) -> PyResult<Vec<f64>> {
        let cells = flat(&start);
        run(start.py(), |stop| self.0.replay(&cells, &swaps, stop))
    }

    fn anneal<'py>(&self, start: Cells<'py>, gain: Option<f64>, plan: Plan, seed: u64) -> PyResult<Outcome<'py>> {
        let (cells, swaps) = (flat(&start), gain.map_or(Swaps::Random, |gain| Swaps::Boundary { gain }));
        let annealed = run(start.py(), |stop| self.0.anneal(&cells, swaps, &plan.into(), seed, stop))?;
        outcome(start.py(), annealed, shape_of(&start)?)
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.anneal")]
struct Patterns(anneal::Patterns);

#[pymethods]
impl Patterns {
    #[new]
    fn new(
        py: Python<'_>,
        shape: [usize; 3],
        facies: usize,
        targets: Vec<Target<'_>>,
        shares: Option<Shares<'_>>,
        squares: bool,
    ) -> PyResult<Self> {
        let targets = targets.into_iter().map(|(size, stride, patterns, frequencies, floor, weight)| {
            let (patterns, frequencies) = (flat(&patterns).into_owned(), flat(&frequencies).into_owned());
            Ok(anneal::Target { window: Window::new(size, stride)?, patterns, frequencies, floor, weight })
        });
        let targets = targets.collect::<engine::Result<_>>().map_err(raise)?;
        let shares = shares.map(|(proportions, coverage, weight)| anneal::Proportions {
            proportions,
            coverage: flat(&coverage).into_owned(),
            weight,
        });
        let measure = if squares { Measure::Squares } else { Measure::Divergence };
        run(py, |_| anneal::Patterns::new(Shape::new(shape)?, facies, targets, shares, measure)).map(Self)
    }

    fn replay(&self, start: Cells<'_>, changes: Vec<(usize, u8)>) -> PyResult<Vec<f64>> {
        let cells = flat(&start);
        run(start.py(), |stop| self.0.replay(&cells, &changes, stop))
    }

    fn largest_change(&self, start: Cells<'_>, path: Visits<'_>, seed: u64) -> PyResult<f64> {
        let (cells, visited, weights) = (flat(&start), flat(&path.0), flat(&path.1));
        let path = Path { cells: &visited, weights: &weights, codes: &path.2, at_boundaries: false };
        run(start.py(), |stop| self.0.largest_change(&cells, path, seed, stop))
    }

    fn anneal<'py>(
        &self,
        start: Cells<'py>,
        path: Visits<'py>,
        at_boundaries: bool,
        plan: Plan,
        seed: u64,
    ) -> PyResult<Outcome<'py>> {
        let (cells, visited, weights) = (flat(&start), flat(&path.0), flat(&path.1));
        let path = Path { cells: &visited, weights: &weights, codes: &path.2, at_boundaries };
        let annealed = run(start.py(), |stop| self.0.anneal(&cells, path, &plan.into(), seed, stop))?;
        outcome(start.py(), annealed, shape_of(&start)?)
    }
}

#[pyfunction]
fn count_patterns(image: Cells<'_>, facies: usize, size: [usize; 3], stride: [usize; 3]) -> PyResult<Counted<'_>> {
    let (py, cells, shape) = (image.py(), flat(&image), shape_of(&image)?);
    let window = Window::new(size, stride).map_err(raise)?;
    let (patterns, counts) = run(py, |stop| window.count(&cells, shape, facies, stop))?;
    Ok((PyArray1::from_vec(py, patterns).reshape([counts.len(), window.cells()])?, PyArray1::from_vec(py, counts)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Transitions>()?;
    module.add_class::<Patterns>()?;
    module.add_function(wrap_pyfunction!(count_patterns, module)?)
}
