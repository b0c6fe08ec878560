//! Euler factors and Dirichlet series: against PARI, a newform and enumeration.

use arithzeta_core::{Dirichlet, Reading};
use arithzeta_tests::program::{Folder, claims, gp, integers, options, run};
use arithzeta_tests::random::{for_seeds, pick};
use dashu_int::IBig;
use fastrand::Rng;

fn coefficients(job: &str) -> Vec<IBig> {
    integers(&run(&format!("dirichlet {job} --json")).results()[0]["coefficients"])
}

/// The coefficients from q on of η(az)^e·η(bz)^e, whose expansion starts with q.
fn eta_product([a, b]: [usize; 2], exponent: usize, terms: usize) -> Vec<IBig> {
    let mut series: Vec<IBig> = (0..terms).map(|n| u8::from(n == 0).into()).collect();
    let powers = [a, b].into_iter().flat_map(|step| (step..terms).step_by(step));
    for power in powers.flat_map(|power| std::iter::repeat_n(power, exponent)) {
        (power..terms).rev().for_each(|n| series[n] = &series[n] - &series[n - power]);
    }
    series
}

#[test]
fn elliptic_curves_have_the_coefficients_of_their_newforms() {
    // The second model of each is not minimal, or is not a Weierstrass equation.
    for (levels, models) in [
        ([1, 11], ["y^2+y=x^3-x^2", "y^2+216y=x^3-36x^2"]),
        ([3, 9], ["y^2+y=x^3", "x^3+y^3+z^3"]),
        ([4, 8], ["y^2=x^3-x", "y^2=1-x^4"]),
        ([6, 6], ["y^2=x^3+1", "y^2=x^3+1/15625"]),
    ] {
        models.iter().for_each(|model| {
            assert_eq!(coefficients(&format!("{model} --terms 700")), eta_product(levels, 2, 700), "{model}")
        });
    }
}

#[test]
fn any_other_scheme_has_its_own_zeta_function() {
    // The coefficient of the Gaussian integers counts the ideals of norm n, and that of the projective plane is Σ b·c²
    // over abc = n.
    let ideals = |n: i64| (1..=n).flat_map(|a| (0..=n).map(move |b| a * a + b * b)).filter(|&norm| norm == n).count();
    assert_eq!(coefficients("x^2+1 --terms 60"), (1..=60).map(|n| ideals(n).into()).collect::<Vec<IBig>>());
    let divisors = |n: i64| (1..=n).filter(move |d| n % d == 0);
    let plane = |n: i64| divisors(n).flat_map(|c| divisors(n / c).map(move |b| b * c * c)).sum::<i64>().into();
    assert_eq!(coefficients("x+y+z+w --terms 60"), (1..=60).map(plane).collect::<Vec<IBig>>());
}

#[test]
fn an_unknown_factor_is_named_and_a_supplied_one_is_marked_or_checked() {
    let job = "dirichlet y^2=x^5-x+1 --terms 30";
    assert!(run(job).expect(3, "Euler factor at p = 2 is not known").out.is_empty());
    run(job).expect(3, "`lfunction` can find");
    run(&format!("{job} --find-factors"))
        .expect(0, "a_4 = 0")
        .expect(0, "NOT PROVED: assuming the functional equation");
    run(&format!("{job} --euler-factor 2=1+T")).expect(0, "a_4 = 1").expect(0, "NOT PROVED");
    run(&format!("{job} --euler-factor 2=1 --euler-factor 3=1,1")).expect(2, "at p = 3");
    run("dirichlet y^2+y=x^3-x^2 --terms 30 --euler-factor 11=1,-1").expect(0, "Proved");
    for (bad, cause) in
        [("4=1", "prime"), ("2", "P=POLYNOMIAL"), ("2=1,0,0,0,0,1", "twice the genus"), ("2=3", "coefficient 1")]
    {
        run(&format!("{job} --euler-factor {bad}")).expect(2, cause);
    }
    run("dirichlet x^2+1 --terms 9 --euler-factor 2=1").expect(2, "only for a curve");
    run("dirichlet x^2+1 --terms 0").expect(2, "at least one");
    run("dirichlet x^2+1 --terms 1e10").expect(2, "limit");
    for command in ["", "plan "] {
        run(&format!("{command}dirichlet y^2=x^5+x+3 --terms 1e6 --time-limit 0.5s"))
            .expect(3, "a longer --time-limit allows it");
        run(&format!("{command}dirichlet x^2+1 --terms 1e6 --memory 1MiB")).expect(3, "memory");
    }
}

#[test]
fn a_series_is_the_same_from_a_checkpoint() {
    let (folder, job) = (Folder::default(), "dirichlet y^2+(x^3+1)*y=x^2+x --terms 2000");
    let expected = run(job).text();
    (0..2).for_each(|_| assert_eq!(folder.run(&format!("{job} --checkpoint state")).text(), expected));
    folder.run("dirichlet x^2+1 --terms 2000 --checkpoint state").expect(2, "another job");
}

