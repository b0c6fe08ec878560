//! Trace formulas: from windows of powers of F to point counts modulo p^λ.
//!
//! Every formula works face by face. Its operator is block triangular, with one block for the interior points of each
//! face σ of the simplex, and a block depends only on F restricted to its face.

pub(crate) mod charpoly;
pub(crate) mod cover;
pub(crate) mod enumerate;
pub(crate) mod graded;
pub(crate) mod harvey;
pub(crate) mod operator;

use crate::arith::field::base::BaseField;
use crate::arith::int::Int;
use crate::arith::ring::{Ring, Width, with_ring};
use crate::engine::{Level, lost_digits};
use crate::geometry::space::Space;
use crate::poly::form::{Face, Form};
use crate::runtime::cost::Cost;
use crate::runtime::fault::Result;
use crate::runtime::options::Options;
use crate::runtime::real::Real;
use crate::runtime::run::Run;
use crate::runtime::workspace::{Workspace, room_for};
use harvey::Precision;

/// Something for each level of one request.
type PerLevel<T> = heapless::Vec<T, { if crate::FULL { 48 } else { 6 } }>;
type Levels = PerLevel<Level>;
const TOO_MANY_LEVELS: crate::runtime::fault::Fault =
    &crate::Error::Unsupported("this job needs more levels than the trace formula holds");

/// The faces of the simplex on which a form is not zero. The others contribute nothing.
fn faces(form: Form<'_>) -> impl Iterator<Item = Face<'_>> {
    (1..=form.whole().mask).map(move |mask| Face { form, mask }).filter(|face| face.monomials().next().is_some())
}

/// A set whose points one trace formula counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    /// Of positive degree, or zero.
    pub(crate) form: Form<'a>,
    pub(crate) space: Space,
    /// `None` for the zeros of F. `Some(m)` for the solutions of y^m = F, where m is prime to p and divides the degree.
    pub(crate) cover: Option<usize>,
    /// How many times it counts.
    pub(crate) multiplicity: i64,
}

/// What a piece needs from one face: T_σ(r) for r = 1..=count.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    field: BaseField<'a>,
    face: Face<'a>,
    precision: Precision,
    /// The digits that T_σ(r) can do without, over r: the face's weight has a factor Q^j.
    discount: u32,
}

impl Task<'_> {
    fn digits(&self, r: usize) -> u32 {
        self.precision.digits(r).saturating_sub(self.discount.saturating_mul(r as u32))
    }

    /// The last r that needs any digits.
    fn count(&self) -> usize {
        (1..=self.precision.count).rfind(|&r| self.digits(r) > 0).unwrap_or(0)
    }

    fn most_digits(&self) -> u32 {
        (1..=self.precision.count).map(|r| self.digits(r)).max().unwrap_or(0)
    }
}

impl<'a> Piece<'a> {
    fn tasks(&self, field: BaseField<'a>, precision: Precision) -> impl Iterator<Item = Task<'a>> {
        let discount = move |face: &Face<'_>| (field.degree() * self.space.stratum_exponents(face.mask).1) as u32;
        faces(self.form)
            .map(move |face| Task { field, face, precision, discount: discount(&face) })
            .filter(|task| task.count() > 0)
    }

    /// The ring that holds every residue on the way.
    #[inline(never)]
    fn width(&self, field: BaseField<'a>, precision: Precision) -> Result<Width> {
        let working = self.tasks(field, precision).map(|task| {
            let levels = if self.cover.is_some() { task.most_digits() as usize } else { harvey::last_level(&task) };
            let highest = (field.p.saturating_mul(levels as u64) - 1, levels * self.form.degree());
            task.most_digits() + lost_digits(field, task.face.variables(), highest)
        });
        Width::of(field.p, working.fold(precision.most_digits(), u32::max))
    }

    /// The cost of [`Self::add_residues`].
    pub(crate) fn cost(
        &self,
        field: BaseField<'a>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        let width = self.width(field, precision)?;
        Cost::holding(room_for(width.bytes(), 2.0 * precision.count as Real), budget, |budget| {
            self.tasks(field, precision).try_fold(Cost::FREE, |cost, task| {
                Ok(cost.then(match self.cover {
                    None => harvey::cost(&task, width, options, budget)?,
                    Some(m) => cover::cost(&task, m, width, options, budget)?,
                }))
            })
        })
    }

    /// Adds to `counts[r − 1]` a number congruent to this piece's share of N_r modulo p^`precision.digits(r)`.
    pub(crate) fn add_residues(
        &self,
        field: BaseField<'a>,
        precision: Precision,
        counts: &mut [Int],
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        with_ring!(self.width(field, precision)?, R => self.add_in::<R>(field, precision, counts, run, workspace))
    }

    /// N_r = #space + Σ_σ (the points of the space that are nonzero on σ) · T_σ(r).
    fn add_in<R: Ring>(
        &self,
        field: BaseField<'a>,
        precision: Precision,
        counts: &mut [Int],
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let ring = R::new(field.p, precision.most_digits());
        let q = ring.pow(ring.natural(field.p), field.degree() as u64);
        let (totals, terms) = workspace.take::<R::Elem>(2 * precision.count)?.split_at_mut(precision.count);
        for task in self.tasks(field, precision) {
            let terms = &mut terms[..task.count()];
            terms.fill(ring.zero());
            match self.cover {
                None => harvey::face_terms::<R>(&task, terms, run, workspace.scope())?,
                Some(m) => cover::face_terms::<R>(&task, m, terms, run, workspace.scope())?,
            }
            add_weighted(&ring, q, self.space.stratum_exponents(task.face.mask), terms, totals);
        }
        for (r, (count, &total)) in (1..).zip(counts.iter_mut().zip(&*totals)) {
            // A power of q that vanishes modulo p^λ stands in for all the higher ones.
            let order = Int::from(field.p as i64).pow((field.degree() * r).min(precision.most_digits() as usize));
            *count = *count + Int::from(self.multiplicity) * (self.space.points(order) + Int::lift::<R>(total));
        }
        Ok(())
    }
}

/// Adds (Q − 1)^i·Q^j times the r-th term to the r-th total, where Q = q^r.
fn add_weighted<R: Ring>(ring: &R, q: R::Elem, (i, j): (usize, usize), terms: &[R::Elem], totals: &mut [R::Elem]) {
    let mut order = ring.one();
    for (total, &term) in totals.iter_mut().zip(terms) {
        order = ring.mul(order, q);
        let weight = ring.mul(ring.pow(ring.sub(order, ring.one()), i as u64), ring.pow(order, j as u64));
        *total = ring.add(*total, ring.mul(weight, term));
    }
}
