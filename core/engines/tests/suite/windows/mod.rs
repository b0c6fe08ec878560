//! Every engine and kernel against a naive power.

mod strips;
mod univariate;

use arithzeta_base::arch::Kernel;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term};
use arithzeta_base::runtime::algorithm::Algorithm;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::recurrence_kind::RecurrenceKind;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::engine::request::{Level, Request, Row};
use arithzeta_engines::engine::{Engines, lost_digits};
#[cfg(feature = "alloc")]
use arithzeta_engines::engine::{feed::RowFeed, interface::Engine, recurrence};
use core::num::NonZero;
use dashu_int::IBig;
use dashu_int::ops::RemEuclid;
use std::collections::BTreeMap;

type Windows = BTreeMap<(u32, u32), Vec<String>>;

struct Case {
    p: u64,
    modulus: &'static [i64],
    terms: Vec<Term>,
    variables: usize,
    digits: u32,
    /// The degrees of rows and columns, as multiples of d.
    levels: Vec<(usize, usize)>,
}

impl Case {
    fn random(rng: &mut fastrand::Rng, fields: &[(u64, &'static [i64])], (variables, degree): (usize, usize)) -> Self {
        let (p, modulus) = fields[rng.usize(..fields.len())];
        let size = 1 << [2, 2, 10, 20, 45, 60][rng.usize(..6)];
        let density = rng.f64();
        let mut terms = Vec::new();
        while terms.is_empty() {
            for (mut exponents, k) in
                Monomials::all(variables, degree).flat_map(|y| (0..modulus.len()).map(move |k| (y, k)))
            {
                exponents[GENERATOR] = k as i16;
                let coefficient = rng.i64(-size..=size);
                terms.extend(
                    (rng.f64() < 0.3 + density && coefficient % p as i64 != 0)
                        .then_some(Term { exponents, coefficient }),
                );
            }
        }
        terms.sort_by(|s, t| t.cmp(s));
        let top = rng.usize(1..=3);
        let graded = rng.bool() && p > 3;
        let levels = (1..=top).rev().map(|s| (s, if graded { top } else { s })).collect();
        let bits = [10, 25, 45, 60, 110, 200, 300][rng.usize(..7)];
        Self { p, modulus, terms, variables, digits: rng.u32(1..=1 + bits / (p.ilog2() + 1)), levels }
    }

    fn with_request<T>(&self, visit: impl FnOnce(&Request<'_>) -> T) -> Option<T> {
        let face = Form { terms: &self.terms, variables: self.variables }.whole();
        let polytope = &Polytope::of(&face);
        let d = face.degree();
        let levels = self
            .levels
            .iter()
            .map(|&(rows, columns)| Level::new(self.p, &face, polytope, rows * d, columns * d).unwrap());
        let levels: Vec<_> = levels.filter(|level| level.count > 0.0).collect();
        let field = BaseField { p: self.p, modulus: self.modulus };
        let lost = levels.iter().map(|level| lost_digits(field, &face, level.power, level.rows)).max()?;
        let width = Width::of(self.p, self.digits + lost).unwrap();
        Some(visit(&Request { field, face, polytope, levels: &levels, digits: self.digits, width, selection: None }))
    }
}

/// The windows by one engine, in a dirty workspace of exactly the planned size.
fn computed(request: &Request<'_>, options: &Options) -> Windows {
    let engines = Engines::default();
    let ring = request.ring(request.digits);
    let bytes = engines.cost(request, options, options.memory).unwrap().bytes;
    let mut words = vec![u64::MAX; bytes as usize / 8];
    let mut monitor = ();
    let mut windows = Windows::new();
    let workspace = Workspace::new(&mut words);
    let options = &options.clone().memory(bytes as u64);
    let mut run = Run::new(options, &mut monitor, &workspace);
    let mut receive = |row: &Row, window: &Residues| {
        let entries = (0..ring.len(window)).map(|i| ring.lift(ring.get(window, i)).to_string());
        assert!(windows.insert((row.level, row.index), entries.collect()).is_none());
    };
    engines.windows(request, &mut run, workspace, &mut receive).unwrap();
    windows
}

/// The windows from the whole power, multiplied out over the integers.
fn naive(request: &Request<'_>) -> Windows {
    let a = request.field.degree();
    let modulus = IBig::from(request.field.p).pow(request.digits as usize);
    let mut power = BTreeMap::from([([0; 16], IBig::ONE)]);
    let mut exponent = 0;
    let mut windows = Windows::new();
    for (number, level) in request.levels.iter().enumerate().rev() {
        for _ in exponent..level.power {
            let mut next = BTreeMap::<Exponents, IBig>::new();
            for ((u, x), term) in
                power.iter().flat_map(|entry| request.face.form.terms.iter().map(move |term| (entry, term)))
            {
                *next.entry(core::array::from_fn(|i| u[i] + term.exponents[i])).or_default() += x * term.coefficient;
            }
            for high in (a..2 * a - 1).rev() {
                for (mut u, x) in next.extract_if(.., |u, _| u[GENERATOR] == high as i16).collect::<Vec<_>>() {
                    for (k, f) in request.field.modulus.iter().enumerate() {
                        u[GENERATOR] = (high - a + k) as i16;
                        *next.entry(u).or_default() -= &x * f;
                    }
                }
            }
            power = next.into_iter().map(|(u, x)| (u, x % &modulus)).collect();
        }
        exponent = level.power;
        for (index, (_, v)) in request.polytope.points(level.rows).enumerate() {
            let entries =
                Monomials::interior(request.face.variables(), level.columns).flat_map(|u| (0..a).map(move |k| (u, k)));
            let window = entries.map(|(u, k)| {
                let key =
                    core::array::from_fn(
                        |i| if i == GENERATOR { k as i16 } else { request.field.p as i16 * v[i] - u[i] },
                    );
                power.get(&key).cloned().unwrap_or_default().rem_euclid(&modulus).to_string()
            });
            windows.insert((number as u32, index as u32), window.collect());
        }
    }
    windows
}

fn linear(kernel: Kernel) -> Options {
    Options::default().algorithm(Some(Algorithm::Linear)).recurrence(Some(RecurrenceKind::Deformation)).kernel(kernel)
}

/// The kernels that this machine can run. The standard library's own detection must agree that no other could be run.
fn kernels() -> impl Iterator<Item = Kernel> {
    #[cfg(target_arch = "x86_64")]
    let has_vectors = [
        false,
        std::is_x86_feature_detected!("avx2")
            && std::is_x86_feature_detected!("fma")
            && std::is_x86_feature_detected!("bmi2"),
        std::is_x86_feature_detected!("avx512f") && std::is_x86_feature_detected!("avx512dq"),
        std::is_x86_feature_detected!("avx512ifma") && std::is_x86_feature_detected!("avx512vl"),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let has_vectors = [cfg!(target_arch = "aarch64"), false, false, false];
    let available: Vec<bool> = Kernel::ALL.iter().map(|kernel| kernel.is_available()).collect();
    assert_eq!(available, [&[true; 2], &has_vectors.map(|has| has && cfg!(feature = "simd"))[..]].concat());
    Kernel::ALL.iter().copied().filter(|kernel| kernel.is_available())
}

#[test]
fn the_kernels_that_cannot_be_tested_here_are_named() {
    use std::io::Write;
    let tested: Vec<Kernel> = kernels().collect();
    for kernel in Kernel::ALL.iter().filter(|kernel| !tested.contains(kernel)) {
        // This goes past the test harness, which hides what a passing test prints.
        writeln!(
            std::io::stderr(),
            "note: this machine or build cannot run the {} kernel, so it is not tested",
            kernel.name()
        )
        .unwrap();
    }
}

#[test]
fn every_engine_and_kernel_agrees_with_a_naive_power() {
    let fields: [(u64, &[i64]); 9] = [
        (2, &[0]),
        (3, &[0]),
        (5, &[0]),
        (7, &[0]),
        (11, &[0]),
        (2, &[1, 1, 0]),
        (3, &[1, 0]),
        (5, &[2, 0]),
        (7, &[3, -1]),
    ];
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..150 {
        let shape = [(1, 3), (2, 1), (2, 3), (2, 6), (3, 2), (3, 3), (3, 4), (4, 2)][rng.usize(..8)];
        let case = Case::random(&mut rng, &fields, shape);
        case.with_request(|request| {
            let expected = naive(request);
            for kernel in kernels() {
                let options = linear(kernel).pace(NonZero::new(rng.u32(1..40)).unwrap());
                assert_eq!(
                    computed(request, &options),
                    expected,
                    "{kernel:?} at p = {}, {} digits",
                    case.p,
                    case.digits
                );
            }
            #[cfg(feature = "alloc")]
            for algorithm in [Algorithm::Expand, Algorithm::Sqrt] {
                for kernel in kernels().skip(1) {
                    let recurrence = (algorithm == Algorithm::Sqrt).then_some(RecurrenceKind::Deformation);
                    let options = Options::default().algorithm(Some(algorithm)).recurrence(recurrence).kernel(kernel);
                    assert_eq!(computed(request, &options), expected, "{algorithm} on {kernel:?}");
                }
            }
        });
    }
}

/// Sums of products are largest when every term is present, with one sign, and as large as its word or its modulus allows.
#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn every_engine_and_kernel_is_exact_when_each_coefficient_is_at_a_limit() {
    let mut rng = fastrand::Rng::with_seed(7);
    let limits = [15, 16, 23, 24, 26, 31, 32, 47, 48, 52, 53, 60].map(|bits| 1i64 << bits);
    for limit in limits.into_iter().flat_map(|limit| [limit - 1, limit, 1 - limit, -limit]).chain([-1]) {
        // These moduli are just below the sizes at which a residue takes another limb.
        for bits in [26, 32, 50, 52, 64, 104, 128] {
            let (variables, degree) = [(2, 3), (2, 6), (3, 3)][rng.usize(..3)];
            let p = [2, 3, 5, 7].into_iter().cycle().skip(rng.usize(..4)).find(|&p| limit % p as i64 != 0).unwrap();
            let mut terms: Vec<Term> =
                Monomials::all(variables, degree).map(|exponents| Term { exponents, coefficient: limit }).collect();
            terms.sort_by(|s, t| t.cmp(s));
            let digits = (f64::from(bits) / (p as f64).log2()) as u32 - rng.u32(..3);
            let case = Case { p, modulus: &[0], terms, variables, digits, levels: vec![(2, 2), (1, 1)] };
            case.with_request(|request| {
                let expected = naive(request);
                for kernel in kernels() {
                    let what = format!("{limit} modulo {p}^{digits} on {kernel:?}");
                    assert_eq!(computed(request, &linear(kernel)), expected, "{what}");
                    #[cfg(feature = "alloc")]
                    for algorithm in [Algorithm::Expand, Algorithm::Sqrt] {
                        let recurrence = (algorithm == Algorithm::Sqrt).then_some(RecurrenceKind::Deformation);
                        let options = linear(kernel).algorithm(Some(algorithm)).recurrence(recurrence);
                        assert_eq!(computed(request, &options), expected, "{what} by {algorithm}");
                    }
                }
            });
        }
    }
}

/// Real threads, or one task after the other. In that case the second always finds its round over, and cuts it short.
fn any_join(rng: &mut fastrand::Rng) -> arithzeta_base::runtime::options::Join {
    if rng.bool() {
        |left, right| std::thread::scope(|scope| drop((scope.spawn(left), right())))
    } else {
        |left, right| {
            left();
            right();
        }
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn every_kernel_agrees_with_the_portable_one_at_larger_primes_and_on_threads() {
    let fields: [(u64, &[i64]); 5] = [(101, &[0]), (257, &[0]), (1021, &[0]), (4099, &[0]), (211, &[1, 0])];
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..40 {
        let shape = [(2, 2), (2, 5), (3, 2), (3, 3)][rng.usize(..4)];
        let mut case = Case::random(&mut rng, &fields, shape);
        // The ring's own arithmetic would take seconds on a plane curve with many digits of a large prime.
        case.digits = case.digits.min(if shape.0 == 3 && case.p > 200 { 4 } else { 12 });
        case.levels.drain(..case.levels.len().saturating_sub(2));
        case.with_request(|request| {
            let expected = computed(request, &linear(Kernel::Portable));
            #[cfg(feature = "alloc")]
            for memory in [20000, 1 << 30] {
                let options = linear(Kernel::FASTEST)
                    .algorithm(Some(Algorithm::Sqrt))
                    .memory(memory)
                    .threads(NonZero::new(2).unwrap(), any_join(&mut rng));
                if request.face.variables() == 2 || request.digits < 3 {
                    assert_eq!(computed(request, &options), expected, "sqrt at p = {}, {} digits", case.p, case.digits);
                }
            }
            for kernel in kernels().filter(|&kernel| kernel != Kernel::Portable) {
                let options = linear(kernel).threads(NonZero::new(rng.usize(1..4)).unwrap(), any_join(&mut rng));
                assert_eq!(
                    computed(request, &options),
                    expected,
                    "{kernel:?} at p = {}, {} digits",
                    case.p,
                    case.digits
                );
            }
        });
    }
}

/// A form whose exponents lie in a random lattice, with the whole windows as the oracle for the selected ones.
#[test]
#[cfg(feature = "alloc")]
fn every_engine_gives_the_selected_columns_of_a_coset() {
    use arithzeta_base::geometry::cones::cone::Lattices;
    use arithzeta_base::poly::{lattice::Lattice, region::Region};
    use arithzeta_engines::engine::selection::Selection;
    use arithzeta_engines::engine::{linear::Linear, multinomials, sparse_expand, sqrt::Sqrt};
    let fields: [(u64, &[i64]); 7] =
        [(2, &[0]), (3, &[0]), (5, &[0]), (7, &[0]), (13, &[0]), (2, &[1, 1]), (5, &[2, 0])];
    let mut rng = fastrand::Rng::with_seed(8);
    let mut thin = 0;
    let mut nonzero = 0;
    for _ in 0..150 {
        let (variables, d) = [(2, 4), (2, 6), (3, 3), (3, 4), (3, 6), (4, 3)][rng.usize(..6)];
        let mut case = Case::random(&mut rng, &fields, (variables, d));
        let mut monomials: Vec<Exponents> = Monomials::all(variables, d).collect();
        rng.shuffle(&mut monomials);
        monomials.truncate(variables + rng.usize(..3));
        case.terms = monomials
            .iter()
            .map(|&exponents| Term { exponents, coefficient: 1 + case.p as i64 * rng.i64(-3..4) })
            .collect();
        case.terms[0].exponents[GENERATOR] = case.modulus.len() as i16 - 1;
        case.terms.sort_by(|s, t| t.cmp(s));
        let lattice = Lattice::zero(variables).with_all(monomials).unwrap();
        if !lattice.has_full_rank() {
            continue;
        }
        let lattices = Lattices::new(Lattice::of_multiples(&[1; 4][..variables]).unwrap(), lattice, d).unwrap();
        let lattice = &lattices.exponents;
        let columns = rng.usize(2..=3);
        case.levels = (2..=4).rev().map(|rows| (rows, columns)).collect();
        let some_row = Monomials::interior(variables, 4 * d).nth(rng.usize(..7)).unwrap();
        let rows = Region::closed(lattice, lattice.coset_of(&some_row), &[]).interior();
        let columns: Vec<Exponents> =
            Region { coset: lattice.multiple(&rows.coset, case.p), ..rows }.points(columns * d).step_by(2).collect();
        case.digits = case.digits.min(12);
        case.with_request(|whole| {
            let polytope = &Polytope::whole(&whole.face);
            let narrow = Width::of(case.p, case.digits).unwrap();
            let with_vertices = &lattices.with_vertices;
            let column_count = columns.len();
            let a = case.modulus.len();
            let selection = &Selection {
                rows,
                with_vertices,
                columns: &columns,
                column_count,
                width: narrow,
                suits_recurrences: true,
            };
            let levels = whole.levels.iter().map(|level| Level { count: rows.count(level.rows) as f64, ..*level });
            let levels: Vec<Level> = levels.filter(|level| level.count > 0.0).collect();
            if levels.is_empty() || columns.is_empty() {
                return;
            }
            let request = &Request { polytope, levels: &levels, selection: Some(selection), ..*whole };
            let all = naive(&Request { selection: None, ..*request });
            let mut expected = Windows::new();
            for (number, level) in (0..).zip(&levels) {
                for (index, row) in (0..).zip(rows.points(level.rows)) {
                    let place = |u: &Exponents| arithzeta_base::poly::monomial::position(variables, u, &[0; _], -1);
                    let window = &all[&(number, place(&row) as u32)];
                    expected.insert(
                        (number, index),
                        columns.iter().flat_map(|u| window[place(u) * a..][..a].to_vec()).collect(),
                    );
                }
            }
            nonzero += expected.values().flatten().filter(|entry| *entry != "0").count();
            thin += usize::from(recurrence::deformation::window::WindowShape::of(request).is_thin());
            let options = Options::default().pace(NonZero::new(rng.u32(1..9)).unwrap());
            let usual = recurrence::serving(request, &options).into_iter().flatten().next().unwrap();
            let engines: [&dyn Engine; 4] =
                [&Linear(usual), &multinomials::Multinomials, &sparse_expand::SparseExpand, &Sqrt(usual)];
            for (number, engine) in engines
                .into_iter()
                .enumerate()
                .filter(|(number, engine)| *number == 3 || engine.is_candidate(request, &options))
            {
                assert_eq!(
                    by_engine(engine, request, &options),
                    expected,
                    "engine {number} at p = {} on {:?}",
                    case.p,
                    case.terms
                );
            }
        });
    }
    assert!(thin > 20 && nonzero > 2000, "{thin} thin states and {nonzero} entries that are not zero");
}

/// The selected windows by one engine, whether or not it is the best.
#[cfg(feature = "alloc")]
fn by_engine(engine: &dyn Engine, request: &Request<'_>, options: &Options) -> Windows {
    let ring = arithzeta_base::arith::residues::ResidueRing::new(
        request.selection.unwrap().width,
        request.field.p,
        request.digits,
    );
    let quote = engine.quote(request, options, 1e9).unwrap();
    let mut windows = Windows::new();
    let mut words = vec![u64::MAX; quote.cost.bytes as usize / 8];
    let mut recalled = [0; 4096];
    let mut monitor = ();
    let mut rows = (0..).zip(request.levels).flat_map(|(level, degrees)| {
        (0..).zip(request.rows(degrees)).map(move |(index, point)| Row { level, index, point })
    });
    let mut receive = |row: &Row, window: &Residues| {
        let entries = (0..ring.len(window)).map(|i| ring.lift(ring.get(window, i)).to_string());
        windows.insert((row.level, row.index), entries.collect());
    };
    let workspace = Workspace::new(&mut words);
    let mut run = Run::new(options, &mut monitor, &workspace);
    let mut feed = RowFeed::new(request, 1.0, &mut rows, Residues::in_words(&mut recalled), &mut run, &mut receive);
    engine.run(request, &quote, &mut feed, workspace).unwrap();
    windows
}
