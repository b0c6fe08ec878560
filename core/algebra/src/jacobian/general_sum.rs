//! Cantor's law in its general case, for genus 2 and 3. Every length here is a constant, so the compiler spells the
//! loops out. That measured four times as fast as the law for all cases.

use super::polynomials::Polynomials;
use arithzeta_base::arith::field::QuickField;

/// Room for any polynomial on the way.
const LENGTH: usize = 11;
type Fixed<F> = [<F as arithzeta_base::arith::field::Field>::Elem; LENGTH];

#[inline(always)]
fn fixed<F: QuickField>(field: &F, length: usize, coefficient: impl Fn(usize) -> F::Elem) -> Fixed<F> {
    let mut f = [field.zero(); LENGTH];
    macro_rules! spell_out {
        ($($k:literal)+) => { $(if $k < length { f[$k] = coefficient($k); })+ };
    }
    spell_out!(0 1 2 3 4 5 6 7 8 9 10);
    f
}

#[inline(always)]
fn fixed_product<F: QuickField>(field: &F, f: &[F::Elem], g: &[F::Elem]) -> Fixed<F> {
    fixed(
        field,
        f.len() + g.len() - 1,
        #[inline(always)]
        |k| field.product_at(f, g, k),
    )
}

/// The quotient by a monic polynomial. Only the leading coefficients of f are read.
#[inline(always)]
fn fixed_quotient<F: QuickField>(field: &F, f: &[F::Elem], monic: &[F::Elem]) -> Fixed<F> {
    let degree = monic.len() - 1;
    let mut quotient = [field.zero(); LENGTH];
    let length = f.len() - degree;
    macro_rules! spell_out {
        ($($k:literal)+) => { $(if $k < length {
            let known = field.dot(quotient[$k + 1..length].iter().copied().zip(monic[..degree].iter().rev().copied()));
            quotient[$k] = field.sub(&f[$k + degree], &known);
        })+ };
    }
    spell_out!(5 4 3 2 1 0);
    quotient
}

#[inline(always)]
fn fixed_remainder<F: QuickField>(field: &F, f: &[F::Elem], monic: &[F::Elem]) -> Fixed<F> {
    let quotient = &fixed_quotient(field, f, monic)[..f.len() + 1 - monic.len()];
    fixed(
        field,
        monic.len() - 1,
        #[inline(always)]
        |k| field.sub(&f[k], &field.product_at(quotient, monic, k)),
    )
}

/// (f − v²)/u, for a difference with at most `length` coefficients.
#[inline(always)]
fn residual<F: QuickField>(field: &F, f: &Fixed<F>, length: usize, u: &[F::Elem], v: &[F::Elem]) -> Fixed<F> {
    let difference = fixed(
        field,
        length,
        #[inline(always)]
        |k| if k < 2 * v.len() - 1 { field.sub(&f[k], &field.product_at(v, v, k)) } else { f[k] },
    );
    fixed_quotient(field, &difference[..length], u)
}

#[inline(always)]
fn padded<F: QuickField>(field: &F, f: &[F::Elem], length: usize) -> Fixed<F> {
    fixed(
        field,
        length,
        #[inline(always)]
        |k| f.get(k).copied().unwrap_or(field.zero()),
    )
}

/// x·b modulo the monic polynomial with these lower coefficients.
#[inline(always)]
fn times_x<F: QuickField>(field: &F, b: &Fixed<F>, lower: &[F::Elem]) -> Fixed<F> {
    let top = &b[lower.len() - 1];
    fixed(
        field,
        lower.len(),
        #[inline(always)]
        |k| field.sub(&if k > 0 { b[k - 1] } else { field.zero() }, &field.mul(top, &lower[k])),
    )
}

/// The divisor (u, −v), where u is a residual of some degree times the unit that makes it monic.
#[inline(always)]
fn reflect<F: QuickField>(field: &F, residual: Fixed<F>, degree: usize, unit: F::Elem, v: &[F::Elem]) -> [Fixed<F>; 2] {
    let u = fixed(
        field,
        degree + 1,
        #[inline(always)]
        |k| if k < degree { field.mul(&residual[k], &unit) } else { field.one() },
    );
    let v = fixed_remainder(field, v, &u[..=degree]);
    [
        u,
        fixed(
            field,
            degree,
            #[inline(always)]
            |k| field.neg(&v[k]),
        ),
    ]
}

