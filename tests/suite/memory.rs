//! What is allocated, as a counting allocator sees it.

use allocation_counter::measure;
use arithzeta_core::{
    Algorithm, Answer, Batch, Delivery, Error, ErrorKind, Goal, Hypersurface, IntegerScheme, MatrixQuestion, Monitor,
    Place, Portion, Prime, Reading, Recipient, Result, Scheme, Sink, Sweep, Workspace,
};
use arithzeta_tests::compare::field;
use arithzeta_tests::graded::Space;
use arithzeta_tests::program::options;
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};
use arithzeta_tests::systems::System;
use arithzeta_tests::varieties::Variety;
use std::ops::ControlFlow;

fn words(bytes: u64) -> Vec<u64> {
    vec![u64::MAX; bytes.div_ceil(8) as usize]
}

#[test]
fn the_core_allocates_nothing_and_its_size_queries_suffice() {
    let (mut counted_cases, mut answered) = (0, 0);
    for_seeds(60, |rng| {
        let (p, degree) = (Prime::new(pick(rng, &[2, 3, 5, 17, 101, 1009])).unwrap(), rng.u32(2..=4));
        let form = if rng.bool() { Form::dense(rng, 3, degree) } else { Form::awkward(rng, 3, degree) };
        let (text, engine) =
            (form.text(&NAMES), pick(rng, &[Algorithm::Linear, Algorithm::Linear, Algorithm::Enumerate]));
        let unlimited = options();
        let options = options().algorithm(Some(engine)).time_limit(0.2).memory(pick(rng, &[30000, 1 << 20]));
        let mut terms = words(Hypersurface::parse_bytes(&text, p.into(), Reading::default()).unwrap() as u64);
        let (mut room, mut terms) = (words(1 << 21), Workspace::new(&mut terms));
        let scheme = Scheme::parse(&[&text], &p.into(), Reading::default()).unwrap();
        let is_smooth = degree > 2
            && scheme.zeta(None, &unlimited, &mut ()).unwrap().genus
                == Some((degree as usize - 1) * (degree as usize - 2) / 2);
        let counted = measure(|| {
            let curve = Hypersurface::parse(&text, p.into(), Reading::default(), &mut terms).unwrap();
            if let Ok(plan) = curve.count_plan(2, &options) {
                curve
                    .count(2, &options, &mut (), &mut Workspace::new(&mut room[..plan.bytes.div_ceil(8) as usize]))
                    .unwrap();
                counted_cases += 1;
            }
            if let Ok(plan) =
                curve.zeta_plan(&options, &mut Workspace::new(&mut room[..curve.zeta_plan_bytes().div_ceil(8)]))
            {
                match curve.zeta(&options, &mut (), &mut Workspace::new(&mut room[..plan.bytes.div_ceil(8) as usize])) {
                    Ok(_) => answered += 1,
                    // Only a singular curve can need a second attempt, which the plan does not cover.
                    Err(error) => assert!(error.kind() == ErrorKind::Refused && !is_smooth, "{text} at {p:?}: {error}"),
                }
            }
        });
        assert_eq!(counted.count_total, 0, "{text} at {p:?}");
    });
    assert!(counted_cases >= 30 && answered >= 20, "{counted_cases} counts and {answered} zeta functions");
}

/// Whether a job is answered. It may be refused instead, but must keep to the bound either way.
fn is_answered_within<T>(bound: u64, case: &str, job: impl FnOnce() -> Result<T>) -> bool {
    let mut is_answered = false;
    let counted = measure(|| match job() {
        Ok(_) => is_answered = true,
        Err(error) => assert_eq!(error.kind(), ErrorKind::Refused, "{case}: {error}"),
    });
    assert!(counted.bytes_max <= bound, "{} of {bound} for {case}", counted.bytes_max);
    is_answered
}

#[test]
fn a_scheme_never_exceeds_its_memory_bound() {
    let (mut cases, mut answered) = (0, 0);
    for_seeds(120, |rng| {
        let (p, bound) = (
            Prime::new(pick(rng, &[2, 3, 7, 31, 1009, 10007])).unwrap(),
            pick(rng, &[1 << 14, 1 << 15, 1 << 17, 1 << 20]),
        );
        let (variables, degree, equations) =
            pick(rng, &[(3, 3, 1), (3, 4, 1), (3, 6, 1), (3, 3, 2), (4, 3, 1), (4, 2, 2)]);
        let texts: Vec<String> = (0..equations).map(|_| Form::awkward(rng, variables, degree).text(&NAMES)).collect();
        let scheme =
            Scheme::parse(&texts.iter().map(String::as_str).collect::<Vec<_>>(), &p.into(), Reading::default())
                .unwrap();
        let (engine, goal) = (
            pick(rng, &[None, None, Some(Algorithm::Sqrt), Some(Algorithm::Expand)]),
            pick(rng, &[Goal::Zeta, Goal::Counts(2)]),
        );
        let options = options().algorithm(engine).memory(bound).time_limit(0.1);
        let case = &format!("{goal:?} of {texts:?} at {p:?}");
        answered += usize::from(is_answered_within(bound, case, || scheme.answer(goal, None, &options, &mut ())));
        cases += 1;
    });
    assert!(3 * answered > cases, "{answered} of {cases}");
}

