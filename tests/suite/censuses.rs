//! Batches and families at the shell: their members against naive counts and single runs, and all that surrounds a long run.

use arithzeta_tests::program::{Folder, claims, command, feed, integers, run, run_with};
use arithzeta_tests::random::{combination, for_seeds, monomials, pick};
use dashu_int::IBig;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// Curves, a surface and a system, some singular modulo 3, with a comment and two lines that cannot be read.
const MIXED: &str = "a: y^2 = x^3 - x + 1\n# b: no scheme\nc: y^2 = x^3 +\n=d: -x^2 + y^2 + z^2\n[1,2,0,0,0,1]\n\
    e: x*y - z*w, x^2 + y^2 - z^2 + 2w^2  # two: quadrics\nf: y^2 = x^3\ng: 1/3*x = y\nh: x^3 + y^3 + z^3 + w^3 + x*y*z\n";

fn lines_of(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn column(results: &[Value], pointer: &str) -> Value {
    results.iter().map(|result| result.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn each_member_of_a_batch_has_the_result_that_it_has_alone() {
    for_seeds(3, |rng| {
        let p = pick(rng, &[2, 3, 5]);
        let mut form = |letters: &[&str], degree| combination(rng, &monomials(letters, degree), 0.7, false);
        let space = ["x", "y", "z", "w"];
        let schemes = [
            form(&space[..3], 4),
            format!("{}, {}", form(&space, 2), form(&space, 2)),
            form(&space, 3),
            format!("y^2 + y = {}", form(&space[..1], 5)),
        ];
        let together = feed(&format!("zeta --batch - -p {p} --json"), schemes.join("\n")).results();
        let alone =
            schemes.iter().flat_map(|scheme| run_with(&["zeta", scheme, "-p", &p.to_string(), "--json"]).results());
        let alone: Vec<Value> = alone.collect();
        assert_eq!(claims(&together), claims(&alone), "{schemes:?}");
        assert_eq!(column(&together, "/euler_factor"), column(&alone, "/euler_factor"));
    });
}

#[test]
fn a_bad_line_gets_its_number_and_the_rest_go_on() {
    let input = [
        MIXED.as_bytes(),
        b"caf\xe9\ny^2 = x^3 + 1: last\n[x^5 + 1, x]\n{\"equations\": [\"x*y\"], \"variables\": [\"x\", \"y\", \"z\"]}",
    ]
    .concat();
    for command in ["count", "plan count"] {
        let outcome = feed(&format!("{command} --batch - -p 3 --json"), &input);
        let lines = lines_of(&outcome.expect(2, "7 done, 0 passed over, 5 refused, of which 5 could not be read").out);
        let faults: Vec<Value> = lines.iter().filter(|line| line["unreadable"] == true).cloned().collect();
        assert_eq!(column(&lines, "/member"), json!((1..=12).collect::<Vec<_>>()));
        assert_eq!(column(&faults, "/line"), json!([3, 8, 10, 11, 12]));
        assert!(
            faults[0]["label"] == "c" && faults[0]["error"].as_str().unwrap().starts_with("line 3: the equation ends")
        );
        if command == "count" {
            assert_eq!(lines[11]["counts"], json!(["7"]));
        }
    }
    feed("zeta --batch - -p 3", "# nothing\n").expect(2, "holds no scheme");
    feed("zeta --batch - -q 9 --modulus g^2+1", r#"{"equations": ["x - g"], "modulus": "g^2+g+2"}"#)
        .expect(2, "--modulus");
}

#[test]
fn the_other_cells_of_a_table_are_not_taken_for_equations_or_factors() {
    for row in ["3,y^2=x^3+1", "3\ty^2=x^3+1", "E1\t-y^2=x^3+1", "14a1;y^2=x^3+1", "y^2=x^3+1,12", "a: y^2=x^3+1\tz"] {
        feed("count --batch - -p 7", row).expect(2, "the row of a table");
    }
    let lines = "3:\ty^2=x^3+1\t# a\tb\n2y, x^2 - y\n0,\tx*y - 1\nx - y, 7 = 0";
    assert_eq!(
        column(&feed("count --batch - -p 7 --json", lines).results(), "/counts/0"),
        json!(["11", "1", "6", "1"])
    );
}

#[test]
fn the_fibres_of_a_family_have_the_points_that_a_naive_loop_finds() {
    const P: i64 = 7;
    type Vanishes = fn(i64, i64, i64) -> i64;
    let families: [(&str, Vanishes); 5] = [
        ("y^2 = x^5 + t*x + 3", |t, x, y| y * y - x.pow(5) - t * x - 3),
        ("y^2 = xt - t^2x^3 + 2t", |t, x, y| y * y - x * t + t * t * x.pow(3) - 2 * t),
        ("x^2 - y^2 = t", |t, x, y| x * x - y * y - t),
        ("t y = x^2(t - 1) + 1", |t, x, y| t * y - x * x * (t - 1) - 1),
        ("t_1^3 - t = t² t_2", |t, x, y| x.pow(3) - t - t * t * y),
    ];
    for (equation, value) in families {
        let naive = |t: i64| (0..P * P).filter(|i| value(t, i / P, i % P) % P == 0).count().to_string();
        for (values, listed) in [("t", (0..P).collect()), ("t=-2..1,10", vec![-2, -1, 0, 10])] {
            let results = run_with(&["count", equation, "--parameter", values, "-p", "7", "--json"]).results();
            assert_eq!(column(&results, "/parameters/t"), listed.iter().map(i64::to_string).collect::<Value>());
            assert_eq!(column(&results, "/counts/0"), listed.into_iter().map(naive).collect::<Value>(), "{equation}");
        }
    }
}

/// The fibres of a function over all of a field have every point of the plane between them.
#[test]
fn a_family_over_an_extension_field_takes_each_element_once() {
    for (field, order) in [("-q 8", 8), ("-q 9", 9), ("-q 9 --modulus a^2+a+2", 9)] {
        let results = run(&format!("count x^3+x*y+y^4=lambda --parameter lambda {field} --json")).results();
        let counts: Vec<IBig> = results.iter().flat_map(|result| integers(&result["counts"])).collect();
        assert_eq!((counts.len(), counts.iter().sum::<IBig>()), (order, IBig::from(order * order)));
        let text: String = results.iter().map(|result| format!("{result}\n")).collect();
        feed("verify -", text).expect(0, &format!("{order} confirmed"));
    }
}

#[test]
fn a_family_is_swept_at_rational_values_and_a_curve_may_have_parameters() {
    let family = run("zeta --curve [0,0,0,s,t] --parameter s=-1,1/7 --parameter t=1..3 --primes ..12 --json").results();
    let curves = feed("zeta --curves - --primes ..12 --json", "[-1,1]\n[-1,2]\n[1/7,1]\n[1/7,2]\n").results();
    assert_eq!(claims(&family), claims(&curves));
    assert_eq!((&family[13]["parameters"], &family[13]["p"]), (&json!({"s": "1/7", "t": "1"}), &json!(7)));
    assert!(family[13]["error"].is_string());
    let dwork = run("count x^3+y^3+z^3-3*psi*x*y*z --parameter psi=0,2 -p 7 --json").results();
    assert_eq!(column(&dwork, "/ambient"), json!(["projective", "projective"]));
    run("count y=x/t --parameter t -p 3").expect(0, "2 done, 0 passed over, 1 refused");
}

#[test]
fn a_family_in_doubt_is_refused() {
    for (arguments, status, cause) in [
        ("y^2=x^3+t --parameter s -p 5", 2, "s does not occur"),
        ("y^2=x^3+t --parameter t --primes ..10", 2, "needs its values"),
        ("y^2=x^3+t --parameter t=x -p 5", 2, "not a number"),
        ("y^2=x^3+t --parameter t=1)+(2 -p 5", 2, "not a number"),
        ("y^2=x^3+t --parameter t=3..3 -p 5", 2, "is empty"),
        ("y^2=x^3+t --parameter t --parameter t -p 5", 2, "twice"),
        ("y^2=x^t+1 --parameter t=3..6 -p 5", 2, "exponent"),
        ("y^2=t/2x --parameter t -p 5", 2, "fraction bar"),
        ("y^2=x^3+t --parameter t -q 4 --modulus t^2+t+1", 2, "generator"),
        ("--curve [1,x] --parameter x -p 5", 2, "coordinate"),
        ("y^2=x^3+t --parameter t -p 2^61-1", 2, "past the limit"),
        ("y^2=x^5+t*x+1 --parameter t -p 1000003 --time-limit 60", 3, "1000003 fibres"),
        ("y^2=x^3+t --parameter t -p 5 --columns t,lploy", 2, "no column \"lploy\""),
    ] {
        assert_eq!(run(&format!("zeta {arguments}")).expect(status, cause).out, "");
    }
}

#[test]
fn only_smooth_passes_over_what_the_discriminant_says() {
    let is_good = |a: i64, b: i64, p: i64| 2 * (4 * a.pow(3) + 27 * b * b) % p != 0;
    for equation in ["y^2=x^3+a*x+b", "y^2*z=x^3+a*x*z^2+b*z^3"] {
        let outcome =
            run(&format!("count {equation} --parameter a --parameter b -p 5 --only smooth --columns a,parameters.a,b"));
        let smooth = (0..25).filter(|i| is_good(i / 5, i % 5, 5)).map(|i| format!("1,{},{}\n", i / 5, i % 5));
        assert_eq!(
            outcome.expect(0, "20 done, 5 passed over, 0 refused").out,
            format!("a,parameters.a,b\n{}", smooth.collect::<String>())
        );
        for question in ["zeta", "count"] {
            let sweep = run(&format!(
                "{question} {equation} --parameter a=-3,5 --parameter b=2 --primes ..200 --only smooth --json"
            ));
            let primes = (2..200).filter(|&p| (2..p).all(|d| p % d != 0) && is_good(5, 2, p));
            assert_eq!(column(&sweep.results(), "/p"), primes.collect::<Value>());
        }
    }
    // The affine curve is smooth at 3 and at 5, where its genus drops, and the nodal one is smooth nowhere.
    assert_eq!(run("count y^2=15x^5+x^3+x --primes 3..8 --only smooth --columns p").text(), "p\n7\n");
    assert_eq!(run("count y^2=x^2*(x^3+x+1) --primes 29..38 --only smooth --columns p").text(), "p\n29\n37\n");
    assert_eq!(run("count x^3+y^3+z^3+5w^3 --primes ..8 --only smooth --columns p").text(), "p\n2\n7\n");
    let systems = "points: x*y, y*z, z*x\nfat: x^2, x*y, y^2, 0*z\nplane_and_line: x*y, x*z, 0*w\ncubic: x*z-y^2, y*w-z^2, x*w-y*z\n";
    let lines = feed("count --batch - -p 5 --only smooth --json", systems).results();
    assert_eq!(
        (column(&lines, "/label"), column(&lines, "/counts/0")),
        (json!(["points", "cubic"]), json!(["3", null]))
    );
}

#[test]
fn what_would_take_too_long_is_refused_and_the_rest_go_on() {
    let batch = "y^2 = x^3 + 1\nx^7 + y^7 + z^7 + x^3*y^2*z^2 + x*y^6 + y*z^6\ny^2 = x^3 + 2\n";
    let lines = feed("zeta --batch - -p 1000003 --time-limit-each 0.1s --json", batch)
        .expect(0, "2 done, 0 passed over, 1 refused")
        .results();
    assert!(lines[1]["error"].as_str().unwrap().contains("the time limit is 100 ms"));
    let sweep = "count x^3+y^3+z^3+x*y*z=w^4+x*w --primes ..40 --algorithm enumerate -r 2 --json";
    run(&format!("{sweep} --time-limit 0.02")).expect(3, "time limit");
    let lines = run(&format!("{sweep} --time-limit-each 0.02")).results();
    assert!(lines.len() == 12 && lines[0]["proved"] == true && lines[11]["error"].is_string());
}

#[test]
fn shards_and_checkpoints_give_what_one_run_does() {
    let folder = Folder::default();
    folder.write("batch", MIXED);
    folder.write("curves", "[1,1]\n[0,0]\n[1,1]\n[2,1]\n");
    for (job, status) in [
        ("zeta --batch batch -p 3 --only smooth", 2),
        ("count --batch batch --primes ..6 --only smooth", 2),
        ("zeta y^2=x^3+t*x+1/t --parameter t -p 7", 0),
        ("zeta --curves curves -p 5 --only smooth", 0),
    ] {
        let text = |arguments: &str| folder.run(arguments).expect(status, "").out;
        for index in 1..=3 {
            let shard = folder.run(&format!("{job} --shard {index}/3 --checkpoint state{index}")).text();
            assert_eq!(
                folder.run(&format!("{job} --shard {index}/3 --checkpoint state{index} --threads 1")).out,
                shard
            );
            folder.write(&format!("part{index}"), shard);
            folder
                .run(&format!("zeta --batch batch -p 3 --shard {index}/3 --checkpoint state{index}"))
                .expect(2, "another job");
            std::fs::remove_file(folder.path(&format!("state{index}"))).unwrap();
        }
        for format in ["json", "csv", "gp"] {
            assert_eq!(
                text(&format!("merge part3 part1 part2 part1 --format {format}")),
                text(&format!("{job} --format {format}")),
                "{job}"
            );
        }
        folder.run("merge part1 part3").expect(2, "belongs to shard 2/3");
        folder.run("verify part1 part2").expect(0, "0 wrong, 0 not checked, 0 unreadable");
    }
    folder.run("merge part2 part3").expect(2, "no shard has member 1");
    folder.write("other", folder.run("zeta --curves curves -p 7 --only smooth --shard 1/3").text());
    folder.run("merge other part2 part3").expect(2, "conflict");
}

#[test]
fn a_stored_member_is_not_computed_again_and_a_changed_one_is_noticed() {
    let folder = Folder::default();
    folder.write("batch", "y^2 = x^5 + 1\ny^2 = x^5 + 2\n");
    let job = "zeta --batch batch -p 10007 --json --checkpoint state";
    let first = folder.run(job).text();
    folder.write("batch", "y^2 = x^5 + 1\ny^2 = x^5 + 2\ny^2 = x^5 + 3\n");
    assert!(
        folder
            .run(&format!("{job} --time-limit-each 0.000001"))
            .expect(0, "2 done, 0 passed over, 1 refused")
            .out
            .starts_with(&first)
    );
    folder.write("batch", "y^2 = x^5 + 4\n");
    folder.run(job).expect(2, "another job");
}

#[test]
fn a_member_is_answered_before_the_next_line_is_waited_for() {
    let mut child = command("count --batch - -p 5 --columns label,N1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines().skip(1);
    for number in 0..20 {
        input.write_all(format!("m{number}: x*y = 1\n# more to come\n").as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), format!("m{number},4"));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_table_keeps_text_as_text_and_marks_what_is_unproved() {
    let batch = "=1+1: -x^2 + y^2 + z^2\n\"a, \"b\"\": x - 1, y - 2\n@c;d: y^2 = x^3 + x + 1\n-7: x\n";
    let table = feed("zeta --batch - -p 5 --columns label,equations,lpoly,a1", batch).text();
    let rows = [
        "label,equations,lpoly,a1",
        "'=1+1,'-x^2 + y^2 + z^2,[1],",
        "\"a, \"\"b\"\"\",\"x - 1, y - 2\",,",
        "\"'@c;d\",y^2 = x^3 + x + 1,\"[1,3,5]\",3",
        "-7,x,,",
    ];
    assert_eq!(table.lines().collect::<Vec<_>>(), rows);
    assert!(run("zeta y^2=x^3+1 -p 5 --guess --columns p").text().starts_with("p,proved\n"));
    run("count y=x/t --parameter t -p 3 --columns N1").expect(0, "t = 0, p = 3 was refused");
    run("dirichlet y^2=x^3+1 --terms 5 --format csv").expect(2, "csv is for");
    // Whatever a result says can be a column.
    for job in ["zeta x^4+y^4+z^4+w^4 -p 5 --invariants", "zeta y^2=x^3+w --field w^2-2 -p 7 --invariants"] {
        let keys: Vec<String> = run(&format!("{job} --json")).results()[0]
            .as_object()
            .unwrap()
            .keys()
            .filter(|key| *key != "format")
            .cloned()
            .collect();
        run(&format!("{job} --columns {}", keys.join(","))).expect(0, &keys.join(","));
    }
}

/// The squares of the traces of the 20 curves y² = x³ + s·x + t over F_5 add up to (p − 1)²·(p + 1) = 96, by Birch's formula.
#[test]
fn a_family_is_planned_and_plotted_as_a_whole() {
    let family = "zeta y^2=x^3+s*x+t --parameter s --parameter t -p 5 --json";
    let [plan] = &run(&format!("plan {family}")).results()[..] else { panic!() };
    assert_eq!((&plan["members"], &plan["equations"]), (&json!(25), &json!(["y^2=x^3+s*x+t"])));
    let folder = Folder::default();
    folder.write("fibres", run(family).text());
    let moments = folder.run("plot fibres -o fibres.svg").expect(0, "20 L-polynomials of degree 2").out;
    assert!(moments.contains("0.000, 0.960, "), "{moments}");
}
