//! Morita's p-adic gamma function at all the fractions n/(p − 1), in time linear in p.
//!
//! With k = p − 1 − n and t = k/(1 − p), that fraction is k + 1 + p·t. So its value is (−1)^(k+1)·Γ(p·t)·Π_(j ≤ k) (j + p·t).
//! Modulo p^λ both factors are polynomials in t of degree below λ, and their product is carried from each k to the next.

use arithzeta_base::arith::ring::Ring;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::run::Run;
use bytemuck::Zeroable;

/// The most digits. A prime must be more than twice its digits, and three more, for Γ(p·t) to be such a polynomial.
pub(super) const MOST_DIGITS: usize = 12;
/// The values between two reports of progress.
pub(super) const VALUES_IN_REPORT: usize = 1 << 18;

/// A polynomial in t, with the constant first.
type Series<R> = [<R as Ring>::Elem; MOST_DIGITS];

/// Multiplies a polynomial by a + b·t, and drops the highest term.
#[inline(always)]
fn multiply<R: Ring>(ring: R, f: &mut [R::Elem], a: R::Elem, b: R::Elem) {
    for i in (1..f.len()).rev() {
        f[i] = ring.finish(ring.mul_add(ring.mul_add(Zeroable::zeroed(), f[i], a), f[i - 1], b));
    }
    f[0] = ring.mul(f[0], a);
}

#[inline(always)]
fn value<R: Ring>(ring: R, f: &[R::Elem], t: R::Elem) -> R::Elem {
    f[..f.len() - 1].iter().rfold(f[f.len() - 1], |high, &c| ring.add(ring.mul(high, t), c))
}

/// Γ(p·t), from its values at the first natural numbers t.
///
/// The next of those is the last times −Π (j·(p − j) + p²·t·(t + 1)), over the j below p/2.
#[inline(never)]
fn at_multiples_of_p<R: Ring>(ring: R, digits: usize, run: &mut Run<'_>) -> Result<Series<R>> {
    let p = ring.p();
    let square = ring.mul(ring.natural(p), ring.natural(p));
    // Two products are built up side by side, since each waits for itself.
    let mut halves = [Series::<R>::zeroed(); 2];
    let length = digits.div_ceil(2);
    halves.iter_mut().for_each(|half| half[0] = ring.one());
    for j in 1..=p / 2 {
        multiply(ring, &mut halves[j as usize % 2][..length], ring.natural(j * (p - j)), square);
        if (j as usize).is_multiple_of(VALUES_IN_REPORT) {
            run.progress(0.0)?;
        }
    }
    let mut differences = Series::<R>::zeroed();
    differences[0] = ring.one();
    for t in 1..digits {
        let [first, second] = halves.map(|half| value(ring, &half[..length], ring.natural((t * (t - 1)) as u64)));
        differences[t] = ring.neg(ring.mul(differences[t - 1], ring.mul(first, second)));
    }
    // Newton's interpolation.
    for order in 1..digits {
        let inverse = ring.invert(ring.natural(order as u64))?;
        (order..digits)
            .rev()
            .for_each(|t| differences[t] = ring.mul(ring.sub(differences[t], differences[t - 1]), inverse));
    }
    let mut series = Series::<R>::zeroed();
    for t in (0..digits).rev() {
        multiply(ring, &mut series[..digits], ring.integer(-(t as i64)), ring.one());
        series[0] = ring.add(series[0], differences[t]);
    }
    Ok(series)
}

/// Writes Γ(n/(p − 1)) for each n below p − 1. Each value takes the planned time `seconds`.
#[inline(never)]
pub(super) fn write_table<R: Ring>(
    ring: R,
    digits: usize,
    table: &mut [R::Elem],
    seconds: f64,
    run: &mut Run<'_>,
) -> Result<()> {
    let p = ring.natural(ring.p());
    let mut series = at_multiples_of_p(ring, digits, run)?.map(|c| ring.neg(c));
    let one = ring.one();
    let step = ring.invert(ring.sub(one, p))?;
    let slope = ring.neg(p);
    let mut factor = ring.zero();
    let mut t = ring.zero();
    for values in table.rchunks_mut(VALUES_IN_REPORT) {
        let mut write = |series: &mut [R::Elem]| {
            for entry in values.iter_mut().rev() {
                factor = ring.sub(factor, one);
                t = ring.add(t, step);
                multiply(ring, series, factor, slope);
                *entry = value(ring, series, t);
            }
        };
        // With a constant length the polynomial stays in registers.
        match digits {
            2 if R::LIMBS == 1 => write(&mut series[..2]),
            3 if R::LIMBS == 1 => write(&mut series[..3]),
            _ => write(&mut series[..digits]),
        }
        run.progress(seconds * values.len() as f64)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_base::arith::ring::single::Single;
    use arithzeta_base::runtime::options::Options;
    use arithzeta_base::runtime::workspace::Workspace;

    /// The function is continuous, so its value is that at a natural number which is congruent to the fraction.
    #[test]
    fn the_values_are_those_of_the_definition_at_the_least_primes() {
        for (p, digits) in [(7, 1), (11, 2), (11, 3), (13, 4), (17, 5), (101, 3)] {
            let ring = Single::new(p, digits);
            let mut table = alloc::vec![0; p as usize - 1];
            let options = Options::default();
            let mut monitor = ();
            let run = &mut Run::new(&options, &mut monitor, &Workspace::new(&mut []));
            write_table(ring, digits as usize, &mut table, 0.0, run).unwrap();
            let mut by_definition = alloc::vec![1];
            for j in 0..p.pow(digits) {
                by_definition.push(ring.neg(ring.mul(by_definition[j as usize], if j % p == 0 { 1 } else { j })));
            }
            let fraction = |n: u64| ring.mul(n, ring.invert(p - 1).unwrap());
            assert!((0..p - 1).all(|n| table[n as usize] == by_definition[fraction(n) as usize]), "{p}^{digits}");
        }
    }
}