#[test]
fn a_matrix_of_frobenius_never_exceeds_its_memory_bound() {
    let mut answered = 0;
    for_seeds(80, |rng| {
        let (variables, degree, equations) = pick(rng, &[(3, 3, 1), (3, 4, 1), (4, 3, 1), (4, 2, 2), (2, 7, 1)]);
        let (left, names) = if variables == 2 { ("y^2=", ["x", "1", "", ""]) } else { ("", NAMES) };
        let text = |_| format!("{left}{}", Form::dense(rng, variables, degree).text(&names));
        let texts: Vec<String> = (0..equations).map(text).collect();
        let lift =
            IntegerScheme::parse(&texts.iter().map(String::as_str).collect::<Vec<_>>(), Reading::default()).unwrap();
        let mut question = MatrixQuestion::from(Prime::new(pick(rng, &[3, 7, 31, 1009])).unwrap());
        question.digits = Some(rng.u32(1..4));
        let bound = 1 << rng.u32(15..21);
        let options = options().memory(bound).time_limit(0.1);
        let case = &format!("{question:?} of {texts:?}");
        answered += usize::from(is_answered_within(bound, case, || lift.frobenius_matrix(question, &options, &mut ())));
    });
    assert!(answered >= 15, "{answered}");
}

#[test]
fn curves_in_space_and_easy_schemes_never_exceed_the_memory_bound() {
    let (mut cases, mut answered) = (0, 0);
    for_seeds(300, |rng| {
        let system = if rng.bool() { System::curve(rng) } else { System::easy(rng) };
        let (scheme, bound) = (system.scheme(), 1 << rng.u32(14..20));
        let options = options().memory(bound).time_limit(0.05);
        let counted = measure(|| answered += usize::from(scheme.zeta(None, &options, &mut ()).is_ok()));
        assert!(counted.bytes_max <= bound, "{} of {bound} for {system:?}", counted.bytes_max);
        cases += 1;
    });
    assert!(2 * answered > cases, "{answered} of {cases}");
}

#[test]
fn the_cartier_formula_and_its_analysis_never_exceed_the_memory_bound() {
    let spaces = [
        (Space::Weighted(&[1, 1, 1, 3]), 6, 0.6),
        (Space::Weighted(&[1, 1, 1, 1]), 4, 0.8),
        (Space::Torus(3), 2, 0.3),
        (Space::Product(&[2, 3]), 2, 1.0),
        (Space::Affine(2), 6, 0.4),
    ];
    let (mut cases, mut answered) = (0, 0);
    for_seeds(60, |rng| {
        let ((space, degree, density), p, bound) =
            (pick(rng, &spaces), pick(rng, &[3, 5, 11, 31]), pick(rng, &[1 << 16, 1 << 18, 1 << 19, 1 << 21]));
        let text = space.polynomial(rng, degree, density).text("1");
        let (scheme, options) =
            (space.scheme(std::slice::from_ref(&text), &field(p, "")), options().memory(bound).time_limit(0.1));
        let case = &format!("{text} in {space:?} at {p}");
        answered += usize::from(is_answered_within(bound, case, || scheme.zeta(None, &options, &mut ())));
        cases += 1;
    });
    assert!(4 * answered > cases, "{answered} of {cases}");
}

#[test]
fn intersections_fibrations_and_nodes_never_exceed_the_memory_bound() {
    let kinds = [
        Variety::intersection,
        Variety::with_multiple_point,
        Variety::quadrics,
        Variety::nodal_in_projective_space,
        Variety::nodal_in_torus,
    ];
    let mut cases = 0;
    let mut answered = 0;
    for_seeds(60, |rng| {
        let variety = pick(rng, &kinds)(rng);
        let scheme = variety.scheme();
        let bound = 1 << rng.u32(16..24);
        let options = options().memory(bound).time_limit(0.15);
        let case = &format!("{variety:?}");
        answered += usize::from(is_answered_within(bound, case, || scheme.zeta(None, &options, &mut ())));
        cases += 1;
    });
    assert!(5 * answered > cases, "{answered} of {cases}");
}

