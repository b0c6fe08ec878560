//! The digits that the Cartier formula and the graded formula on a cone claim, against the same formulas with more terms.

use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::geometry::cohomology::cone_smoothness::is_smooth;
use arithzeta_algebra::geometry::cohomology::intersection::Intersection;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::cohomology::toric::Laurent;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::cones::cone::ConeKind;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::{Exponents, GENERATOR, Term, coefficients, members};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::cartier::CartierFormula;
use arithzeta_engines::formula::cartier::graded_cone::{GradedConeFormula, SplitCone};
use arithzeta_engines::formula::interface::{CountingProblem, Formula, FoundValues, Precision};
use std::vec::Vec;

/// The first coefficients with the digits that are claimed, in a dirty workspace of exactly the planned size.
fn claimed(
    formula: &dyn Formula,
    problem: &CountingProblem<'_>,
    count: usize,
    digits: u32,
    memory: f64,
) -> Vec<(Int, u32)> {
    let options = Options::default();
    let precision = Precision { count, digits, levels: 0 };
    let bytes = formula.cost(problem, precision, &options, memory).unwrap().bytes;
    let mut words = std::vec![u64::MAX; bytes as usize / 8];
    let mut values = std::vec![Int::ZERO; count];
    let mut digits = std::vec![0; count];
    let mut monitor = ();
    let workspace = Workspace::new(&mut words);
    let found = FoundValues { values: &mut values, digits: &mut digits };
    formula.evaluate(problem, precision, found, &mut Run::new(&options, &mut monitor, &workspace), workspace).unwrap();
    values.into_iter().zip(digits).collect()
}

/// A random presentation: weights, a degree, and the order of a cover, which is 0 for a torus.
fn random_presentation(rng: &mut fastrand::Rng, field: BaseField<'_>, meter: &Meter<'_>) -> Option<Presentation> {
    let kinds: [(&[i16], usize, usize); 13] = [
        (&[1, 1, 1], 3, 1),
        (&[1, 1, 1], 4, 1),
        (&[1, 1, 1, 1], 3, 1),
        (&[1, 2, 3], 6, 1),
        (&[1, 1, 2], 6, 1),
        (&[1, 2, 3], 7, 1),
        (&[1, 1], 6, 2),
        (&[1, 1], 6, 3),
        (&[1, 3], 12, 3),
        (&[1, 1, 1], 4, 2),
        (&[1, 1, 1], 4, 0),
        (&[1, 1, 1], 5, 0),
        (&[1, 1, 1, 1], 4, 0),
    ];
    let (own, degree, cover) = kinds[rng.usize(..kinds.len())];
    let mut weights = Weights::ONES;
    weights.0[..own.len()].copy_from_slice(own);
    let density = if cover == 0 { 0.2 } else { 0.2 + rng.f64() };
    let mut terms = Vec::new();
    for mut exponents in Monomials::all(own.len(), degree).filter(|u| u.iter().zip(weights.0).all(|(e, w)| e % w == 0))
    {
        let is_vertex = cover > 0 && exponents.contains(&(degree as i16));
        exponents[GENERATOR] = rng.i16(0..field.degree() as i16);
        terms.extend(
            (is_vertex || rng.f64() < density).then(|| Term { exponents, coefficient: rng.i64(1..field.p as i64) }),
        );
    }
    terms.sort_by(|s, t| t.cmp(s));
    if terms.len() < own.len() || cover > 1 && (cover as u64).is_multiple_of(field.p) {
        None
    } else if cover == 0 {
        let laurent = Laurent::new(coefficients(&terms).collect(), meter).unwrap()?;
        (laurent.polytope.dimension > 1).then(|| laurent.presentation(field.p, meter).unwrap())?
    } else {
        Presentation::of_orthant(OwnedCone::orthant(terms, own.len(), weights, cover, field.p)?, field.p, meter)
            .unwrap()
    }
}

/// A random complete intersection: the coordinates of each factor, and the degrees of each equation in them.
fn random_intersection(rng: &mut fastrand::Rng, field: BaseField<'_>, meter: &Meter<'_>) -> Option<Presentation> {
    let kinds: [(&[usize], &[&[usize]]); 6] = [
        (&[4], &[&[2], &[2]]),
        (&[2, 2], &[&[2, 2]]),
        (&[2, 2], &[&[2, 3]]),
        (&[2, 2], &[&[3, 3]]),
        (&[2, 3], &[&[1, 2]]),
        (&[2, 2, 2], &[&[1, 1, 1], &[1, 1, 1]]),
    ];
    let (sizes, degrees) = kinds[rng.usize(..kinds.len())];
    let variables = sizes.iter().sum();
    let factors: Vec<u16> =
        (0..sizes.len()).map(|i| ((1 << sizes[i]) - 1) << sizes[..i].iter().sum::<usize>()).collect();
    let equation = |degrees: &&[usize]| {
        let has_degrees = |u: &Exponents| {
            factors.iter().zip(*degrees).all(|(&factor, &d)| members(factor).map(|i| u[i]).sum::<i16>() == d as i16)
        };
        let mut terms = Vec::new();
        for mut exponents in Monomials::all(variables, degrees.iter().sum()).filter(has_degrees) {
            exponents[GENERATOR] = rng.i16(0..field.degree() as i16);
            terms.extend(
                (terms.is_empty() || rng.f64() < 0.7)
                    .then(|| Term { exponents, coefficient: rng.i64(1..field.p as i64) }),
            );
        }
        terms.sort_by(|s, t| t.cmp(s));
        terms
    };
    let variety =
        &Variety { space: Space { variables, nonzero: 0 }, equations: degrees.iter().map(equation).collect() };
    Intersection { variety, factors: &factors }.presentation(field.p, meter).unwrap()
}

