//! Weighted projective spaces and products of projective spaces.

use arithzeta_core::{Algorithm, TraceFormula};
use arithzeta_tests::compare::{answered, checked_zeta, field};
use arithzeta_tests::graded::{Polynomial, Space};
use arithzeta_tests::program::{Folder, claims, feed, options, run, run_with};
use arithzeta_tests::random::{for_seeds, pick};
use serde_json::{Value, json};

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn counts_and_zeta_functions_agree_with_a_naive_loop() {
    let spaces = [
        (Space::Weighted(&[1, 2]), 6),
        (Space::Weighted(&[2, 3]), 12),
        (Space::Weighted(&[1, 1, 2]), 4),
        (Space::Weighted(&[2, 3, 5]), 15),
        (Space::Weighted(&[2, 4, 6]), 12),
        (Space::Weighted(&[6, 10, 15]), 30),
        (Space::Weighted(&[1, 2, 2, 3]), 6),
        (Space::Weighted(&[2, 2, 3, 3]), 6),
        (Space::Product(&[2, 2]), 2),
        (Space::Product(&[2, 2]), 3),
        (Space::Product(&[2, 3]), 2),
        (Space::Product(&[2, 2, 2]), 1),
        (Space::Product(&[1, 3]), 3),
        (Space::Product(&[2, 2, 2]), 2),
    ];
    let (mut cases, mut by_formula, mut zetas) = (0, 0, 0);
    for_seeds(150, |rng| {
        let (space, degree) = pick(rng, &spaces);
        let (p, density) =
            (pick(rng, &[2, 3, 5, 7][..if space.variables() > 4 { 3 } else { 4 }]), pick(rng, &[0.3, 1.0]));
        let equations: Vec<Polynomial> =
            (0..pick(rng, &[1, 1, 1, 2])).map(|_| space.polynomial(rng, degree, density)).collect();
        let texts: Vec<String> = equations.iter().map(|f| f.text("1")).collect();
        let (scheme, case) = (space.scheme(&texts, &field(p.into(), "")), format!("{texts:?} in {space:?} at p = {p}"));
        let count = |engine| {
            answered(scheme.count(1, &options().algorithm(engine).time_limit(0.05), &mut ()), &case)
                .map(|found| found.counts[0].to_i64())
        };
        let expected = Some(space.naive_count(&equations, p));
        assert_eq!(count(None), Some(expected), "{case}");
        by_formula += usize::from(
            count(Some(Algorithm::Linear)).inspect(|&found| assert_eq!(found, expected, "{case}")).is_some(),
        );
        zetas += usize::from(checked_zeta(&scheme, &options().time_limit(0.1), &case).is_some());
        cases += 1;
    });
    assert!(
        2 * by_formula > cases && 3 * zetas > 2 * cases,
        "{by_formula} counts by a formula and {zetas} zeta functions in {cases} cases"
    );
}

