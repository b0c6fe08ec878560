//! The digits that the graded formula claims, against the same formula with one more level.

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::int::Int;
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::monomial::Monomials;
use arithzeta_base::poly::term::{GENERATOR, Term};
use arithzeta_base::poly::weights::Weights;
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::Workspace;
use arithzeta_engines::engine::Engines;
use arithzeta_engines::formula::graded::Graded;

fn series(graded: Graded<'_>) -> Vec<Int> {
    let options = Options::default();
    let mut monitor = ();
    let mut series = vec![Int::ZERO; graded.count];
    let mut words = vec![0; graded.cost(&options, 1e9).unwrap().bytes as usize / 8];
    let workspace = Workspace::new(&mut words);
    graded.series(&mut series, &mut Run::new(&options, &mut monitor, &workspace), workspace).unwrap();
    series
}

#[test]
fn one_more_level_never_changes_a_claimed_digit() {
    let mut rng = fastrand::Rng::with_seed(9);
    let mut sharp = 0;
    let fields: [(u64, &[i64]); 4] = [(5, &[0]), (7, &[0]), (11, &[0]), (7, &[1, 0])];
    for _ in 0..40 {
        let (p, modulus) = fields[rng.usize(..4)];
        let (variables, degree) = [(3, 4), (4, 3), (4, 4), (4, 4), (5, 3), (4, 2)][rng.usize(..6)];
        let density = 0.3 + rng.f64();
        let mut terms = Vec::new();
        for (mut exponents, k) in
            Monomials::all(variables, degree).flat_map(|y| (0..modulus.len()).map(move |k| (y, k)))
        {
            exponents[GENERATOR] = k as i16;
            terms.extend(
                (terms.is_empty() || rng.f64() < density)
                    .then(|| Term { exponents, coefficient: rng.i64(1..p as i64) }),
            );
        }
        terms.sort_by(|s, t| t.cmp(s));
        let field = BaseField { p, modulus };
        let form = Form { terms: &terms, variables };
        let graded =
            |levels| Graded { field, form, weights: &Weights::ONES, engines: Engines::default(), levels, count: 8 };
        let levels = rng.usize(graded(0).least_levels()..=if p > 5 && modulus.len() == 1 { 3 } else { 2 });
        let [fewer, more] = [levels, levels + 1].map(graded);
        for (i, (x, y)) in (1..).zip(series(fewer).into_iter().zip(series(more))) {
            let agree = |digits: u32| (x - y).div_rem(Int::from(p as i64).pow(digits as usize)).1 == Int::ZERO;
            assert!(agree(fewer.digits(i)), "coefficient {i} at p = {p}, with {levels} levels");
            sharp += usize::from(!agree(fewer.digits(i) + 1));
        }
    }
    assert!(sharp > 20, "the comparison saw only {sharp} digits that were not claimed");
}
