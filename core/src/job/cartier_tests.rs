//! The digits that the Cartier formula claims, against the same formula with more terms.

use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::geometry::cohomology::cone_smoothness::is_smooth;
use arithzeta_algebra::geometry::cohomology::presentation::{OwnedCone, Presentation};
use arithzeta_algebra::geometry::cohomology::toric::Laurent;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::geometry::cones::eigenspace::CohomologyBlock;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::{GENERATOR, Term, coefficients};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::cartier::CartierFormula;
use arithzeta_engines::formula::interface::{CountingProblem, Formula, FoundValues, Precision};
use std::vec::Vec;

/// The coefficients on a block with the digits that are claimed, in a dirty workspace of exactly the planned size.
fn claimed(block: &CohomologyBlock<'_>, field: BaseField<'_>, digits: u32, memory: f64) -> Vec<(Int, u32)> {
    let problem = CountingProblem { cohomology: Some(block), ..CountingProblem::over(field, Engines::default()) };
    let count = block.hodge().iter().sum::<u32>() as usize;
    let options = Options::default();
    let precision = Precision { count, digits, levels: 0 };
    let bytes = CartierFormula.cost(&problem, precision, &options, memory).unwrap().bytes;
    let mut words = std::vec![u64::MAX; bytes as usize / 8];
    let mut values = std::vec![Int::ZERO; count];
    let mut digits = std::vec![0; count];
    let mut monitor = ();
    let workspace = Workspace::new(&mut words);
    let found = FoundValues { values: &mut values, digits: &mut digits };
    CartierFormula
        .evaluate(&problem, precision, found, &mut Run::new(&options, &mut monitor, &workspace), workspace)
        .unwrap();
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

#[test]
fn more_terms_never_change_a_claimed_digit() {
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
        let Some(presentation) =
            random_presentation(&mut rng, field, meter).filter(|presentation| !presentation.blocks.is_empty())
        else {
            return Ok(());
        };
        // At p = 2 a surface needs so many terms that it would take most of the time of this test.
        if p == 2 && presentation.cone.levels.variables > 3
            || !is_smooth(&presentation.cone.cone(), field, &options, meter)?
        {
            return Ok(());
        }
        let block = presentation.block(rng.usize(..presentation.blocks.len()));
        let digits = rng.u32(1..=3);
        let fewer = claimed(&block, field, digits, [0.0, 1e9][rng.usize(..2)]);
        let more = claimed(&block, field, digits + 2, 1e9);
        short += usize::from(fewer[0].1 < digits);
        for (i, ((x, own), (y, _))) in (1..).zip(fewer.into_iter().zip(more)) {
            let agree = |digits: u32| (x - y).div_rem(Int::from(p as i64).pow(digits as usize)).1 == Int::ZERO;
            assert!(agree(own), "coefficient {i} at p = {p} with {digits} digits on {:?}", presentation.cone.terms);
            sharp += usize::from(!agree(own + 1));
        }
        blocks[p as usize] += 1;
        Ok(())
    };
    (0..400).for_each(|_| Account::open(&options, &mut (), &mut compare).unwrap());
    assert!(
        [2, 3, 5, 7].iter().all(|&p| blocks[p] > 15) && sharp > 50,
        "{blocks:?} blocks, and {sharp} digits that were not claimed"
    );
    // The last elimination may lose more than was planned, which only costs another attempt.
    assert!(20 * short < blocks.iter().sum(), "{short} blocks have fewer digits than were planned");
}
