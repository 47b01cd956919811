//! The schedule, the rule of acceptance and the rules for stopping, for any objective.

use rand::RngExt;

use crate::{Generator, Result, Stop, ensure};

/// Improvement is trapped once a stage leaves more than this share of the objective.
const TRAPPED: f64 = 0.99;
/// Between the ends of stages, the trajectory gains a point each time the moves have grown by this factor.
const RECORD_GROWTH: f64 = 1.2;
const MOST_STAGES: u32 = 100_000;

/// A grid with its objective, and a way to perturb it.
pub(super) trait System {
    type Move;

    /// The next move, or none where the visit finds nothing worth trying.
    fn propose(&mut self, random: &mut Generator) -> Option<Self::Move>;

    /// Makes the move, unless it costs more than `allowance`.
    fn attempt(&mut self, proposal: Self::Move, allowance: f64) -> bool;

    fn objective(&self) -> f64;

    /// Whether a stopping test of the system's own is met.
    fn passes(&self) -> bool {
        false
    }

    /// Called before each cycle.
    fn prepare(&mut self, _temperature: f64) {}
}

/// How to cool, and when to stop. Temperatures are in the objective's own units.
///
/// A stage keeps one temperature for whole cycles of `cycle` visits, until more than `accepted` moves were made or
/// `visits` were spent. The latter is a stall. Annealing ends after `stalls` of them, or `stages` in all. Then come
/// up to `improvements` stages that accept no rise.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub temperature: f64,
    pub cooling: f64,
    pub cycle: u64,
    pub accepted: u64,
    pub visits: u64,
    pub stalls: u32,
    pub stages: u32,
    pub improvements: u32,
    /// The search has converged at this objective,
    pub goal: f64,
    /// but not in this many first stages, which erase the marks of how the first image was made.
    pub warm_stages: u32,
    /// The most moves to try.
    pub budget: u64,
}

/// The state of a search after `moves` were tried.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub moves: u64,
    pub accepted: u64,
    pub temperature: f64,
    pub objective: f64,
}

/// The end of a search. The trajectory runs from the first image to the last, with a point at each stage's end.
#[derive(Debug, Clone)]
pub struct Annealed {
    pub cells: Vec<u8>,
    pub trajectory: Vec<Point>,
    /// Whether the goal was reached, or the system's own test passed.
    pub converged: bool,
}

#[derive(PartialEq)]
enum End {
    Cooled,
    Stalled,
    Converged,
    OutOfMoves,
}

impl Schedule {
    fn check(&self) -> Result<()> {
        ensure(self.temperature.is_finite() && self.temperature >= 0.0, || {
            format!("the temperature is {}; it must be finite and not negative", self.temperature)
        })?;
        ensure((0.0..=1.0).contains(&self.cooling), || format!("cooling is {}; it must be 0 to 1", self.cooling))?;
        ensure(self.cycle > 0 && !self.goal.is_nan(), || "a cycle needs a visit, and the goal a number".into())?;
        ensure(self.stages.max(self.improvements) <= MOST_STAGES, || format!("at most {MOST_STAGES} stages"))
    }

    /// The trajectory, and whether the search converged.
    pub(super) fn run(&self, system: &mut impl System, random: Generator, stop: &Stop) -> Result<(Vec<Point>, bool)> {
        self.check()?;
        let temperature = if self.stages > 0 { self.temperature } else { 0.0 };
        let now = Point { temperature, objective: system.objective(), ..Point::default() };
        let mut search = Search { schedule: self, system, random, stop, now, trajectory: vec![now], next_record: 1 };
        search.all_stages()?;
        let converged = search.has_converged();
        Ok((search.trajectory, converged))
    }
}

struct Search<'a, S> {
    schedule: &'a Schedule,
    system: &'a mut S,
    random: Generator,
    stop: &'a Stop,
    now: Point,
    trajectory: Vec<Point>,
    next_record: u64,
}

