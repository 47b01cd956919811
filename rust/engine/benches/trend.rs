//! The cost of one trial of a fit: predicting each of 200 logs from the others.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::trend::{Logs, Place, Smoother, Smoothing, held_out};
use lithomarkov_engine::{Result, Stop, generator};
use rand::RngExt;

const WELLS: usize = 200;
const LEVELS: usize = 60;

fn trial(criterion: &mut Criterion) -> Result<()> {
    let mut random = generator(0, 0);
    let codes: Vec<u8> = (0..WELLS * LEVELS / 5).flat_map(|_| [random.random_range(0..4); 5]).collect();
    let places: Vec<Place> = (0..WELLS).map(|_| [0; 2].map(|_| random.random_range(0.0..10.0))).collect();
    let smoothing = Smoothing { decay: 0.5, curve_weight: 0.3, curve_start: vec![1.0; 4] };
    let smoother = Smoother::new(Logs::new(&codes, WELLS, LEVELS, 4)?, &places, smoothing)?;
    let (wells, stop): (Vec<i64>, _) = ((0..WELLS as i64).collect(), Stop::default());
    criterion.bench_function("held-out wells", |bench| bench.iter(|| held_out(&smoother, &wells, &places, &stop)));
    Ok(())
}

fn trials(criterion: &mut Criterion) {
    assert_eq!(trial(criterion), Ok(()));
}

criterion_group!(benches, trials);
criterion_main!(benches);