/// r/b modulo u, and the resultant r. By Cramer's rule they are minors of the matrix of b.
#[inline(always)]
fn adjugate<F: QuickField, const G: usize>(field: &F, b: &Fixed<F>, u: &Fixed<F>) -> (Fixed<F>, F::Elem) {
    let columns = [*b, times_x(field, b, &u[..G]), times_x(field, &times_x(field, b, &u[..G]), &u[..G])];
    let cofactors = fixed(
        field,
        G,
        #[inline(always)]
        |k| match (G, k) {
            (2, 0) => columns[1][1],
            (2, _) => field.neg(&columns[0][1]),
            _ => {
                let next = &columns[(k + 1) % 3];
                let last = &columns[(k + 2) % 3];
                field.dot([(next[1], last[2]), (field.neg(&next[2]), last[1])].into_iter())
            }
        },
    );
    (cofactors, field.dot((0..G).map(|k| (cofactors[k], columns[k][0]))))
}

/// The sum of two affine divisors (u, v) of degree G on y² = f, if it is another and nothing special happens on the way.
#[inline(never)]
pub(crate) fn sum<F: QuickField, const G: usize>(
    field: &F,
    f: &[F::Elem],
    first: [&[F::Elem]; 2],
    second: [&[F::Elem]; 2],
) -> Option<[Fixed<F>; 2]> {
    let f = &padded(field, f, 2 * G + 3);
    let u = padded(field, first[0], G + 1);
    let v = padded(field, first[1], G);
    let other_u = padded(field, second[0], G + 1);
    let other_v = padded(field, second[1], G);
    // The curve y = v + s·u passes through both, where s is a ratio modulo the second u.
    let [above, below] = if u == other_u && v == other_v {
        [
            fixed_remainder(field, &residual(field, f, 2 * G + 3, &u[..=G], &v[..G])[..G + 3], &u[..=G]),
            fixed(field, G, |k| field.add(&v[k], &v[k])),
        ]
    } else {
        [fixed(field, G, |k| field.sub(&other_v[k], &v[k])), fixed(field, G, |k| field.sub(&u[k], &other_u[k]))]
    };
    let (cofactors, resultant) = adjugate::<F, G>(field, &below, &other_u);
    let s = fixed_remainder(field, &fixed_product(field, &above[..G], &cofactors[..G])[..2 * G - 1], &other_u[..=G]);
    // One inversion gives s, and the inverse of the leading coefficient of the residual, which is `lead` over the
    // resultant squared.
    let squares = [resultant, s[G - 1]].map(|x| field.mul(&x, &x));
    let lead = if G == 2 { field.sub(&squares[0], &squares[1]) } else { field.neg(&squares[1]) };
    let both = field.invert(Some(&field.mul(&resultant, &lead)).filter(|x| !field.is_zero(x))?);
    let scale = field.mul(&both, &lead);
    let unit = field.mul(&field.mul(&both, &resultant), &squares[0]);
    let slope = fixed_product(field, &fixed(field, G, |k| field.mul(&s[k], &scale))[..G], &u[..=G]);
    let v = fixed(field, 2 * G, |k| field.add(&v[k], &slope[k]));
    let u = fixed_product(field, &u[..=G], &other_u[..=G]);

    let [u, v] = reflect(field, residual(field, f, 4 * G - 1, &u[..=2 * G], &v[..2 * G]), 2 * G - 2, unit, &v[..2 * G]);
    if G == 2 {
        return Some([u, v]);
    }
    // In genus 3 that has degree 4, and y = v − u brings it down to 3.
    let v = fixed(field, G + 2, |k| field.sub(&v[k], &u[k]));
    let last = residual(field, f, 2 * G + 2, &u[..G + 2], &v[..G + 2]);
    Some(reflect(field, last, G, field.invert(Some(&last[G]).filter(|x| !field.is_zero(x))?), &v[..G + 2]))
}