#[test]
fn factoring_never_exceeds_its_memory_bound() {
    for (equations, p) in [(&["x^300 + 3x^7 + x + 1"][..], 1000003), (&["x^12 + y + 1", "y^12 + x*y + 3"], 2)] {
        let scheme = Scheme::parse(equations, &Prime::new(p).unwrap().into(), Reading::default()).unwrap();
        let mut answers = Vec::new();
        for bound in [1 << 17, 1 << 19, 1 << 21, 1 << 23] {
            let mut answer = None;
            let counted = measure(|| answer = scheme.zeta(None, &options().memory(bound), &mut ()).ok());
            assert!(counted.bytes_max <= bound, "{} of {bound} for {equations:?}", counted.bytes_max);
            answers.extend(answer.map(|zeta| zeta.denominator));
        }
        assert!(answers.len() >= 2 && answers.iter().all(|answer| *answer == answers[0]), "{equations:?}");
    }
}

/// Counts the answers of the tree engine, and keeps none.
struct Tally(usize);

impl Monitor for Tally {}

impl Sink for Tally {
    fn answer(&mut self, _: Prime, answer: Result<Answer>) -> ControlFlow<()> {
        self.0 += usize::from(answer.unwrap().plan().algorithm == Algorithm::Tree);
        ControlFlow::Continue(())
    }
}

#[test]
fn a_forest_never_exceeds_its_memory_bound() {
    let sweep = Sweep::new(&["y^2 = x^5 + 3x^2 - x + 7"], Reading::default(), Goal::Zeta, None).unwrap();
    for bound in [1 << 22, 1 << 23] {
        let (options, mut tally) = (options().algorithm(Some(Algorithm::Tree)).memory(bound), Tally(0));
        let counted = measure(|| sweep.run(Prime::range(100..3000), &options, &mut tally).unwrap());
        let planned = sweep.plan(100..3000, &options).unwrap().bytes;
        assert!(counted.bytes_max <= 2 * planned, "{} bytes, where {planned} were planned", counted.bytes_max);
        assert!(
            counted.bytes_max <= bound && tally.0 > 300,
            "{} of {bound}, {} by the tree",
            counted.bytes_max,
            tally.0
        );
    }
}

/// The first bound is about the least at which a sweep uses the lanes.
#[test]
fn the_lanes_and_gauss_sums_never_exceed_the_memory_bound() {
    let quartic = "x^4 + 2y^4 - x^3*y + x*y^2 + 3x*y - y + 5";
    let jobs = [
        ("y^2 = x^3 + 2x + 105", Goal::Zeta, (1 << 39)..(1 << 39) + 600),
        ("y^2 = x^8 + 3x^3 - x + 7", Goal::Zeta, 9000..10000),
        ("y^5 = x^6 + 3x^3 - x + 7", Goal::Counts(1), 9000..10000),
        ("y^2 = x^31 + 3x^3 - x + 7", Goal::Counts(1), 4000..4150),
        (quartic, Goal::Zeta, 4000..4400),
        ("x^6 + y^6 + x^3*y^2 + x*y + x^2 - y^2", Goal::Counts(1), 1000..1130),
        ("w^2 = x^6 + y^6 + x^3*y^2 + x*y + x + 1", Goal::Counts(1), 1000..1120),
        ("x*y*z*(x + y + z - 7) + 1", Goal::Counts(1), 100000..100100),
    ];
    for ((text, goal, range), bound) in jobs.iter().flat_map(|job| [2_010_000, 1 << 23].map(|bound| (job, bound))) {
        let sweep = Sweep::new(std::slice::from_ref(text), Reading::default(), *goal, None).unwrap();
        let options = options().memory(bound);
        let counted = measure(|| sweep.run(Prime::range(range.clone()), &options, &mut Tally(0)).unwrap());
        assert!(counted.bytes_max <= bound, "{} of {bound} for {text}", counted.bytes_max);
    }
}

/// Hands each answer back to the sweep.
struct Recycler(Option<Answer>);

impl Monitor for Recycler {}

impl Recipient<Place> for Recycler {
    fn receive(&mut self, _: Place, delivery: Delivery) -> ControlFlow<()> {
        let Delivery::Computed(answer) = delivery else { panic!("nothing was stored") };
        self.0 = Some(answer.unwrap());
        ControlFlow::Continue(())
    }

    fn spare_answer(&mut self) -> Option<Answer> {
        self.0.take()
    }
}

