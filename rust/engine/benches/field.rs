//! The field's three kernels, on four facies in 64 x 64 x 32 cells with 16 wells.
#![allow(clippy::unwrap_used)]

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::field::{Chains, Domain, Field, Options, Setup};
use lithomarkov_engine::{MISSING, Shape, Stop};

fn field(sweeps: usize) -> Field {
    let rates: Vec<f64> = (0..48).map(|entry| if entry % 16 % 5 == 0 { -0.3 } else { 0.1 }).collect();
    let shape = Shape::new([32, 64, 64]).unwrap();
    let in_well = |cell: usize| cell % 16 == 8 && cell / 64 % 16 == 8;
    let hard: Vec<u8> =
        (0..shape.cells()).map(|at| if in_well(at) { (at / 15_000 % 4) as u8 } else { MISSING }).collect();
    let frames = &[[0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0]];
    let domain = Domain { shape, hard: &hard, active: None, frames, frame_of_cell: None };
    let (options, stop) = (Options { neighbours: 6, sweeps, force_proportions: true }, Stop::default());
    let setup = Setup::new(Chains::new(&[0.25; 4], &rates).unwrap(), &domain, options, &stop).unwrap();
    setup.finish(1, &stop).unwrap()
}

fn kernels(criterion: &mut Criterion) {
    criterion.bench_function("field/set-up", |bencher| bencher.iter(|| field(8)));
    for (name, field) in [("field/sequential", field(0)), ("field/sequential and quenching", field(8))] {
        criterion.bench_function(name, |bencher| bencher.iter(|| field.draw(1, 1, &Stop::default())));
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
