//! Runs that are stopped by their own progress, and resumed from a journal in memory.

use arithzeta_core::RecurrenceKind;
use arithzeta_core::{
    Algorithm, Ambient, Answer, Error, FiniteField, Goal, Journal, Kernel, Monitor, Options, Prime, Reading,
    Repertoire, Result, Scheme, Sink, Sweep, TraceFormula,
};
use arithzeta_tests::program::{options, root};
use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

/// A journal that keeps everything, and a monitor that stops a run once it has offered so many new states.
#[derive(Default)]
struct Store {
    states: HashMap<u128, Vec<u8>>,
    finished: HashSet<u128>,
    /// The states that this run may still write.
    allowance: usize,
    /// The states that were written in all, and the finished ones that were written a second time.
    written: usize,
    repeated: usize,
    recalled: HashSet<u128>,
    answers: Vec<(Prime, Answer)>,
}

impl Monitor for Store {
    fn progress(&mut self, _: f64) -> ControlFlow<()> {
        if self.allowance == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        Some(self)
    }
}

impl Journal for Store {
    fn record(&mut self, key: u128, state: &[u8]) {
        self.repeated += usize::from(!self.finished.insert(key));
        self.snapshot(key, state);
    }

    fn snapshot(&mut self, key: u128, state: &[u8]) {
        self.states.insert(key, state.into());
        (self.allowance, self.written) = (self.allowance.saturating_sub(1), self.written + 1);
    }

    fn forget(&mut self, key: u128) {
        self.states.remove(&key);
    }

    fn recall(&mut self, key: u128, state: &mut [u8]) -> bool {
        let Some(known) = self.states.get(&key) else { return false };
        state.copy_from_slice(known);
        self.recalled.insert(key);
        true
    }

    fn stored_length(&mut self, key: u128) -> Option<usize> {
        Some(self.states.get(&key).map_or(0, Vec::len))
    }
}

impl Sink for Store {
    fn answer(&mut self, p: Prime, answer: Result<Answer>) -> ControlFlow<()> {
        self.answers.push((p, answer.unwrap()));
        ControlFlow::Continue(())
    }
}

fn claims(answer: &Answer) -> String {
    match answer {
        Answer::Zeta(zeta) => format!("{:?} / {:?}", zeta.numerator, zeta.denominator),
        Answer::Counts(found) => format!("{:?}", found.counts),
        _ => unreachable!(),
    }
}

/// Runs a job in about a dozen parts. Together they must write no more than a little over what one run writes, so no part
/// does much of an earlier one's work again.
fn in_parts<T>(case: &str, mut job: impl FnMut(&mut Store) -> Result<T>) -> (T, T) {
    const PARTS: usize = 12;
    let mut whole = Store { allowance: usize::MAX, ..Store::default() };
    let expected = job(&mut whole).unwrap();
    let mut store = Store::default();
    for part in 1..3 * PARTS {
        store.allowance = whole.written / PARTS + 1;
        match job(&mut store) {
            Err(Error::Cancelled) => {}
            found => {
                assert!(part > 3, "{case} ended in part {part}, after {} states", whole.written);
                assert_eq!(store.repeated, whole.repeated, "{case}");
                assert!(
                    4 * store.written <= 5 * whole.written + 4 * PARTS,
                    "{case}: {} for {}",
                    store.written,
                    whole.written
                );
                return (found.unwrap(), expected);
            }
        }
    }
    panic!("{case} does not advance");
}

fn check(equations: &[&str], field: FiniteField, goal: Goal, options: &Options) {
    let (scheme, case) = (Scheme::parse(equations, &field, Reading::default()).unwrap(), format!("{equations:?}"));
    let (found, expected) = in_parts(&case, |store| scheme.answer(goal, None, options, store));
    assert_eq!(claims(&found), claims(&expected), "{case}");
    assert_eq!(claims(&found), claims(&scheme.answer(goal, None, options, &mut ()).unwrap()), "{case}");
}

fn prime(p: u64) -> FiniteField {
    Prime::new(p).unwrap().into()
}

/// Options under which every step of the linear algebra is reported, however small.
fn paced(engine: Algorithm, steps: u32) -> Options {
    options().algorithm(Some(engine)).pace(steps.try_into().unwrap())
}

const QUARTIC: &str = "x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4";

