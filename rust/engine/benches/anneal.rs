//! The cost of a sweep of swaps, and of a sweep of pattern changes.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::anneal::{Measure, Path, Patterns, Schedule, Swaps, Target, Term, Transitions, Window};
use lithomarkov_engine::{MISSING, Result, Shape, Stop, generator};
use rand::RngExt;

const SIDE: usize = 100;
const CELLS: usize = SIDE * SIDE;
const TEN_SWEEPS: Schedule = Schedule {
    temperature: 0.0,
    cooling: 0.5,
    cycle: CELLS as u64,
    accepted: u64::MAX,
    visits: 10 * CELLS as u64,
    stalls: 1,
    stages: 1,
    improvements: 0,
    goal: -1.0,
    warm_stages: 0,
    budget: u64::MAX,
};

fn noise() -> Vec<u8> {
    let mut random = generator(0, 0);
    (0..CELLS).map(|_| random.random_range(0..2)).collect()
}

fn swaps(criterion: &mut Criterion) -> Result<()> {
    let (stop, start) = (Stop::default(), noise());
    let term = |lag: [isize; 3]| {
        let alike = 0.25 + 0.25 * 0.8f64.powi(lag.iter().sum::<isize>() as i32);
        Term { lags: vec![lag], probabilities: vec![alike, 0.5 - alike, 0.5 - alike, alike], critical: -1.0 }
    };
    let terms: Vec<_> = [1, 2, 3, 5, 8].into_iter().flat_map(|lag| [term([0, lag, 0]), term([0, 0, lag])]).collect();
    let grid = (vec![MISSING; CELLS], vec![true; CELLS], Shape::new([1, SIDE, SIDE])?);
    let objective = Transitions::new(grid, 2, &terms, false, 1.0, &stop)?;
    for (name, kind) in [("random swaps", Swaps::Random), ("boundary swaps", Swaps::Boundary { gain: 0.5 })] {
        criterion.bench_function(name, |bench| bench.iter(|| objective.anneal(&start, kind, &TEN_SWEEPS, 1, &stop)));
    }
    Ok(())
}

fn changes(criterion: &mut Criterion) -> Result<()> {
    let (stop, start, shape) = (Stop::default(), noise(), Shape::new([1, SIDE, SIDE])?);
    let squares: Vec<u8> = (0..CELLS).map(|cell| ((cell / SIDE / 4 + cell % SIDE / 4) % 2) as u8).collect();
    let window = Window::new([1, 4, 4], [1; 3])?;
    let (patterns, counts) = window.count(&squares, shape, 2, &stop)?;
    let frequencies = counts.iter().map(|&count| count as f64 / counts.iter().sum::<u64>() as f64).collect();
    let target = Target { window, patterns, frequencies, floor: 1e-6, weight: 1.0 };
    let objective = Patterns::new(shape, 2, vec![target], None, Measure::Divergence)?;
    let (cells, weights): (Vec<u32>, Vec<f32>) = (0..CELLS as u32).map(|cell| (cell, 1.0)).unzip();
    let path = Path { cells: &cells, weights: &weights, codes: &[0, 1], at_boundaries: true };
    criterion.bench_function("pattern changes", |b| b.iter(|| objective.anneal(&start, path, &TEN_SWEEPS, 1, &stop)));
    Ok(())
}

fn sweeps(criterion: &mut Criterion) {
    assert_eq!(swaps(criterion).and_then(|()| changes(criterion)), Ok(()));
}

criterion_group!(benches, sweeps);
criterion_main!(benches);
