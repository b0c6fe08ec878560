//! Schemes over the integers: their fibres, what those inherit, and the runner.

use arithzeta_core::{
    Ambient, Answer, Batch, Delivery, Error, Goal, IntegerScheme, Monitor, Options, Place, Portion, Prime, Reading,
    Recipient, Scheme, Sweep, Variables,
};
use arithzeta_tests::program::{Folder, claims, options};
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick};
use fastrand::Rng;
use std::ops::ControlFlow;

/// An expression with fractions, powers and cancellation.
fn expression(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return pick(rng, &["x", "y", "x", "y", "0", "1", "2", "15", "123456789012345678901234567890"]).into();
    }
    let first = expression(rng, depth - 1);
    match rng.u32(..7) {
        0 => format!("({first})^{}", rng.u32(..4)),
        1 => format!("({first})/{}", pick(rng, &["2", "(7/3)", "(3-8)", "6^2", "(x*y)", "(1/11)"])),
        2 => format!("({first})*2^{}", pick(rng, &[-3, 70, 1000000])),
        _ => format!("({first}){}({})", pick(rng, &["+", "-", "*"]), expression(rng, depth - 1)),
    }
}

#[test]
fn a_fibre_has_the_points_of_the_text_as_it_is_read_at_that_prime() {
    let variables = Variables::new("x,y").unwrap();
    let reading = Reading::default().variables(Some(&variables)).ambient(Some(Ambient::Torus));
    let counts = |scheme: Scheme| scheme.count(2, &Options::default(), &mut ()).unwrap().counts;
    let mut outcomes = [0, 0];
    for_seeds(150, |rng| {
        let text = expression(rng, 3) + " = x + 1";
        let scheme = IntegerScheme::parse(&[&text], reading).unwrap();
        for p in Prime::range(2..14) {
            let direct = Scheme::parse(&[&text], &p.into(), reading).map(counts);
            outcomes[usize::from(direct.is_ok())] += 1;
            assert_eq!(scheme.at(p.into()).map(counts), direct, "{text} at {p:?}");
        }
    });
    assert!(outcomes.iter().all(|&times| times > 30), "{outcomes:?}");
}

#[test]
fn terms_are_refused_with_their_cause() {
    let variables = Variables::new("x,y").unwrap();
    let listed = Reading::default().variables(Some(&variables));
    let build = |exponents: &[i32], reading| {
        let terms = vec![(1.into(), exponents.to_vec()), (1.into(), vec![0, 0])];
        IntegerScheme::from_terms(&[terms], reading)
            .map(|scheme| scheme.ambient())
            .map_err(|fault| fault.error.to_string())
    };
    assert_eq!(build(&[1, 1], listed), Ok(Ambient::Affine));
    assert_eq!(build(&[1, -1], listed.ambient(Some(Ambient::Torus))), Ok(Ambient::Torus));
    for (exponents, reading, cause) in [
        (&[1, 1][..], Reading::default(), "list of its coordinates"),
        (&[1], listed, "one exponent for each"),
        (&[1, -1], listed, "torus"),
        (&[i32::MAX, i32::MIN], listed, "degree"),
        (&[1, 1], listed.ambient(Some(Ambient::Projective)), "homogeneous"),
    ] {
        assert!(build(exponents, reading).unwrap_err().contains(cause), "{cause}");
    }
}

