//! The recurrence in one variable on the lanes of a vector, against the same in the ring's own arithmetic.

use super::*;
use arithzeta_engines::engine::recurrence::interface::Recurrence;
use arithzeta_engines::engine::recurrence::univariate::UnivariateRecurrence;

fn in_one_variable(kernel: Kernel) -> Options {
    linear(kernel).recurrence(Some(RecurrenceKind::Univariate))
}

/// The workspace of a request, if it is run on vectors.
fn vector_bytes(request: &Request<'_>, options: &Options) -> Option<u64> {
    let quote = UnivariateRecurrence.quote_steps(request, options, options.memory).unwrap();
    (quote.kernel.double_lanes() > 1).then_some(quote.cost.bytes as u64)
}

fn vector_kernels() -> impl Iterator<Item = Kernel> {
    kernels().filter(|&kernel| kernel.double_lanes() > 1 && kernel == kernel.of_doubles())
}

#[test]
fn vectors_agree_with_one_lane_in_short_rounds_and_on_threads() {
    let fields: [(u64, &[i64]); 3] = [(101, &[0]), (257, &[0]), (1021, &[0])];
    let mut rng = fastrand::Rng::with_seed(14);
    let mut on_vectors = 0;
    for round in 0..40 {
        let mut case = Case::random(&mut rng, &fields, (2, 3 + round % 9));
        case.levels = (1..=1 + round % 6).rev().map(|rows| (rows, 1 + round % 2 * (rows - 1))).collect();
        case.digits = case.digits.min(16);
        case.with_request(|request| {
            let expected = computed(request, &in_one_variable(Kernel::Portable));
            for kernel in vector_kernels() {
                let options =
                    in_one_variable(kernel).threads(NonZero::new(rng.usize(1..4)).unwrap(), any_join(&mut rng));
                let options = options.pace(NonZero::new(rng.u32(1..80)).unwrap());
                assert_eq!(computed(request, &options), expected, "{kernel:?} at p = {} on {:?}", case.p, case.terms);
                on_vectors += usize::from(vector_bytes(request, &options).is_some());
            }
        });
    }
    assert!(on_vectors >= 12 * vector_kernels().count(), "{on_vectors} on vectors");
}

/// The workspace changes with the number of limbs. The coefficients are made as large as they can be before that happens.
#[test]
fn vectors_agree_with_one_lane_at_the_edge_of_every_limb_bound() {
    let mut edges = 0;
    let p = 509;
    let degree = 12;
    for (kernel, digits) in vector_kernels().flat_map(|kernel| [1, 3, 6].map(|digits| (kernel, digits))) {
        let case = |size: i64| {
            let term = |exponents: Exponents| Term { exponents, coefficient: 1 + i64::from(exponents[0]) + size * p };
            let mut terms: Vec<Term> = Monomials::all(2, degree).map(term).collect();
            terms.sort_by(|s, t| t.cmp(s));
            Case { p: p as u64, modulus: &[0], terms, variables: 2, digits, levels: vec![(2, 1), (1, 1)] }
        };
        let options = &in_one_variable(kernel);
        let bytes = |size| case(size).with_request(|request| vector_bytes(request, options)).flatten();
        let mut low = 0;
        while let Some(before) = bytes(low) {
            let mut high = 1 << 46;
            while high - low > 1 {
                let middle = low.midpoint(high);
                *if bytes(middle) == Some(before) { &mut low } else { &mut high } = middle;
            }
            case(low).with_request(|request| {
                let expected = computed(request, &in_one_variable(Kernel::Portable));
                assert_eq!(computed(request, options), expected, "{kernel:?} with {digits} digits, size {low}");
            });
            low = high;
            edges += 1;
        }
    }
    // Two lanes are the quicker way only with few limbs, so they meet fewer edges.
    assert!(edges >= vector_kernels().map(|kernel| kernel.double_lanes().min(4)).sum::<usize>(), "{edges} edges");
}