#[test]
fn singular_double_planes_and_elliptic_surfaces_agree_with_enumeration() {
    let (mut cases, mut simple, mut others) = (0, 0, 0);
    for_seeds(40, |rng| {
        let (p, plane, line) =
            (pick(rng, &[5, 7, 7, 11, 13, 29]), Space::Weighted(&[1, 1, 1]), Space::Weighted(&[1, 1]));
        let (weights, text): (&[u32], _) = if rng.bool() {
            let degrees = pick(rng, &[&[1, 1, 1, 1, 1, 1][..], &[3, 3], &[2, 4], &[1, 5], &[2, 2, 2]]);
            let factors: Vec<_> =
                degrees.iter().map(|&degree| format!("({})", plane.polynomial(rng, degree, 0.7).text("1"))).collect();
            (&[1, 1, 1, 3], format!("w^2={}", factors.join("*")))
        } else {
            let ((i, j), k) = (pick(rng, &[(1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (4, 6)]), rng.u32(1..=2));
            let [a, b] = [4 * k - i, 6 * k - j].map(|degree| line.polynomial(rng, degree, 1.0).text("1"));
            ([&[1, 1, 2, 3], &[1, 1, 4, 6]][k as usize - 1], format!("w^2=z^3+x^{i}*({a})*z+x^{j}*({b})"))
        };
        let (case, scheme) = (format!("{text} at p = {p}"), Space::Weighted(weights).scheme(&[text], &field(p, "")));
        cases += 1;
        if let Some(zeta) = checked_zeta(&scheme, &options().time_limit(0.5), &case) {
            simple += usize::from(
                zeta.basis.contains("simple singular points") && zeta.plan.formula == Some(TraceFormula::Graded),
            );
            others += usize::from(zeta.basis.contains("isolated"));
            assert!(
                zeta.picard.is_some() || zeta.basis.contains("piece") || !zeta.basis.contains("singular points"),
                "{case}"
            );
        }
    });
    assert!(3 * simple > cases && others > 0, "{simple} and {others} of {cases}");
}

#[test]
fn a_singular_double_plane_over_a_tiny_field_is_enumerated() {
    let scheme = Space::Weighted(&[1, 1, 1, 3]).scheme(&["w^2=x*y*z*(x+y+z)*(x^2+y^2+x*z-z^2)".into()], &field(3, ""));
    let zeta = checked_zeta(&scheme, &options(), "four lines and a conic").unwrap();
    assert_eq!((zeta.plan.engine, zeta.picard.is_some()), (Some(Algorithm::Enumerate), true));
}

fn zeta(arguments: &[&str]) -> Value {
    run_with(&[&["zeta", "--json"], arguments].concat()).results().remove(0)
}

#[test]
fn results_name_their_space_and_can_be_verified() {
    let double_plane = zeta(&["w^2=x^6+y^6+z^6+x*y*z^4+2x^2*y^3*z", "--ambient", "weighted", "-p", "29"]);
    assert_eq!([&double_plane["ambient"], &double_plane["weights"]], [&json!("projective"), &json!([3, 1, 1, 1])]);
    assert_eq!(double_plane["lpoly"].as_array().unwrap().len(), 22);
    assert!(double_plane["picard"]["over_closure"].as_u64().is_some_and(|rank| rank % 2 == 0));
    feed("verify -", double_plane.to_string()).expect(0, "change of coordinates");
    feed("verify - --formula graded", double_plane.to_string()).expect(0, "the graded formula");
    // A pencil of conics gives the plane blown up in four points.
    let pencil = zeta(&["a*(x^2+y*z)+b*(y^2+2x*z+z^2)", "--vars", "a,b;x,y,z", "-p", "7"]);
    assert_eq!([&pencil["blocks"], &pencil["picard"]["over_closure"]], [&json!([2, 3]), &json!(5)]);
    feed("verify -", pencil.to_string()).expect(0, "confirmed");
    feed("verify -", pencil.to_string().replace("[2,3]", "[2,4]")).expect(2, "blocks");
    feed("verify -", double_plane.to_string().replace("[3,1,1,1]", "[2,1,1,1]")).expect(2, "homogeneous");
    run_with(&["count", "a*x+b*y", "--vars", "a,b;x,y", "-p", "5"])
        .expect(0, "projective 1-space (a : b) × projective 1-space (x : y)");
}

#[test]
fn a_space_that_does_not_fit_the_equations_is_refused_with_the_cause() {
    for (arguments, cause) in [
        ("w^2=x^6+y^6+z^6 --weights 1,1,1,3", "in the order w,x,y,z"),
        ("w^2=x^6+y^6+z^6 --weights 3,1,1", "one weight for each"),
        ("w^2=x^6+y^6+z^6 --weights 3,0,1,1", "at least 1"),
        ("w^2=x^6+y^6+z^6 --weights 3,1,1,99999", "past the limit"),
        ("w^2=x^6+y^6+z^6 --weights three", "positive integers"),
        ("w^2=x^6+y^6+z^6 --weights 3,1,1,1 --ambient affine", "only a projective space"),
        ("x^30000+y^15000 --weights 2,4 --vars x,y,z", "one weight for each"),
        ("x^20000*y+y^10001 --weights 2,3", "homogeneous"),
        ("x^30000+y^20000 --weights 2,3", "past the limit"),
        ("x*y+z*w --ambient weighted", "do not fix the weights"),
        ("y^2=x^3+x+1 --ambient weighted", "no positive weights"),
        ("a*x+b^2 --vars a,b;x,y", "each factor"),
        ("a*x --vars a;;x", "needs a coordinate"),
        ("a*x+b*y --vars a,b;x,y --weights 1,1,1,1", "cannot have weights"),
        ("a*x+b*y --vars a,b;x,y --ambient torus", "only a projective space"),
    ] {
        run(&format!("count {arguments} -p 5")).expect(2, cause);
    }
    run("count w^2=x^6+y^6+z^6 -p 5").expect(0, "w,x,y,z have the weights 3,1,1,1");
}

#[test]
fn a_pasted_header_gives_the_weights() {
    let expected = zeta(&["y^2=x^6+x*z^5+z^6", "--vars", "x,y,z", "--weights", "1,3,1", "-p", "7"]);
    let pasted = "P<x,y,z> := ProjectiveSpace(GF(7), [1,3,1]);\ny^2 - x^6 - x*z^5 - z^6";
    assert_eq!(claims(&feed("zeta --file - -p 7 --json", pasted).results()), claims(&[expected]));
    feed("zeta --file - -p 7 --weights 1,1,3", pasted).expect(2, "the text gives the weights 1,3,1");
}

#[test]
fn a_sweep_keeps_its_weights_at_every_prime_and_in_lpdata() {
    let job = "zeta y^2=3x^6+5x*z^5+15z^6 --ambient weighted --primes ..30";
    assert!(run(&format!("{job} --json")).results().iter().all(|result| result["weights"] == json!([1, 3, 1])));
    let folder = Folder::default();
    folder.write("table", run(&format!("{job} --format lpdata")).expect(0, "weights=1,3,1").out);
    folder.run("verify table").expect(0, "0 wrong, 0 not checked, 0 unreadable");
}