/// What does not depend on the way to an answer.
fn numbers(answer: Result<Answer, Error>) -> String {
    match answer {
        Ok(Answer::Zeta(zeta)) => format!("{:?}", (zeta.numerator, zeta.denominator, zeta.lpoly, zeta.proved)),
        Ok(Answer::Counts(found)) => format!("{:?}", found.counts),
        other => format!("{other:?}"),
    }
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_fibre_that_inherits_has_the_answer_that_it_has_on_its_own() {
    let mut kind = 0;
    for_seeds(20, |rng| {
        let mut form = |variables, degree| format!("({})", Form::dense(rng, variables, degree).text(&NAMES));
        let [x, y, z] = [NAMES[0], NAMES[1], NAMES[2]];
        kind += 1;
        let (texts, goal, end) = match kind % 10 {
            // Curves with a point of multiplicity d − 2 at a vertex, projective and affine.
            0 => (vec![format!("{}{z}^2+{}{z}+{}", form(2, 2), form(2, 3), form(2, 4))], Goal::Zeta, 400),
            1 => (vec![format!("{}+{}+{}", form(2, 3), form(2, 4), form(2, 5))], Goal::Counts(1), 400),
            2 => (vec![format!("{}+{}+{}", form(2, 2), form(2, 3), form(2, 4))], Goal::ModelCounts(2), 300),
            // A quartic with two nodes that are conjugate, and one with a node elsewhere.
            3 => (vec![format!("{}^2+{}({x}+{y}+{z})^2", form(3, 2), form(3, 2))], Goal::Zeta, 300),
            4 => {
                let [u, v] = [format!("({x}-2{z})"), format!("({y}+{z})")];
                (vec![format!("{u}^2*{}+{u}*{v}*{}/3+{v}^2*{}", form(3, 2), form(3, 2), form(3, 2))], Goal::Zeta, 250)
            }
            // Space curves: one with no known rational point, and one through a vertex.
            5 => (vec![form(4, 2), form(4, 3)], Goal::Zeta, 160),
            6 => {
                let w = NAMES[3];
                let cubic = format!("{}{w}^2+{}{w}+{}", form(3, 1), form(3, 2), form(3, 3));
                (vec![format!("{}{w}+{}", form(3, 1), form(3, 2)), cubic], Goal::ModelCounts(1), 250)
            }
            7 => (vec![form(3, 2), form(3, 3)], Goal::Zeta, 600),
            8 => (vec![form(3, 4) + "+2^70*" + x + "^4"], Goal::ModelCounts(1), 400),
            _ => (vec![form(4, 2) + "+1", form(4, 2) + "+2", format!("{}-1", NAMES[3])], Goal::Zeta, 200),
        };
        let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
        let mut answers = Vec::new();
        let sweep = Sweep::new(&texts, Reading::default(), goal, None).unwrap();
        sweep.run(Prime::range(2..end), &options(), &mut answers).unwrap();
        for (p, answer) in answers {
            let alone = Scheme::parse(&texts, &p.into(), Reading::default()).map_err(Error::from);
            let alone = alone.and_then(|scheme| scheme.answer(goal, None, &options(), &mut ()));
            assert_eq!(numbers(answer), numbers(alone), "{texts:?} at {p:?}");
        }
    });
}

/// The items of a run, each with its numbers unless it was stored.
struct Received<Item>(Vec<(Item, Option<String>)>);

impl<Item> Monitor for Received<Item> {}

impl<Item> Recipient<Item> for Received<Item> {
    fn receive(&mut self, item: Item, delivery: Delivery) -> ControlFlow<()> {
        self.0.push((item, if let Delivery::Computed(answer) = delivery { Some(numbers(answer)) } else { None }));
        ControlFlow::Continue(())
    }
}

#[test]
fn a_portion_is_delivered_in_order_with_its_stored_answers_in_their_turn() {
    let scheme = IntegerScheme::parse(&["y^2 = x^5 - x + 3"], Reading::default()).unwrap();
    let places: Vec<Place> = Prime::range(0..700).map(Place::from).collect();
    let fibres: Vec<Scheme> = places.iter().map(|&place| scheme.at(place).unwrap()).collect();
    let sweep = Sweep::of(scheme, Goal::Counts(1), None).unwrap();
    for_seeds(8, |rng| {
        let count = rng.u32(1..4);
        let index = rng.u32(1..=count);
        let stored: Vec<bool> = places.iter().map(|_| rng.u32(..3) > 0).collect();
        let is_stored = |number: u64| stored[number as usize];
        let portion = Portion::shard(index, count).unwrap().resuming(&is_stored);
        let own = (0..places.len()).skip(index as usize - 1).step_by(count as usize);
        let answer = |i: usize| numbers(fibres[i].answer(Goal::Counts(1), None, &options(), &mut ()));
        let expected: Vec<_> = own.zip(&stored).map(|(i, is_stored)| (i, (!is_stored).then(|| answer(i)))).collect();

        let mut of_schemes = Received(Vec::new());
        Batch::new(Goal::Counts(1), None).run(&fibres[..], portion, &options(), &mut of_schemes).unwrap();
        assert_eq!(of_schemes.0, expected);
        let mut of_places = Received(Vec::new());
        sweep.run_portion(Prime::range(0..700), portion, &options(), &mut of_places).unwrap();
        assert_eq!(of_places.0, expected.into_iter().map(|(i, answer)| (places[i], answer)).collect::<Vec<_>>());
    });
    assert!(Portion::shard(0, 2).is_err() && Portion::shard(3, 2).is_err());
}

#[test]
fn curves_that_are_answered_side_by_side_keep_their_order_and_their_lines() {
    let folder = Folder::default();
    let rows: String = (1..120).map(|a| format!("[0,0,0,{a},1]\n")).collect();
    folder.write("curves.txt", &rows);
    let run = |more: &str| folder.run(&format!("zeta --curves curves.txt -p 1009 --json {more}"));
    let one_by_one = run("--threads 1").results();
    assert_eq!(claims(&run("--threads 2 --checkpoint saved").results()), claims(&one_by_one));
    assert_eq!(claims(&run("--threads 2 --checkpoint saved").results()), claims(&one_by_one));
    folder.write("curves.txt", rows + "[0,0,0,1/1009,1]\n[0,0,0,1,1]\n");
    assert_eq!(run("--threads 2").expect(2, "line 120").out.lines().count(), 119);
}
