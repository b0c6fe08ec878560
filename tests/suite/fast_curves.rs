//! The quick routes for curves against the slow ones: Jacobians, strips, and sweeps that are analysed once.

use arithzeta_core::{
    Algorithm, Ambient, FiniteField, Options, Reading, RecurrenceKind, Repertoire, Scheme, TraceFormula, ZetaFunction,
};
use arithzeta_tests::compare::{answered, checked_zeta, field};
use arithzeta_tests::program::{claims, options, run};
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};

fn scheme(text: &str, field: &FiniteField) -> Scheme {
    Scheme::parse(&[text], field, Reading::default()).unwrap()
}

fn has_used_jacobian(zeta: &ZetaFunction) -> bool {
    zeta.basis.contains("Jacobian")
}

/// Compares the planner's answer with one from p-adic digits alone, and says whether the first came from a Jacobian.
fn compare_with_digits(text: &str, field: &FiniteField, own: &Options) -> bool {
    let (scheme, case) = (scheme(text, field), format!("{text} over {field:?}"));
    let found = scheme.zeta(None, own, &mut ()).unwrap();
    let by_digits = options().repertoire(Repertoire::First);
    let expected = scheme.zeta(None, &by_digits, &mut ()).unwrap();
    assert!(!has_used_jacobian(&expected), "{case}");
    assert_eq!([&found.numerator, &found.denominator], [&expected.numerator, &expected.denominator], "{case}");
    has_used_jacobian(&found)
}

#[test]
fn curves_of_genus_one_agree_with_enumeration_in_every_characteristic() {
    let fields = [
        (2, "g^13+g^4+g^3+g+1"),
        (2, "g^14+g^5+1"),
        (3, "g^9+g^4+2"),
        (5, "g^6+g+2"),
        (131, "g^2+1"),
        (20011, ""),
        (65537, ""),
    ];
    let (mut cases, mut by_jacobian) = (0, 0);
    for_seeds(70, |rng| {
        let (p, modulus) = pick(rng, &fields);
        let g = if modulus.is_empty() { "7".into() } else { format!("(g^{}+g)", rng.u32(2..30)) };
        let text = match rng.u32(..5) {
            0 => Form::dense(rng, 3, 3).text(&["x", "y", &format!("{g}*z")]),
            1 => format!("y^2+{}*y={}+{g}*x", univariate(rng, 2), univariate(rng, 4)),
            // These have complex multiplication, and are often supersingular.
            2 => format!("y^2+y=x^3+{g}"),
            3 if p > 2 => format!("y^2=x^3+{g}*x"),
            _ => format!("y^2+x*y={}+{g}", univariate(rng, 3)),
        };
        let zeta = checked_zeta(&scheme(&text, &field(p, modulus)), &options(), &format!("{text} at p = {p}")).unwrap();
        (cases, by_jacobian) = (cases + 1, by_jacobian + usize::from(has_used_jacobian(&zeta)));
    });
    assert!(2 * by_jacobian > cases, "{by_jacobian} of {cases}");
}

#[test]
fn the_jacobian_never_drops_the_true_candidate_of_a_random_curve() {
    let (mut cases, mut by_jacobian) = (0, 0);
    for_seeds(36, |rng| {
        let (text, (p, modulus)) = match rng.u32(..6) {
            0 | 1 => (Form::dense(rng, 3, 4).text(&NAMES), pick(rng, &[(2003, ""), (4001, ""), (7919, "")])),
            2 => (format!("y^2={}+g*x", univariate(rng, 5)), pick(rng, &[(1019, "g^2+1"), (2003, "g^2+1")])),
            _ => {
                let degree = rng.u32(7..12);
                (format!("y^2={}", univariate(rng, degree)), pick(rng, &[(10007, ""), (30011, "")]))
            }
        };
        (cases, by_jacobian) =
            (cases + 1, by_jacobian + usize::from(compare_with_digits(&text, &field(p, modulus), &options())));
    });
    assert!(2 * by_jacobian > cases, "{by_jacobian} of {cases}");
}

