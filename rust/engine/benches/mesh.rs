//! The cost of drawing a level, and of one pass of its fit.

use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::mesh::{Design, Offset, Path, Stage, Terms};
use lithomarkov_engine::{MISSING, Result, Shape, Stop};

const SIDE: usize = 250;

/// The paper's two-point neighbourhood, four strips and the four nearest cells, for two facies.
fn terms() -> Result<Terms> {
    let square = (-5..=0).flat_map(|y| (-5..=5).map(move |x| [0, y, x]));
    let pairs: Vec<Offset> = square.filter(|&[_, y, x]| y < 0 || x < 0).collect();
    let nearest = [[0, 0, -1], [0, -1, -1], [0, -1, 0], [0, -1, 1]];
    let strips = nearest.map(|step| (1..8).map(|count| step.map(|along| along * count)).collect());
    let arrangements = (0..16u8).map(|bits| (0..4).map(|at| (bits >> at) & 1).collect()).collect();
    Terms::new(2, &pairs, &strips, &[(nearest.to_vec(), arrangements)])
}

fn kernels(criterion: &mut Criterion) -> Result<()> {
    let (terms, shape, stop) = (terms()?, Shape::new([1, SIDE, SIDE])?, Stop::default());
    let alike = |at: usize| if (2..242).contains(&at) && (at / 2 + at) % 2 == 1 { 0.04 } else { 0.0 };
    let coefficients: Vec<f64> = (0..2 * terms.features()).map(alike).collect();
    let stage = Stage::new(&terms, &coefficients, Path::new([0, 1, 2], [false; 3], None)?)?;
    let draw = || {
        let mut cells = vec![MISSING; shape.cells()];
        stage.draw((&mut cells, shape), None, Some(&[0.5, 0.5]), [0, 0], &stop).map(|()| cells)
    };
    criterion.bench_function("mesh draw", |bench| bench.iter(draw));

    let (cells, weights): (Vec<i64>, Vec<f64>) = (0..shape.cells() as i64).map(|cell| (cell, 1.0)).unzip();
    let design = Arc::new(Design::new(terms, (&draw()?, shape), [1; 3], &cells, &weights, &stop)?);
    criterion.bench_function("mesh gradient", |bench| bench.iter(|| design.clone().expand(&coefficients, &stop)));
    Ok(())
}

fn all(criterion: &mut Criterion) {
    assert_eq!(kernels(criterion), Ok(()));
}

criterion_group!(benches, all);
criterion_main!(benches);
