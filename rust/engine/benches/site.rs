//! The cost of one sweep of the trend over 200 logs, and of its scores in one realization.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::site::{Amplitudes, Columns, Place, Scale, Schedule, TrendChain};
use lithomarkov_engine::{Result, Stop, generator};
use rand::RngExt;

const WELLS: usize = 200;
const LEVELS: usize = 60;

fn trend(criterion: &mut Criterion) -> Result<()> {
    let (mut random, stop) = (generator(0, 0), Stop::default());
    let codes: Vec<u8> = (0..WELLS * LEVELS / 5).flat_map(|_| [random.random_range(0..4); 5]).collect();
    let places: Vec<Place> = (0..WELLS).map(|_| [0; 2].map(|_| random.random_range(0.0..10.0))).collect();
    let starts: Vec<i64> = (0..=WELLS).map(|well| (well * LEVELS) as i64).collect();
    let elevations: Vec<f64> = (0..WELLS * LEVELS).map(|sample| -((sample % LEVELS) as f64)).collect();
    let columns = Columns::new(&places, &[0.0; WELLS], &starts, &elevations)?;
    let scales = [0.0, 0.7, 2.0, 5.0].map(|lateral| Scale { lateral, vertical: 3.0, datum: 0 });
    let start = Amplitudes { scales: vec![0.5; 4], loadings: vec![1.0; 4], means: vec![0.0; 4] };
    let mut chain = TrendChain::new(&columns, &codes, &scales, start, 0, &stop)?;
    criterion.bench_function("a sweep of the trend", |bench| bench.iter(|| chain.learn(1, &stop)));
    let posterior = chain.sample(Schedule { burn_in: 0, states: 1, thinning: 1 }, &stop)?;
    criterion.bench_function("its scores", |bench| bench.iter(|| posterior.scores(&columns, 0, 0, [0.0; 2], &stop)));
    Ok(())
}

fn trends(criterion: &mut Criterion) {
    assert_eq!(trend(criterion), Ok(()));
}

criterion_group!(benches, trends);
criterion_main!(benches);
