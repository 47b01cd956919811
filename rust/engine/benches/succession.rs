//! The cost of counting pairs, and of drawing a chain.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::succession::{Search, grid_pairs, log_pairs, point_pairs, sample_chain};
use lithomarkov_engine::{MISSING, Result, Shape, Stop};

const SIDE: usize = 100;
const MATRIX: [f64; 4] = [0.9, 0.1, 0.2, 0.8];
const SIDEWAYS: Search = Search {
    azimuth: 0.0,
    azimuth_tolerance: 90.0,
    horizontal_band: f64::INFINITY,
    dip: 0.0,
    dip_tolerance: 90.0,
    vertical_band: 0.5,
    spacing: 10.0,
    tolerance: 5.0,
    lags: 10,
};

fn kernels(criterion: &mut Criterion) -> Result<()> {
    let (stop, shape) = (Stop::default(), Shape::new([1, SIDE, SIDE])?);
    let draw = || sample_chain(&MATRIX, &[0.5; 2], &[MISSING; SIDE], SIDE, 0, &stop);
    criterion.bench_function("sample a chain", |bench| bench.iter(draw));

    let cells = draw()?;
    let offsets: Vec<_> = (1..=20).map(|lag| [0, 0, lag]).collect();
    criterion.bench_function("pairs on a grid", |bench| bench.iter(|| grid_pairs(&cells, shape, 2, &offsets, &stop)));

    let place = |cell: usize| [cell / SIDE % 10 * 11, cell / SIDE / 10 * 13, cell % SIDE].map(|at| at as f64);
    let positions: Vec<_> = (0..cells.len()).map(place).collect();
    let values: Vec<_> = cells.iter().flat_map(|&code| [f64::from(code), f64::from(1 - code)]).collect();
    let count = || point_pairs(&positions, &values, 2, SIDEWAYS, &stop);
    criterion.bench_function("pairs of points", |bench| bench.iter(count));

    let beds: Vec<_> =
        positions.iter().zip(&cells).map(|(&[x, y, z], &code)| [x, y, z, z + 1.0, code.into()]).collect();
    criterion.bench_function("pairs of logs", |bench| bench.iter(|| log_pairs(&beds, 2, 1.0, SIDEWAYS, &stop)));
    Ok(())
}

fn all(criterion: &mut Criterion) {
    if let Err(error) = kernels(criterion) {
        eprintln!("{error}");
    }
}

criterion_group!(benches, all);
criterion_main!(benches);