#[test]
fn every_engine_resumes_wherever_it_is_stopped() {
    check(&[QUARTIC], prime(1009), Goal::Zeta, &paced(Algorithm::Linear, 100));
    check(&["y^2=x^5+3x^2+x+1"], prime(10007), Goal::Zeta, &paced(Algorithm::Linear, 50).kernel(Kernel::Portable));
    check(&["y^2=x^13+3x^2+x+1"], prime(1009), Goal::Zeta, &paced(Algorithm::Linear, 20));
    check(&["y^2=x^5+3x^2+x+1"], prime(100003), Goal::Zeta, &paced(Algorithm::Sqrt, 1));
    check(&[QUARTIC], prime(23), Goal::Zeta, &paced(Algorithm::Expand, 1));
    check(&["x^4+y^3+x*y*z^3+z+1"], prime(53), Goal::Counts(1), &paced(Algorithm::Enumerate, 100));
}

#[test]
fn both_recurrences_and_the_giant_steps_resume() {
    for recurrence in [RecurrenceKind::Strip, RecurrenceKind::Deformation] {
        check(&[QUARTIC], prime(5003), Goal::Counts(2), &paced(Algorithm::Linear, 100).recurrence(Some(recurrence)));
    }
    check(&["y^2=x^3+3x+7"], prime((1 << 61) - 1), Goal::Zeta, &options().memory(1 << 17));
}

#[test]
fn the_linear_algebra_of_every_formula_resumes() {
    // With a large pace the engines offer few states, and most of the stops fall between the steps on a matrix.
    let options = paced(Algorithm::Linear, 1 << 30).repertoire(Repertoire::First);
    check(&["y^3=x^5+3x^2+x+1"], prime(101), Goal::Zeta, &options);
    check(&["x^5+y^5+z^5+x^2*y^2*z+3x*y*z^3"], prime(11), Goal::Zeta, &options);
    check(&["x^4+2y^4+3z^4+w^4+x*y*z*w+x^3*y+z^2*w*y"], prime(23), Goal::Zeta, &options);
    check(&["w^2*(x^2+y^2+z^2)+w*x*y*z+x^4+2y^4+3z^4"], prime(23), Goal::Zeta, &options);
    check(&["x^2+y^2+z^2=1", "x^2+y^2=x"], prime(31), Goal::Zeta, &options);
}

#[test]
fn every_stage_of_the_cartier_formula_resumes() {
    let cartier = |engine, steps| paced(engine, steps).formula(Some(TraceFormula::Cartier));
    check(&["x^4+2y^4+z^4+w^4+x*y*z*w+x^3*y+z^2*w*y+x*w^3"], prime(3), Goal::Zeta, &cartier(Algorithm::Expand, 1));
    check(
        &["x^4+2y^4+z^4+w^4+x*y*z*w+x^3*y+z^2*w*y+x*w^3"],
        prime(3),
        Goal::Zeta,
        &cartier(Algorithm::Linear, 1 << 30).memory(1 << 20),
    );
    check(&["y^3=x^20+3x^2+x+1"], prime(5), Goal::Zeta, &cartier(Algorithm::Linear, 1 << 30));
    check(&["x^4+y^4+z^4+w^4+3x*y*z*w"], prime(5003), Goal::Zeta, &cartier(Algorithm::Linear, 10));
}

#[test]
fn a_complete_intersection_and_a_threefold_with_nodes_resume() {
    let by = |formula| paced(Algorithm::Linear, 1 << 30).formula(Some(formula));
    let quadrics = ["x^2+y^2+z^2+w^2+v^2+x*y+z*v", "x*w+2y^2+3z^2+4w^2+y*z+v*x"];
    check(&quadrics, prime(101), Goal::Zeta, &by(TraceFormula::Cartier));
    let scheme = ["x+1/x+y+1/y+z+1/z+w+1/w=8"];
    let scheme = Scheme::parse(&scheme, &prime(11), Reading::default().ambient(Some(Ambient::Torus))).unwrap();
    let (found, expected) =
        in_parts("a conifold", |store| scheme.answer(Goal::Zeta, None, &by(TraceFormula::Graded), store));
    assert_eq!(claims(&found), claims(&expected));
}

#[test]
fn the_analysis_and_the_base_change_resume() {
    check(&["x^900+3x^7+x+1"], prime(1000003), Goal::Zeta, &options());
    check(&["x^20+y^3+x*y+1", "y^19+x^5+x+3"], prime(101), Goal::Zeta, &options());
    let field = FiniteField::new(Prime::new(11).unwrap(), 4000).unwrap();
    check(&["y^2=x^9+3x^2+x+1"], field, Goal::Zeta, &options());
}