/// The curves with a constant h are supersingular, and those with an odd degree have one point at infinity.
#[test]
fn the_jacobian_never_drops_the_true_candidate_of_a_binary_hyperelliptic_curve() {
    let (mut cases, mut by_jacobian) = (0, 0);
    for_seeds(10, |rng| {
        let (genus, modulus) =
            pick(rng, &[(1, "g^13+g^4+g^3+g+1"), (2, "g^8+g^4+g^3+g+1"), (2, "g^9+g^4+1"), (3, "g^6+g+1")]);
        let (of_h, of_f) = (rng.u32(..=genus + 1), 2 * genus + rng.u32(1..3));
        let mut polynomial = |degree| (0..=degree).map(|i| format!("+g^{}*x^{i}", rng.u32(..60))).collect::<String>();
        let text = format!("y^2+({})*y={}", polynomial(of_h), polynomial(of_f));
        let scheme = scheme(&text, &field(2, modulus));
        let found = scheme.zeta(None, &options().formula(Some(TraceFormula::Cartier)), &mut ()).unwrap();
        let enumerated = scheme.count(genus as usize, &options().algorithm(Some(Algorithm::Enumerate)), &mut ());
        assert_eq!(found.counts(genus as usize), enumerated.unwrap().counts, "{text} modulo {modulus}");
        (cases, by_jacobian) = (cases + 1, by_jacobian + usize::from(has_used_jacobian(&found)));
    });
    assert!(2 * by_jacobian > cases, "{by_jacobian} of {cases}");
}

/// Their Jacobians are split or have complex multiplication, and at some of these primes they are supersingular.
#[test]
fn the_jacobian_never_drops_the_true_candidate_where_it_is_far_from_cyclic() {
    let curves = [
        "x^4+y^4+z^4",
        "x^3*y+y^3*z+z^3*x",
        "x^4+y^4+z^4+3x^2*y^2+3y^2*z^2+3x^2*z^2",
        "y^2=x^8+14x^4+1",
        "y^2=x^7-x",
        "y^2=x^7+1",
        "y^2=x^8-1",
        "y^2=x^9+x",
        "y^2=x*(x^2-1)*(x^2-4)*(x^2-9)",
    ];
    let mut by_jacobian = 0;
    for text in curves {
        // These are −1 and 1 modulo 168, and 5 modulo 8.
        for p in [5039, 4201, 4013] {
            let own = options().algorithm(Some(Algorithm::Linear)).formula(Some(TraceFormula::Harvey));
            by_jacobian += usize::from(compare_with_digits(text, &field(p, ""), &own));
        }
    }
    assert!(by_jacobian > curves.len(), "{by_jacobian}");
}

#[test]
fn strips_count_singular_curves_and_double_planes_as_the_deformation_does() {
    let (mut cases, mut compared) = (0, 0);
    for_seeds(40, |rng| {
        let ((p, modulus), degree) =
            (pick(rng, &[(7, ""), (11, ""), (31, ""), (211, ""), (7, "g^2+1")]), rng.u32(3..=5));
        let text = match rng.u32(..4) {
            0 => format!("w^2={}", Form::dense(rng, 3, 4).text(&["x", "y", "1"])),
            _ => Form::awkward(rng, 3, degree).text(&["x", if modulus.is_empty() { "y" } else { "g*y+x" }, "z"]),
        };
        let (scheme, case) = (scheme(&text, &field(p, modulus)), format!("{text} at p = {p}"));
        let [strip, deformation] = [RecurrenceKind::Strip, RecurrenceKind::Deformation].map(|recurrence| {
            answered(scheme.count(2, &options().recurrence(Some(recurrence)).time_limit(0.1), &mut ()), &case)
        });
        cases += 1;
        if let Some((strip, deformation)) = strip.zip(deformation) {
            assert_eq!(strip.counts, deformation.counts, "{case}");
            compared += usize::from(strip.plan.recurrence == Some(RecurrenceKind::Strip));
        }
    });
    assert!(3 * compared > cases, "{compared} of {cases}");
}

#[test]
fn a_sweep_that_is_analysed_once_agrees_with_one_that_is_not() {
    for_seeds(14, |rng| {
        let (degree, start) = (rng.u32(3..9), pick(rng, &[150, 190, 1500]));
        let h = pick(rng, &["", "+x*y", "+(x^2+1)*y", "+y/211"]);
        let job = format!(
            "zeta {}*y^2{h}={}+223 --primes {start}..{} --json",
            pick(rng, &[1, -3, 227]),
            univariate(rng, degree),
            start + 300
        );
        let expected = claims(&run(&format!("{job} --formula harvey")).results());
        for engine in ["auto", "linear", "tree"] {
            assert_eq!(claims(&run(&format!("{job} --algorithm {engine}")).results()), expected, "{job} by {engine}");
        }
    });
}

