//! `_engine.mesh`.

use std::sync::Arc;

use engine::mesh::{self, Offset};
use engine::{Shape, ensure};
use numpy::{
    PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyReadonlyArray4,
};
use pyo3::prelude::*;

use crate::arrays::{flat, into_grid, shape_of};
use crate::call::{raise, run};

type Matrix<'py> = Bound<'py, PyArray2<f64>>;

fn matrix(py: Python<'_>, values: Vec<f64>, rows: usize) -> PyResult<Matrix<'_>> {
    let columns = values.len() / rows;
    PyArray1::from_vec(py, values).reshape([rows, columns])
}

#[pyclass(frozen, module = "lithomarkov._engine.mesh")]
struct Terms(mesh::Terms);

#[pymethods]
impl Terms {
    #[new]
    fn new(
        facies: usize,
        pairs: Vec<Offset>,
        strips: Vec<Vec<Offset>>,
        patterns: Vec<(Vec<Offset>, Vec<Vec<u8>>)>,
    ) -> PyResult<Self> {
        mesh::Terms::new(facies, &pairs, &strips, &patterns).map(Self).map_err(raise)
    }

    #[getter]
    fn features(&self) -> usize {
        self.0.features()
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.mesh")]
struct Design(Arc<mesh::Design>);

#[pymethods]
impl Design {
    #[new]
    fn new(
        py: Python<'_>,
        terms: &Terms,
        image: PyReadonlyArray3<'_, u8>,
        spacing: [u16; 3],
        cells: PyReadonlyArray1<'_, i64>,
        weights: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Self> {
        let (shape, image, cells, weights) = (shape_of(&image)?, flat(&image), flat(&cells), flat(&weights));
        let design =
            run(py, |stop| mesh::Design::new(terms.0.clone(), (&image, shape), spacing, &cells, &weights, stop));
        Ok(Self(Arc::new(design?)))
    }

    fn expand(&self, py: Python<'_>, coefficients: PyReadonlyArray2<'_, f64>) -> PyResult<Expansion> {
        let coefficients = flat(&coefficients);
        run(py, |stop| self.0.clone().expand(&coefficients, stop)).map(Expansion)
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.mesh")]
struct Expansion(mesh::Expansion);

impl Expansion {
    fn by_feature<'py>(&self, py: Python<'py>, values: Vec<f64>) -> PyResult<Matrix<'py>> {
        matrix(py, values, self.0.design.terms().features())
    }
}

#[pymethods]
impl Expansion {
    #[getter]
    fn loss(&self) -> f64 {
        self.0.loss
    }

    #[getter]
    fn gradient<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        self.by_feature(py, self.0.gradient.clone())
    }

    fn curvature<'py>(&self, py: Python<'py>, direction: PyReadonlyArray2<'py, f64>) -> PyResult<Matrix<'py>> {
        let direction = flat(&direction);
        self.by_feature(py, run(py, |stop| self.0.curvature(&direction, stop))?)
    }

    fn gram<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Matrix<'py>> {
        self.by_feature(py, run(py, |stop| self.0.gram(most, stop))?)
    }
}

#[pyclass(frozen, module = "lithomarkov._engine.mesh")]
struct ConditioningWeights(mesh::ConditioningWeights);

#[pyclass(frozen, module = "lithomarkov._engine.mesh")]
struct Stage(mesh::Stage);

#[pymethods]
impl Stage {
    #[new]
    fn new(
        terms: &Terms,
        coefficients: PyReadonlyArray2<'_, f64>,
        order: [usize; 3],
        falling: [bool; 3],
        halved: Option<usize>,
    ) -> PyResult<Self> {
        let path = mesh::Path::new(order, falling, halved);
        path.and_then(|path| mesh::Stage::new(&terms.0, &flat(&coefficients), path)).map(Self).map_err(raise)
    }

    fn conditioning_weights(
        &self,
        py: Python<'_>,
        shape: [usize; 3],
        spacing: [u16; 3],
        data: PyReadonlyArray2<'_, i64>,
        kernel: PyReadonlyArray4<'_, u8>,
    ) -> PyResult<ConditioningWeights> {
        let (columns, sizes, data, kernel) = (data.dims()[1], kernel.dims(), flat(&data), flat(&kernel));
        let conditioning = run(py, |stop| {
            ensure(columns == 4, || "each datum needs z, y, x and a facies".into())?;
            let window = Shape::new([sizes[1], sizes[2], sizes[3]])?;
            mesh::ConditioningWeights::new(
                self.0.path(),
                Shape::new(shape)?,
                spacing,
                data.as_chunks().0,
                (&kernel, window),
                stop,
            )
        });
        conditioning.map(ConditioningWeights)
    }

    fn draw<'py>(
        &self,
        py: Python<'py>,
        cells: PyReadonlyArray3<'py, u8>,
        conditioning: Option<&ConditioningWeights>,
        start: Option<Vec<f64>>,
        seed: u64,
        stream: u64,
    ) -> PyResult<Bound<'py, PyArray3<u8>>> {
        let (shape, given) = (shape_of(&cells)?, flat(&cells));
        let drawn = run(py, |stop| {
            let mut cells = engine::filled(given.len(), 0)?;
            cells.copy_from_slice(&given);
            self.0.draw(
                (&mut cells, shape),
                conditioning.map(|conditioning| &conditioning.0),
                start.as_deref(),
                [seed, stream],
                stop,
            )?;
            Ok(cells)
        });
        into_grid(py, drawn?, shape)
    }

    fn log_likelihood(&self, py: Python<'_>, cells: PyReadonlyArray3<'_, u8>) -> PyResult<f64> {
        let (shape, cells) = (shape_of(&cells)?, flat(&cells));
        run(py, |stop| self.0.log_likelihood(&cells, shape, stop))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("WEIGHT_STEP", mesh::ConditioningWeights::STEP)?;
    module.add_class::<Terms>()?;
    module.add_class::<Design>()?;
    module.add_class::<Expansion>()?;
    module.add_class::<ConditioningWeights>()?;
    module.add_class::<Stage>()
}