/// Asserts that the digits that are claimed with fewer terms are right, and counts the coefficients whose next digit is not.
fn sharp_digits(p: u64, fewer: &[(Int, u32)], more: &[(Int, u32)], terms: &[Term]) -> usize {
    let is_sharp = |&(&(x, own), &(y, _)): &(&(Int, u32), &(Int, u32))| {
        let agree = |digits: u32| (x - y).div_rem(Int::from(p as i64).pow(digits as usize)).1 == Int::ZERO;
        assert!(agree(own), "{own} digits at p = {p} on {terms:?}");
        !agree(own + 1)
    };
    fewer.iter().zip(more).filter(is_sharp).count()
}

type RandomPresentation = fn(&mut fastrand::Rng, BaseField<'_>, &Meter<'_>) -> Option<Presentation>;

fn check_digits(random: RandomPresentation, cases: usize) {
    let fields: [(u64, &[i64]); 8] =
        [(2, &[0]), (2, &[0]), (3, &[0]), (3, &[0]), (5, &[0]), (7, &[0]), (2, &[1, 1]), (3, &[1, 0])];
    let mut rng = fastrand::Rng::with_seed(21);
    let options = Options::default();
    let mut blocks = [0; 8];
    let mut sharp = 0;
    let mut short = 0;
    let mut compare = |account: &Account<'_>| {
        let (p, modulus) = fields[rng.usize(..fields.len())];
        let meter = &Meter::new(account, f64::INFINITY, f64::INFINITY);
        let field = BaseField { p, modulus };
        let Some(presentation) = random(&mut rng, field, meter).filter(|presentation| !presentation.blocks.is_empty())
        else {
            return Ok(());
        };
        // At p = 2 a surface needs so many terms that it would take most of the time of this test.
        if p == 2 && presentation.cone.levels.variables > 3
            || !is_smooth(&presentation.cone.cone(), field, &options, meter)?
        {
            return Ok(());
        }
        let index = rng.usize(..presentation.blocks.len());
        let block = presentation.block(index);
        let problem = CountingProblem { cohomology: Some(&block), ..CountingProblem::over(field, Engines::default()) };
        let count = presentation.blocks[index].dimension();
        let digits = rng.u32(1..=3);
        let twist = (block.cone.twist() * field.degree()) as u32;
        let fewer = claimed(&CartierFormula, &problem, count, digits + twist, [0.0, 1e9][rng.usize(..2)]);
        let more = claimed(&CartierFormula, &problem, count, digits + twist + 2, 1e9);
        short += usize::from(fewer[0].1 < digits);
        sharp += sharp_digits(p, &fewer, &more, &presentation.cone.terms);
        blocks[p as usize] += 1;
        Ok(())
    };
    (0..cases).for_each(|_| Account::open(&options, &mut (), &mut compare).unwrap());
    assert!(
        [2, 3, 5, 7].iter().all(|&p| 27 * blocks[p] > cases) && 8 * sharp > cases,
        "{blocks:?} blocks, and {sharp} digits that were not claimed"
    );
    // The last elimination may lose more than was planned, which only costs another attempt.
    assert!(20 * short < blocks.iter().sum(), "{short} blocks have fewer digits than were planned");
}

#[test]
fn more_terms_never_change_a_claimed_digit() {
    check_digits(random_presentation, 400);
}

#[test]
fn more_terms_never_change_a_digit_on_a_cayley_cone() {
    check_digits(random_intersection, 100);
}

#[test]
fn one_more_level_never_changes_a_digit_of_the_graded_formula_on_a_cone() {
    let fields: [(u64, &[i64]); 4] = [(5, &[0]), (7, &[0]), (13, &[0]), (5, &[2, 0])];
    let mut rng = fastrand::Rng::with_seed(23);
    let mut sharp = 0;
    let mut compare = |account: &Account<'_>| {
        let (p, modulus) = fields[rng.usize(..fields.len())];
        let field = BaseField { p, modulus };
        let presentation = random_presentation(&mut rng, field, &Meter::new(account, f64::INFINITY, f64::INFINITY));
        // The polynomial may be degenerate.
        let Some(Presentation { cone, .. }) = presentation.filter(|found| found.cone.kind == ConeKind::Toric) else {
            return Ok(());
        };
        let split = SplitCone { cone: cone.cone(), cosets: &cone.cosets(usize::MAX).unwrap() };
        let problem = CountingProblem { split_cone: Some(&split), ..CountingProblem::over(field, Engines::default()) };
        let levels = rng.u32(1..=3);
        let [fewer, more] = [levels, levels + 1].map(|levels| claimed(&GradedConeFormula, &problem, 6, levels, 1e9));
        sharp += sharp_digits(p, &fewer, &more, &cone.terms);
        Ok(())
    };
    (0..300).for_each(|_| Account::open(&Options::default(), &mut (), &mut compare).unwrap());
    assert!(sharp > 30, "{sharp} digits that were not claimed");
}