/// A batch allocates, and so do a spot check and a prime that the lanes leave open. Shared out, that is far less than the
/// lists of one answer. The start is the same for both ranges.
#[test]
fn a_prime_on_the_lanes_allocates_next_to_nothing() {
    for (text, goal, first) in
        [("y^2 = x^3 + 2x + 105", Goal::Zeta, 1 << 24), ("y^3 = x^4 + x^2 + x + 7", Goal::Counts(1), 1 << 14)]
    {
        let sweep = Sweep::new(std::slice::from_ref(&text), Reading::default(), goal, None).unwrap();
        let options = options().algorithm((goal != Goal::Zeta).then_some(Algorithm::Linear));
        let [fewer, more] = [1000, 3000].map(|count| {
            let primes = Prime::range(first..u64::MAX).take(count);
            measure(|| sweep.run_portion(primes, Portion::default(), &options, &mut Recycler(None)).unwrap())
                .count_total
        });
        // Narrow lanes are slower, so they earn more checks and fill shorter batches.
        let most_each = if options.kernel.double_lanes() >= 4 { 1.5 } else { 3.0 };
        assert!((more as f64) < fewer as f64 + most_each * 2000.0, "{fewer} and {more} allocations for {text}");
    }
}

#[test]
fn a_refusal_names_a_bound_that_is_enough() {
    let scheme =
        Scheme::parse(&["x^3*y + y^3*z + z^3*x + x^2*y*z"], &Prime::new(1009).unwrap().into(), Reading::default())
            .unwrap();
    let zeta = |bound| scheme.zeta(None, &options().algorithm(Some(Algorithm::Linear)).memory(bound), &mut ());
    let (mut bound, mut refusals) = (1000, 0);
    while let Err(Error::Memory { needed, .. }) = zeta(bound) {
        (bound, refusals) = (needed, refusals + 1);
        assert!(refusals < 6, "still refused at {bound}");
    }
    assert!(refusals > 0 && bound <= 32768 && zeta(bound).is_ok(), "{bound}");
}

#[test]
fn an_l_function_never_exceeds_its_memory_bound() {
    use arithzeta_core::{Dirichlet, Hints, IntegerScheme, NumberField};
    let field = NumberField::parse("w^2 + 1").unwrap();
    let mut answered = 0;
    for (text, field) in [
        ("y^2 = x^5 - x + 1", None),
        ("y^2 = x^3 - 1001*x + 5", None),
        ("x^4 + y^4 + z^4", None),
        ("x^4 + y^4 + x^3*z + x*y*z^2 + y^3*z", None),
        ("y^2 = x^3 + w*x + 9", Some(&field)),
    ] {
        for bound in [1 << 19, 700_000, 1 << 20, 1 << 22] {
            let source = Dirichlet::of(IntegerScheme::parse_over(field, &[text], Reading::default()).unwrap());
            let counted = measure(|| {
                match source.lfunction(&Hints::default(), &options().memory(bound).time_limit(1.0), &mut ()) {
                    Ok(_) => answered += 1,
                    Err(error) => assert_eq!(error.error.kind(), ErrorKind::Refused, "{text}: {error}"),
                }
            });
            assert!(counted.bytes_max <= bound, "{} of {bound} for {text}", counted.bytes_max);
        }
    }
    assert!(answered >= 8, "{answered}");
}

/// Counts the answers of a batch, and keeps none.
struct Answered(usize);

impl Monitor for Answered {}

impl Recipient<usize> for Answered {
    fn receive(&mut self, _: usize, delivery: Delivery) -> ControlFlow<()> {
        self.0 += usize::from(matches!(delivery, Delivery::Computed(Ok(_))));
        ControlFlow::Continue(())
    }
}

#[test]
fn a_batch_with_its_tables_and_a_test_of_smoothness_keep_to_the_memory_bound() {
    let mut answered = Answered(0);
    for_seeds(12, |rng| {
        let field = field(pick(rng, &[2, 3, 13]), "");
        let bound = 1 << rng.u32(14..22);
        let options = &options().memory(bound).time_limit(0.02);
        let curve = |degree| {
            Scheme::parse(&[&format!("y^2 + y = {}", univariate(rng, degree))], &field, Reading::default()).unwrap()
        };
        let curves: Vec<Scheme> = (3..20).map(curve).collect();
        let run = || {
            Batch::new(Goal::Zeta, None).over(&field, options)?.run(
                &curves[..],
                Portion::default(),
                options,
                &mut answered,
            )
        };
        assert!(is_answered_within(bound, &format!("{curves:?}"), run));
        for system in [System::curve(rng), System::easy(rng)] {
            let scheme = system.scheme();
            is_answered_within(bound, &format!("{system:?}"), || scheme.is_smooth(options, &mut ()));
        }
    });
    assert!(answered.0 >= 100, "{}", answered.0);
}
