//! The strip recurrence against a naive power and against the deformation recurrence.

use super::*;
use arithzeta_engines::engine::recurrence::{interface::Recurrence, strip::StripRecurrence};

fn on_strips(kernel: Kernel) -> Options {
    linear(kernel).recurrence(Some(RecurrenceKind::Strip))
}

/// A random plane curve that the strip recurrence serves, with levels that `adjust` may change.
fn served_case(
    rng: &mut fastrand::Rng,
    fields: &[(u64, &'static [i64])],
    degree: usize,
    adjust: impl Fn(&mut Case),
) -> Case {
    loop {
        let mut case = Case::random(rng, fields, (3, degree));
        adjust(&mut case);
        if case.with_request(|request| StripRecurrence.serves(request, &Options::default())) == Some(true) {
            return case;
        }
    }
}

/// At these primes most lines of a strip divide by p many times, and the larger windows must be widened.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn strips_agree_with_a_naive_power() {
    let fields: [(u64, &[i64]); 6] = [(3, &[0]), (5, &[0]), (7, &[0]), (11, &[0]), (5, &[2, 0]), (7, &[3, -1])];
    let mut rng = fastrand::Rng::with_seed(9);
    let mut widened = 0;
    for round in 0..60 {
        let case = served_case(&mut rng, &fields, 2 + round % 3, |_| {});
        case.with_request(|request| {
            let expected = naive(request);
            for kernel in kernels() {
                let options = on_strips(kernel).pace(NonZero::new(rng.u32(1..40)).unwrap());
                assert_eq!(computed(request, &options), expected, "{kernel:?} at p = {} on {:?}", case.p, case.terms);
            }
            #[cfg(feature = "alloc")]
            assert_eq!(computed(request, &on_strips(Kernel::FASTEST).algorithm(Some(Algorithm::Sqrt))), expected);
            widened += usize::from(request.levels[0].columns > 2 * request.face.degree() + 2);
        });
    }
    assert!(widened > 5, "{widened} cases with wide windows");
}

#[test]
fn strips_agree_with_the_deformation_at_larger_primes_with_leaps_and_on_threads() {
    let fields: [(u64, &[i64]); 5] = [(17, &[0]), (101, &[0]), (1021, &[0]), (4099, &[0]), (211, &[1, 0])];
    let mut rng = fastrand::Rng::with_seed(10);
    for round in 0..18 {
        let case = served_case(&mut rng, &fields, 2 + round % 3, |case| {
            case.digits = case.digits.min(if case.p < 200 { 12 } else { 3 });
            case.levels.retain(|&(rows, _)| case.p < 200 || rows < 3);
        });
        case.with_request(|request| {
            let expected = computed(request, &linear(Kernel::FASTEST));
            for kernel in kernels() {
                let options = on_strips(kernel).threads(NonZero::new(rng.usize(1..4)).unwrap(), any_join(&mut rng));
                assert_eq!(
                    computed(request, &options),
                    expected,
                    "{kernel:?} at p = {}, {} digits",
                    case.p,
                    case.digits
                );
            }
            #[cfg(feature = "alloc")]
            if request.digits < 3 {
                let options = on_strips(Kernel::FASTEST).algorithm(Some(Algorithm::Sqrt));
                assert_eq!(computed(request, &options), expected, "sqrt at p = {}", case.p);
            }
        });
    }
}

/// A layout is kept as long as its sums are sure to be exact, and the workspace grows where it is left. So the
/// coefficients are made as large as they can be before that happens, and then just larger.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn both_recurrences_agree_at_the_edge_of_every_limb_bound() {
    let mut rng = fastrand::Rng::with_seed(11);
    let mut edges = 0;
    for (field, digits) in [(7, 7), (13, 9), (101, 3), (101, 8), (31, 20), (1009, 2), (1009, 7), (13, 40)] {
        let mut case =
            served_case(&mut rng, &[(field, &[0])], 3, |case| (case.digits, case.levels) = (digits, vec![(2, 2)]));
        let residues: Vec<i64> = case.terms.iter().map(|term| term.coefficient.rem_euclid(field as i64)).collect();
        let sign = if rng.bool() { 1 } else { -1 };
        let resize = |case: &mut Case, size: i64| {
            case.terms
                .iter_mut()
                .zip(&residues)
                .for_each(|(term, residue)| term.coefficient = residue + sign * size * field as i64);
        };
        for options in kernels().flat_map(|kernel| [on_strips(kernel), linear(kernel)]) {
            let bytes = |case: &mut Case, size: i64| {
                resize(case, size);
                case.with_request(|request| Engines::default().cost(request, &options, options.memory).unwrap().bytes)
            };
            let mut low = 0;
            let end = 1 << 46;
            while bytes(&mut case, low) != bytes(&mut case, end) {
                let before = bytes(&mut case, low);
                let mut high = end;
                while high - low > 1 {
                    let middle = low.midpoint(high);
                    *if bytes(&mut case, middle) == before { &mut low } else { &mut high } = middle;
                }
                for size in [low, high] {
                    resize(&mut case, size);
                    // The other recurrence, in plain integers, is the oracle.
                    let is_strip = options.recurrence == Some(RecurrenceKind::Strip);
                    let other = if is_strip { linear(Kernel::Portable32) } else { on_strips(Kernel::Portable32) };
                    case.with_request(|request| {
                        assert_eq!(
                            computed(request, &options),
                            computed(request, &other),
                            "{options:?} at p = {field}, size {size}"
                        );
                    });
                }
                low = high;
                edges += 1;
            }
        }
    }
    assert!(edges > 8 * (kernels().count() - 1), "{edges} edges");
}
