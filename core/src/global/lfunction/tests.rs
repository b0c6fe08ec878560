//! The search, when what it is given is at fault.

use super::*;
use crate::parse::reading::Reading;

/// The conductor that the search finds after `spoil` has changed its special primes, and with one trace perhaps corrupted.
fn conductor_after(text: &str, spoil: fn(&mut Vec<SpecialPrime>), corrupted: Option<usize>) -> Outcome<i64> {
    let source = Dirichlet::new(core::slice::from_ref(&text), Reading::default()).unwrap();
    let options = &Options::default().time_limit(3.0);
    let job = |account: &Account<'_>| {
        let (curve, mut special) = source.local_data(&Hints::default(), account)?;
        spoil(&mut special);
        let mut product = EulerProduct::new(&source, curve, &special, &mut ());
        if let Some(index) = corrupted {
            product.extend(100, options, &mut ())?;
            product.corrupt(index);
        }
        Ok(Search::new(&special, product, curve.genus, options)?.run(account)?.conductor.try_into().unwrap())
    };
    Account::open(options, &mut (), |account| Ok(job(account)))?
}

const CURVES: [(&str, i64); 3] = [
    ("y^2 + y = x^3 - 7*x + 6", 5077),
    ("y^2 + (x^3+x^2)*y = -x^5+x^4-x^3+x-2", 847),
    ("y^2 = x^5+x^4-2*x^3-x^2+x", 2560),
];

#[test]
fn one_wrong_trace_is_refused() {
    for (text, conductor) in CURVES {
        assert_eq!(conductor_after(text, |_| (), None), Ok(conductor));
        for index in [0, 4, 14] {
            assert!(conductor_after(text, |_| (), Some(index)).unwrap_err().error.is_refusal(), "{text} {index}");
        }
    }
}

#[test]
fn a_bad_prime_that_is_withheld_is_refused() {
    for (text, _) in CURVES {
        assert!(conductor_after(text, |special| drop(special.pop()), None).unwrap_err().error.is_refusal(), "{text}");
    }
}

/// The choice between two factors of the Klein quartic at 7, of which the second is right.
fn choice_at_seven(false_factor: &[i64]) -> Outcome<Vec<usize>> {
    let source = Dirichlet::new(&["x^3*y + y^3*z + z^3*x"], Reading::default()).unwrap();
    let options = &Options::default().time_limit(1.0);
    let job = |account: &Account<'_>| {
        let (curve, special) = source.local_data(&Hints::default(), account)?;
        let mut search =
            Search::new(&special, EulerProduct::new(&source, curve, &special, &mut ()), curve.genus, options)?;
        let open = [trial::Open { p: 7, candidates: alloc::vec![false_factor.into(), alloc::vec![1]] }];
        match search.judge(search.centre(&117649.into()), &open, account)? {
            search::Verdict::Accepted(survivor, _) => Ok(survivor.choice),
            search::Verdict::Dropped => Ok(Vec::new()),
        }
    };
    Account::open(options, &mut (), |account| Ok(job(account)))?
}

/// The first test has fewer than 7^4 terms, and no series within the time limit has 7^8.
#[test]
fn a_tie_is_resolved_by_more_terms_or_refused() {
    assert_eq!(choice_at_seven(&[1, 0, 0, 0, 49]), Ok(alloc::vec![1]));
    assert!(choice_at_seven(&[1, 0, 0, 0, 0, 0, 0, 0, 2401]).unwrap_err().error.is_refusal());
}
