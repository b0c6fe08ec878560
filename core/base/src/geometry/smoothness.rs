//! Whether a projective hypersurface is smooth, as the rank of one matrix over F_p.
//!
//! The partial derivatives, with F itself if p divides d, have no common zero exactly when their multiples span all
//! forms of Macaulay's degree: (n + 1)(d − 2) + 1, or one more with F.

use crate::arch::{Kernel, vectorize};
use crate::arith::field::base::BaseField;
use crate::arith::residues::{Residue, ResidueRing, Residues, with_ring};
use crate::arith::ring::Ring;
use crate::arith::ring::width::Width;
use crate::arith::unramified::Unramified;
use crate::poly::form::Form;
use crate::poly::monomial::{self, Monomials};
use crate::poly::term::Exponents;
use crate::profile::Real;
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::resume::{STAGE_BYTES, remember};
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};
use crate::tuning;

/// A quicker test is not worth a place in the journal.
const SAVED_SECONDS: Real = 1e-2;

/// The number of generators, and the degree in which they must span everything.
fn macaulay(p: u64, form: Form<'_>) -> (usize, i64) {
    let with_form = usize::from((form.degree() as u64).is_multiple_of(p));
    (form.variables + with_form, form.variables as i64 * (form.degree() as i64 - 2) + 1 + with_form as i64)
}

/// The cost of [`is_smooth`].
pub fn cost(field: BaseField<'_>, form: Form<'_>) -> Cost {
    let width = Width::of(field.p, 1).unwrap_or(Width::Bits63);
    let a = field.degree() as Real;
    let size = a * monomial::count(form.variables, macaulay(field.p, form).1);
    let blocks = form.whole().monomials().count() as Real * a * a;
    let bytes = STAGE_BYTES
        + room_for(width.bytes(), blocks)
        + room_for(width.bytes(), size * (size + 1.0) / 2.0)
        + room_for(width.sum_bytes(), size);
    Cost::of(
        bytes,
        size * size * (tuning::matrices::ECHELON_TERMS * size * width.term_seconds() + tuning::matrices::ECHELON_ENTRY),
    )
}

/// Whether the zeros of a nonzero form of positive degree are smooth in projective space.
pub fn is_smooth(field: BaseField<'_>, form: Form<'_>, run: &mut Run<'_>, workspace: Workspace<'_>) -> Result<bool> {
    let key = (run.has_journal() && cost(field, form).seconds > SAVED_SECONDS).then(|| {
        Key::new(StateKind::RankTest)
            .with(field.p)
            .with(form.variables as u64)
            .with_all(field.modulus)
            .with_all(form.terms)
    });
    let finished_key = if run.may_jump() { key } else { None };
    remember::<[u8]>(finished_key, &mut [], run, |_, run| spans(field, form, key, run, workspace))
}

/// Whether the multiples of the generators span all forms of Macaulay's degree.
#[inline(never)]
fn spans(
    field: BaseField<'_>,
    form: Form<'_>,
    key: Option<Key>,
    run: &mut Run<'_>,
    mut workspace: Workspace<'_>,
) -> Result<bool> {
    let ring = &ResidueRing::new(Width::of(field.p, 1)?, field.p, 1);
    let a = field.degree();
    let variables = form.variables;
    let (generators, degree) = macaulay(field.p, form);
    let size = a * monomial::count(variables, degree) as usize;
    let matrices = form.whole().coefficient_matrices(Unramified { ring, modulus: field.modulus }, &mut workspace)?;
    // Row c of the echelon form keeps the entries from column c on, and starts with zero until it is found.
    let mut stage = ring.stage(size * (size + 1) / 2, key, run, &mut workspace)?;
    let row = ring.take_sums(size, &mut workspace)?;
    let pivots = (0..size).map(|c| c * (2 * size + 1 - c) / 2);
    let mut rank = pivots.filter(|&pivot| ring.get(stage.entries(), pivot) != Residue::ZERO).count();
    // About half of the rows that are tried depend on earlier ones.
    let row_seconds = cost(field, form).seconds / (2 * size + 1) as Real;
    for generator in 0..generators {
        let derivative = Some(generator).filter(|&i| i < variables);
        let Ok(spare) = usize::try_from(degree - form.degree() as i64 + i64::from(derivative.is_some())) else {
            continue;
        };
        for monomial in Monomials::all(variables, spare) {
            for coordinate in 0..a {
                if rank == size {
                    break;
                }
                let multiple = Multiple { form, matrices, a, derivative, monomial, coordinate };
                stage.step(run, row_seconds, |echelon, run| {
                    row.fill(0);
                    rank += usize::from(with_ring!(ring, ring => {
                        multiple.write(ring, bytemuck::cast_slice_mut(row));
                        absorb(ring, echelon.typed_mut(), bytemuck::cast_slice_mut(row), run.options.kernel)?
                    }));
                    Ok(())
                })?;
            }
        }
    }
    stage.finish(run);
    Ok(rank == size)
}

/// A partial derivative of the form, or the form itself, times a monomial and g^`coordinate`.
struct Multiple<'a> {
    form: Form<'a>,
    /// The a × a matrices of the coefficients of the form.
    matrices: &'a Residues,
    a: usize,
    derivative: Option<usize>,
    monomial: Exponents,
    coordinate: usize,
}

impl Multiple<'_> {
    /// Adds its coordinates over F_p to a row.
    fn write<R: Ring>(&self, ring: R, row: &mut [R::Sum]) {
        let a = self.a;
        let mut shift = self.monomial;
        if let Some(i) = self.derivative {
            shift[i] -= 1;
        }
        for ((y, _), matrix) in self.form.whole().monomials().zip(self.matrices.typed().chunks_exact(a * a)) {
            let weight = self.derivative.map_or(1, |i| y[i] as u64);
            for j in 0..if weight > 0 { a } else { 0 } {
                let sum = &mut row[monomial::position(self.form.variables, &y, &shift, 0) * a + j];
                *sum = ring.mul_add(*sum, ring.natural(weight), matrix[self.coordinate * a + j]);
            }
        }
    }
}

/// Reduces a row by the echelon form, adds what is left to it, and says whether anything was.
#[inline(never)]
fn absorb<R: Ring>(ring: R, mut echelon: &mut [R::Elem], row: &mut [R::Sum], kernel: Kernel) -> Result<bool> {
    vectorize(
        kernel,
        #[inline(always)]
        || {
            for column in 0..row.len() {
                let lead = ring.finish(row[column]);
                let row = &mut row[column..];
                let pivot;
                (pivot, echelon) = core::mem::take(&mut echelon).split_at_mut(row.len());
                if lead != ring.zero() && pivot[0] == ring.zero() {
                    let inverse = ring.invert(lead)?;
                    pivot.iter_mut().zip(&*row).for_each(|(x, &sum)| *x = ring.mul(inverse, ring.finish(sum)));
                    return Ok(true);
                } else if lead != ring.zero() {
                    row.iter_mut().zip(&*pivot).for_each(|(sum, &x)| *sum = ring.mul_add(*sum, ring.neg(lead), x));
                }
            }
            Ok(false)
        },
    )
}