impl<S: System> Search<'_, S> {
    fn all_stages(&mut self) -> Result<()> {
        let mut stalls = 0;
        for stage in 0..self.schedule.stages {
            match self.stage(stage >= self.schedule.warm_stages)? {
                End::Converged | End::OutOfMoves => return Ok(()),
                End::Stalled => stalls += 1,
                End::Cooled => {}
            }
            if stalls >= self.schedule.stalls {
                break;
            }
            self.now.temperature *= self.schedule.cooling;
        }
        self.now.temperature = 0.0;
        for _ in 0..self.schedule.improvements {
            let before = self.system.objective();
            if matches!(self.stage(true)?, End::Converged | End::OutOfMoves)
                || self.system.objective() >= before * TRAPPED
            {
                break;
            }
        }
        Ok(())
    }

    fn stage(&mut self, may_converge: bool) -> Result<End> {
        let (before, mut visits) = (self.now.accepted, 0u64);
        let end = loop {
            if let Some(end) = self.cycle(may_converge)? {
                break end;
            }
            visits = visits.saturating_add(self.schedule.cycle);
            if visits >= self.schedule.visits {
                break End::Stalled;
            }
            // Lyster et al., Eq. 6.
            if self.now.accepted - before > self.schedule.accepted {
                break End::Cooled;
            }
        };
        self.record();
        Ok(end)
    }

    fn cycle(&mut self, may_converge: bool) -> Result<Option<End>> {
        if may_converge && self.has_converged() {
            return Ok(Some(End::Converged));
        }
        let temperature = self.now.temperature;
        self.system.prepare(temperature);
        for _ in 0..self.schedule.cycle {
            self.stop.check()?;
            let Some(proposal) = self.system.propose(&mut self.random) else { continue };
            if self.now.moves >= self.schedule.budget {
                return Ok(Some(End::OutOfMoves));
            }
            self.now.moves += 1;
            // Parks et al., Eq. 2, solved for the rise: known beforehand, it lets most moves be refused on a bound.
            let allowance =
                if temperature > 0.0 { -temperature * (1.0 - self.random.random::<f64>()).ln() } else { 0.0 };
            if self.system.attempt(proposal, allowance) {
                self.now.accepted += 1;
                if may_converge && self.has_converged() {
                    return Ok(Some(End::Converged));
                }
            }
            if self.now.moves >= self.next_record {
                self.next_record = (self.now.moves as f64 * RECORD_GROWTH) as u64 + 100;
                self.record();
            }
        }
        Ok(None)
    }

    fn has_converged(&self) -> bool {
        self.system.objective() <= self.schedule.goal || self.system.passes()
    }

    fn record(&mut self) {
        self.now.objective = self.system.objective();
        if self.trajectory.last() != Some(&self.now) {
            self.trajectory.push(self.now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, generator};

    /// Every move costs 1.
    struct Stairs(f64);

    impl System for Stairs {
        type Move = ();

        fn propose(&mut self, _: &mut Generator) -> Option<()> {
            Some(())
        }

        fn attempt(&mut self, (): (), allowance: f64) -> bool {
            self.0 += f64::from(allowance >= 1.0);
            allowance >= 1.0
        }

        fn objective(&self) -> f64 {
            self.0
        }
    }

    const LYSTER: Schedule = Schedule {
        temperature: 25.0,
        cooling: 0.2,
        cycle: 10_000,
        accepted: 9_000,
        visits: 100_000,
        stalls: 3,
        stages: 100,
        improvements: 0,
        goal: -1.0,
        warm_stages: 0,
        budget: u64::MAX,
    };

    fn last(schedule: Schedule) -> Point {
        *schedule.run(&mut Stairs(0.0), generator(1, 0), &Stop::default()).unwrap().0.last().unwrap()
    }

    #[test]
    fn a_rise_is_accepted_by_boltzmanns_rule() {
        let end = last(Schedule { temperature: 2.0, accepted: u64::MAX, stages: 1, ..LYSTER });
        assert!((end.accepted as f64 / end.moves as f64 - (-0.5f64).exp()).abs() < 0.005);
    }

    #[test]
    fn stages_last_as_in_table_1_of_lyster_et_al() {
        // Rates of 96, 82 and 37 % take 1, 2 and 3 cycles; three stalls of 10 follow.
        assert_eq!(last(LYSTER).moves, (1 + 2 + 3 + 30) * 10_000);
    }

    #[test]
    fn the_budget_and_a_request_end_the_search() {
        assert_eq!(last(Schedule { budget: 123, ..LYSTER }).moves, 123);
        let stop = Stop::default();
        stop.request();
        assert_eq!(LYSTER.run(&mut Stairs(0.0), generator(1, 0), &stop), Err(Error::Stopped));
    }
}
