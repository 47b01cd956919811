//! The measures of one synthetic realization of a million cells.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::measures::{Patterns, connected_pairs, label_bodies, run_lengths};
use lithomarkov_engine::{Shape, Stop};

const FACIES: usize = 4;

fn lenses(shape: Shape) -> Vec<u8> {
    let code = |index| {
        let [z, y, x] = shape.position(index).map(|at| at as f64);
        ((x / 7.0 + z).sin() + (y / 5.0 - z / 2.0).sin() + 2.0).min(3.0) as u8
    };
    (0..shape.cells()).map(code).collect()
}

fn measures(criterion: &mut Criterion) {
    let Ok(shape) = Shape::new([25, 200, 200]) else { return };
    let (cells, stop) = (lenses(shape), Stop::default());
    let labels: Vec<u32> = cells.iter().map(|&code| code.into()).collect();
    criterion.bench_function("bodies", |bench| bench.iter(|| label_bodies(&cells, shape, FACIES, 6, &stop)));
    criterion.bench_function("runs", |bench| bench.iter(|| run_lengths(&cells, shape, FACIES, 0, &stop)));
    criterion.bench_function("patterns", |bench| bench.iter(|| Patterns::count(&cells, shape, FACIES, [2; 3], &stop)));
    criterion.bench_function("connected pairs", |bench| {
        bench.iter(|| connected_pairs(&cells, &labels, shape, FACIES, 2, &[1, 4, 16], &stop));
    });
}

criterion_group!(benches, measures);
criterion_main!(benches);
