//! One section of eight facies, drawn freely and between wells.

use criterion::{Criterion, criterion_group, criterion_main};
use lithomarkov_engine::coupled::{ROW_KINDS, Spec, plan};
use lithomarkov_engine::{MISSING, Result, Shape, Stop};

const FACIES: usize = 8;
const SIDE: usize = 500;

fn chain(staying: f64) -> Vec<f64> {
    let leaving = (1.0 - staying) / (FACIES - 1) as f64;
    (0..FACIES * FACIES).map(|index| if index % (FACIES + 1) == 0 { staying } else { leaving }).collect()
}

fn section(criterion: &mut Criterion, name: &str, wells: bool) -> Result<()> {
    let known = |cell: usize| if wells && cell.is_multiple_of(50) { (cell / SIDE / 8 % FACIES) as u8 } else { MISSING };
    let spec = Spec {
        shape: Shape::new([1, SIDE, SIDE])?,
        facies: FACIES,
        hard: &(0..SIDE * SIDE).map(known).collect::<Vec<_>>(),
        panels: &[0; SIDE],
        rules: &[chain(0.97), chain(0.85), chain(0.97), chain(0.85)].concat().repeat(ROW_KINDS),
        across: None,
        refresh: 1.0,
        exact: true,
        nearest_data: vec![],
    };
    let (plan, stop) = (plan(&spec, &Stop::default())?, Stop::default());
    let backward: Vec<bool> = (0..SIDE).map(|row| row % 2 == 1).collect();
    criterion.bench_function(name, |bencher| bencher.iter(|| plan.draw(1, &backward, &stop)));
    Ok(())
}

fn sections(criterion: &mut Criterion) {
    assert!(section(criterion, "coupled/free", false).is_ok());
    assert!(section(criterion, "coupled/conditioned", true).is_ok());
}

criterion_group!(benches, sections);
criterion_main!(benches);
