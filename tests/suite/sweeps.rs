//! Sweeps over primes, and the engines for large ones.

use arithzeta_tests::program::{Folder, claims, integers, run};
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};

#[test]
fn the_tree_agrees_with_the_linear_engine() {
    let (mut lines, mut by_tree) = (0, 0);
    for_seeds(12, |rng| {
        let degree = rng.u32(3..7);
        let job = match rng.u32(..4) {
            0 => format!("count {} --primes ..150", Form::awkward(rng, 3, 3).text(&NAMES)),
            1 => format!("count y^3={}/5 --primes 200..500", univariate(rng, 4)),
            _ => format!("zeta y^2={} --primes {}..600", univariate(rng, degree), pick(rng, &[30, 400])),
        };
        let [tree, linear] =
            ["tree", "linear"].map(|engine| run(&format!("{job} --json --algorithm {engine}")).results());
        assert_eq!(claims(&tree), claims(&linear), "{job}");
        (lines, by_tree) =
            (lines + tree.len(), by_tree + tree.iter().filter(|line| line["algorithm"] == "tree").count());
    });
    assert!(2 * by_tree > lines, "{by_tree} of {lines}");
}

#[test]
fn a_plan_names_the_tree_only_where_the_run_uses_it() {
    let jobs = [
        ("count y^2=x^9+2x+5 --primes 300..500", true),
        // The matrices of a surface are too large, and this curve has another plane model at each prime.
        ("zeta x^3+2y^3+3z^3+5w^3+xyz-yzw+x^2w+2y^2x-z^2y+w^2z --primes 11..40", false),
        ("count x^2+y^2+z^2+xy+1 x^3+yz+2z^2+x --primes 11..60", false),
    ];
    for (job, has_tree) in jobs {
        for command in [format!("plan {job}"), job.to_owned()] {
            let results = run(&format!("{command} --algorithm tree --json")).results();
            assert_eq!(results.last().unwrap()["algorithm"] == "tree", has_tree, "{command}");
        }
    }
}

#[test]
fn genus_two_by_the_jacobian_agrees_with_its_elliptic_quotients() {
    // y² = f(x²) covers y² = f(x) and y² = x³·f(1/x). The first two curves are supersingular at half of the primes.
    for [a, b, c, d] in [[1, 0, 0, 1], [1, -5, -5, 1], [3, 1, -4, 7], [2, 0, 9, 5]] {
        let lpolys = |f: String| -> Vec<_> {
            run(&format!("zeta y^2={f} --primes 2000..3500 --json"))
                .results()
                .iter()
                .map(|line| integers(&line["lpoly"]))
                .collect()
        };
        let quotients = [[a, b, c, d], [d, c, b, a]].map(|[a, b, c, d]| lpolys(format!("{a}x^3{b:+}x^2{c:+}x{d:+}")));
        let wholes = lpolys(format!("{a}x^6{b:+}x^4{c:+}x^2{d:+}"));
        assert_eq!([wholes.len(), quotients[0].len(), quotients[1].len()], [186; 3]);
        for (whole, (first, second)) in wholes.iter().zip(quotients[0].iter().zip(&quotients[1])) {
            assert_eq!(whole[1..3], [&first[1] + &second[1], &first[1] * &second[1] + &first[2] * 2]);
        }
    }
}

#[test]
fn sqrt_takes_shorter_steps_in_less_memory() {
    let job = "zeta y^2=x^5+3x^3-x+7 -p 300007 --json --algorithm";
    let [wide, tight, linear] =
        ["sqrt", "sqrt --memory 100KiB", "linear"].map(|rest| run(&format!("{job} {rest}")).results());
    assert!(claims(&wide) == claims(&linear) && claims(&tight) == claims(&linear));
    assert!(tight[0]["workspace_bytes"].as_u64() <= Some(102400) && wide[0]["workspace_bytes"].as_u64() > Some(102400));
}

#[test]
fn a_refused_prime_gets_a_line_and_the_sweep_goes_on() {
    let lines = run("zeta y^2=x^3+x/7+1 --primes 5..12 --json").results();
    assert_eq!(lines.iter().map(|line| line["error"].is_string()).collect::<Vec<_>>(), [false, true, false]);
}

#[test]
fn a_hopeless_tiny_prime_does_not_refuse_the_sweep() {
    // Modulo 3 it is singular along a line.
    let surface = "(x+y)^2*z*w+(z+w)^2*x*y+3*(x^4+y^4+z^4+w^4)";
    let lines = run(&format!("zeta {surface} --primes 3..12 --time-limit 60s --json")).results();
    assert!(lines.len() == 4 && lines[0]["error"].is_string() && lines[3]["proved"] == true);
    run("zeta y^2=x^3+x+1 --primes ..1e15").expect(3, "time limit");
}

#[test]
fn a_plot_has_the_sato_tate_moments_and_keeps_text_as_text() {
    let folder = Folder::default();
    folder.write("sweep", run("zeta --curve <b>&:[0,-1,1,0,0] --primes ..6000 --format lpdata").text());
    let moments = folder.run("plot sweep -o out.svg").text();
    let numbers: Vec<f64> = moments
        .split([' ', ',', '\n'])
        .filter(|word| word.contains('.'))
        .filter_map(|word| word.parse().ok())
        .collect();
    assert!(
        [0.0, 1.0, 0.0, 2.0].iter().zip(&numbers[..4]).all(|(wanted, found)| (wanted - found).abs() < 0.25),
        "{moments}"
    );
    let picture = String::from_utf8(folder.read("out.svg")).unwrap();
    assert!(picture.matches("<rect").count() > 10 && !picture.contains("<b>"));
}
