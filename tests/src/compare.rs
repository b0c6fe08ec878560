//! Compares zeta functions with enumeration.

use crate::program::options;
use arithzeta_core::{Algorithm, ErrorKind, FiniteField, Options, Prime, Result, Scheme, ZetaFunction};

/// F_p if the modulus is empty, and otherwise the extension that it defines.
pub fn field(p: u64, modulus: &str) -> FiniteField {
    let p = Prime::new(p).unwrap();
    if modulus.is_empty() { p.into() } else { FiniteField::with_modulus(p, modulus).unwrap() }
}

/// An answer, unless it was refused. Any other error fails the test.
pub fn answered<T>(result: Result<T>, case: &str) -> Option<T> {
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Refused, "{case}: {error}")).ok()
}

/// The zeta function, once it has been compared with as many enumerated counts as are cheap, and at least one.
pub fn checked_zeta(scheme: &Scheme, own_options: &Options, case: &str) -> Option<ZetaFunction> {
    let zeta = answered(scheme.zeta(None, own_options, &mut ()), case)?;
    assert!(zeta.proved, "{case}");
    let enumerated =
        |r, seconds| scheme.count(r, &options().algorithm(Some(Algorithm::Enumerate)).time_limit(seconds), &mut ());
    let found =
        (2..=8).rev().find_map(|r| enumerated(r, 0.01).ok()).unwrap_or_else(|| enumerated(1, f64::INFINITY).unwrap());
    assert_eq!(zeta.counts(found.counts.len()), found.counts, "{case}");
    Some(zeta)
}