#[test]
fn a_sweep_of_a_cubic_or_of_two_quadrics_agrees_with_one_that_is_analysed_at_each_prime() {
    for_seeds(12, |rng| {
        // At 211 the first coordinate all but vanishes, and 223 is in a denominator.
        let (names, is_plane) = ([pick(rng, &["x", "211*x", "x/223"]), "y", "z", "w"], rng.bool());
        let mut form = |variables, degree| {
            let make = pick(rng, &[Form::dense, Form::dense, Form::dense, Form::awkward]);
            make(rng, variables, degree).text(&names[..variables])
        };
        let equations = if is_plane { form(3, 3) } else { format!("{},{}", form(4, 2), form(4, 2)) };
        let job = format!("zeta {equations} --vars x,y,z{} --primes 200..290 --json", if is_plane { "" } else { ",w" });
        let [once, each] = ["", " --formula harvey"].map(|more| {
            // The prime in a denominator has an error on its line, and that sets the status.
            let out = run(&format!("{job}{more}")).out;
            out.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<_>>()
        });
        assert_eq!((once.len(), claims(&once)), (15, claims(&each)), "{job}");
    });
}

#[test]
fn the_tree_runs_on_strips() {
    for curve in ["x^3+2y^3-5z^3+x*y*z+3x^2*z", "x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4"] {
        let job = format!("count {curve} --primes 300..360 --json");
        let tree = run(&format!("{job} --algorithm tree --recurrence strip")).results();
        assert_eq!(claims(&tree), claims(&run(&format!("{job} --algorithm enumerate")).results()));
        assert!(tree.iter().filter(|line| line["algorithm"] == "tree" && line["recurrence"] == "strip").count() > 7);
    }
}

#[test]
fn a_binary_elliptic_curve_has_the_trace_that_pari_finds() {
    for (degree, lower, trace) in [
        (39, "g^4", 361873i64),
        (40, "g^5+g^4+g^3", 960995i64),
        (41, "g^3", -1011369i64),
        (113, "g^9", -18214079542912563i64),
        (120, "g^4+g^3+g", 2694571809531397i64),
    ] {
        let job =
            format!("zeta y^2+g*x*y+(g^7+1)*y=x^3+g^5*x^2+g^3*x+g^11+1 -q 2^{degree} --modulus g^{degree}+{lower}+1");
        assert_eq!(run(&format!("{job} --json")).results()[0]["lpoly"][1], (-trace).to_string(), "2^{degree}");
    }
}

#[test]
fn a_table_of_squares_counts_as_the_roots_of_each_fibre_do() {
    let mut with_table = 0;
    for_seeds(60, |rng| {
        let is_surface = rng.u32(..3) == 0;
        let (p, degree) = if is_surface { (pick(rng, &[131, 257]), 5) } else { (pick(rng, &[1009, 4099, 70001]), 33) };
        // On a surface, the coefficient of y² may vanish along a whole line.
        let (a, more) = if is_surface { (pick(rng, &["1", "(t^2-4)", "x"]), "+t^3*x^2-t*y+t^5") } else { ("-3", "") };
        let [b, c] = [degree, 2 * degree].map(|bound| {
            let degree = rng.u32(1..bound);
            univariate(rng, degree)
        });
        let equation = format!("{a}*y^2+{}*({b})*y+({c})*{}{more}", rng.u32(..2), pick(rng, &["1", "x", "(x-1)^2"]));
        let reading = Reading::default().ambient(Some(pick(rng, &[Ambient::Affine, Ambient::Affine, Ambient::Torus])));
        let scheme = Scheme::parse(&[&equation], &field(p, ""), reading).unwrap();
        let [new, old] = [Repertoire::LATEST, Repertoire::First].map(|repertoire| {
            let options = options().algorithm(Some(Algorithm::Enumerate)).repertoire(repertoire);
            scheme.count(1, &options.pace(pick(rng, &[777, u32::MAX]).try_into().unwrap()), &mut ()).unwrap()
        });
        assert_eq!(new.counts, old.counts, "{equation} at p = {p}");
        with_table += usize::from(5.0 * new.plan.seconds < old.plan.seconds);
    });
    assert!(with_table > 12, "only {with_table} were quicker with a table");
}