#[test]
fn an_l_function_and_a_series_over_a_number_field_resume() {
    use arithzeta_core::{Dirichlet, Hints, IntegerScheme, NumberField};
    let field = NumberField::parse("w^2 - w - 1").unwrap();
    let source = Dirichlet::of(
        IntegerScheme::parse_over(Some(&field), &["y^2 + y = x^3 + w*x + 2"], Reading::default()).unwrap(),
    );
    let (found, expected) = in_parts("an L-function", |store| {
        source.lfunction(&Hints::default(), &options(), store).map_err(|error| error.error)
    });
    assert_eq!((found.conductor, found.leading_coefficient), (expected.conductor, expected.leading_coefficient));
    // Some of these runs stop between two ideals of one norm.
    let mut store = Store::default();
    let parts = (12..200).position(|allowance| {
        store.allowance = allowance;
        source.series(3000, &[], &options(), &mut store).is_ok()
    });
    assert!(parts > Some(3), "{parts:?}");
    store.allowance = usize::MAX;
    let [found, expected] = [&mut store, &mut Store { allowance: usize::MAX, ..Store::default() }]
        .map(|store| source.series(3000, &[], &options(), store).unwrap().coefficients);
    assert_eq!(found, expected);
}

#[test]
fn a_sweep_never_grows_a_forest_twice() {
    let sweep = Sweep::new(&["y^2 = x^5 + 3x^2 - x + 7"], Reading::default(), Goal::Zeta, None).unwrap();
    let options = options().algorithm(Some(Algorithm::Tree));
    let (found, expected) = in_parts("the sweep", |store| {
        let next = store.answers.last().map_or(1500, |(p, _)| p.get() + 1);
        sweep.run(Prime::range(next..2500), &options, store)?;
        assert!(store.answers.iter().all(|(_, answer)| answer.plan().algorithm == Algorithm::Tree));
        Ok(store.answers.iter().map(|(p, answer)| (*p, claims(answer))).collect::<Vec<_>>())
    });
    assert_eq!((found.len(), &found), (128, &expected));
}

/// The finished states of a checkpoint, read by the layout in docs/formats.md.
fn finished_states(file: &[u8]) -> HashMap<u128, Vec<u8>> {
    let (mut log, mut states) = (&file[56..], HashMap::new());
    while let Some((&kind, rest)) = log.split_first() {
        let ((key, rest), length) =
            (rest.split_first_chunk().unwrap(), u64::from_le_bytes(rest[16..24].try_into().unwrap()));
        let (state, rest) = rest[8..].split_at(length as usize);
        states.extend((kind == 2).then(|| (u128::from_le_bytes(*key), state.to_vec())));
        log = rest;
    }
    states
}

#[test]
fn the_rows_that_a_release_stored_are_recalled_and_not_computed_again() {
    let states = finished_states(&std::fs::read(root().join("tests/stored/d8e96fa/rows.checkpoint")).unwrap());
    let keys: HashSet<u128> = states.keys().copied().collect();
    let mut store = Store { states, finished: keys.clone(), allowance: usize::MAX, ..Store::default() };
    let scheme = Scheme::parse(&[QUARTIC], &prime(100003), Reading::default()).unwrap();
    scheme.zeta(None, &options().algorithm(Some(Algorithm::Linear)).repertoire(Repertoire::First), &mut store).unwrap();
    assert!(keys.len() > 10 && store.recalled.is_superset(&keys) && store.repeated == 0);
}

/// At this pace every product is a move of its own, and the leaves are long enough to be divided by their common factor.
#[test]
fn a_forest_resumes_within_a_leaf() {
    let sweep = Sweep::new(&["y^3 = x^4 + 3x^2 - x + 7"], Reading::default(), Goal::Counts(1), None).unwrap();
    let counts = |options: &Options, store: &mut Store| {
        let next = store.answers.last().map_or(6000, |(p, _)| p.get() + 1);
        sweep.run(Prime::range(next..6200), options, store)?;
        Ok(store.answers.iter().map(|(_, answer)| claims(answer)).collect::<Vec<_>>())
    };
    let (found, _) = in_parts("the sweep", |store| counts(&paced(Algorithm::Tree, 100), store));
    let enumerated =
        counts(&paced(Algorithm::Enumerate, 100), &mut Store { allowance: usize::MAX, ..Store::default() });
    assert_eq!(Ok(found), enumerated);
}