#[test]
fn a_series_needs_only_the_counts_up_to_its_length() {
    // A zeta function of this curve at such a prime takes minutes.
    let curve =
        Dirichlet::new(&["x^9 + x*y^8 + 2y^5*z^4 + x^2*y*z^6 + y*z^8 + z^9 + y^9"], Reading::default()).unwrap();
    assert!(curve.plan(300, &options(), &mut ()).unwrap().seconds < 5.0);
}

#[test]
fn a_sweep_of_a_complete_curve_agrees_with_the_planner() {
    for curve in [
        "y^2*z+x*y*z=x^3+2x*z^2-5z^3",
        "x^2*y+2x*z^2+y^2*z+3z^3+x^3",
        "x^2*z=y^3+y*z^2+z^3",
        "y^2=3x^4+x*z^3+z^4 --weights 1,2,1",
        "y^2+x^3*y=x^5*z-z^6 --weights 1,3,1",
        "x^2=y^7*z+3y*z^7+z^8 --weights 4,1,1",
        "y^2=x^6*z^2+x*z^7+z^8 --weights 1,4,1",
    ] {
        let sweep = |more: &str| claims(&run(&format!("zeta {curve} --primes 200..260 --json {more}")).results());
        assert_eq!(sweep(""), sweep("--memory 256KiB"), "{curve}");
    }
}

/// A coefficient that is often divisible by small primes.
fn coefficient(rng: &mut Rng) -> i64 {
    pick(rng, &[0, 1, -1, 2, 3, -4, 6, 9, -12]) * pick(rng, &[1, 1, 1, 5, 7])
}

fn polynomial(rng: &mut Rng, degree: usize) -> String {
    format!("({})", (0..=degree).map(|i| format!("{:+}*x^{i}", coefficient(rng))).collect::<String>())
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_series_for_curves_of_genus_one() {
    let mut compared = 0;
    for_seeds(60, |rng| {
        let equation = if rng.bool() {
            let degree = rng.usize(3..=4);
            format!("y^2+{}*y-{}", polynomial(rng, 1), polynomial(rng, degree))
        } else {
            (0..4).map(|j| format!("+{}*y^{j}", polynomial(rng, 3 - j))).collect()
        };
        if gp(&format!("print(iferr(#ellinit(ellfromeqn({equation})), e, 0) > 0)\n")) == "1" {
            let ours = run(&format!("dirichlet {equation} --terms 500 --format gp")).text();
            assert_eq!(
                gp(&format!("{ours}print(an == ellan(ellinit(ellfromeqn({equation})), 500))\n")),
                "1",
                "{equation}"
            );
            compared += 1;
        }
    });
    assert!(compared >= 40, "{compared}");
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_finds_the_same_series_in_genus_two() {
    let mut compared = 0;
    for_seeds(60, |rng| {
        let (f, h) = (polynomial(rng, 6), polynomial(rng, 3));
        let ours = run(&format!("dirichlet y^2+{h}*y={f} --terms 300 --format gp"));
        if ours.status == 0 && ours.out.contains("genus 2") {
            // PARI does not know every factor at 2, and fails on a discriminant with a prime factor past 2^64.
            let theirs = format!("bn = iferr(lfunan(lfungenus2([{f}, {h}]), 300), e, 0);\n");
            let check = "print(if(bn == 0, 2, vector(150, k, an[2*k-1] - bn[2*k-1]) == 0))\n";
            let verdict = gp(&(ours.out + &theirs + check));
            assert!(verdict == "1" || verdict == "2", "{f}, {h}");
            compared += usize::from(verdict == "1");
        }
    });
    assert!(compared >= 20, "{compared}");
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_checks_the_functional_equations_of_modular_curves() {
    // These are X_0(23), and X_0(43) as a plane quartic.
    for (curve, level, conductor) in [
        ("y^2+(x^3+x+1)*y=-2x^5-3x^2+2x-2", 23, "23^2"),
        ("x^3-2x^2*(y^2-y+1)+x*(y^3+3y^2-5y+3)=9y^4-24y^3+28y^2-16y+4", 43, "43^3"),
    ] {
        let ours = run(&format!("dirichlet {curve} --terms 20000 --format gp")).text();
        let check = format!(
            "default(realprecision, 19); traces = mfcoefs(mftraceform([{level}, 2], 0), 500);\n\
             print([lfuncheckfeq(lfuncreate([an, 0, Vga, 2, {conductor}, 0])) < -40, [an[p] - traces[p+1] | p <- primes([2, 500])] == 0])\n"
        );
        assert_eq!(gp(&(ours + &check)), "[1, 1]", "{curve}");
    }
}

#[test]
fn a_long_coefficient_has_its_factor_at_two() {
    // Dividing x by 2^2 and y by 2^3, many times over, leaves the shorter equation.
    let series = |equation: &str| run(&format!("dirichlet {equation} --terms 30 --json")).results().remove(0);
    assert_eq!(series("y^2=x^3-2^5004*x+2^7504")["coefficients"], series("y^2=x^3-16*x+16")["coefficients"]);
}
