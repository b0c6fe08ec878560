//! The Cartier formula: Frobenius on cohomology itself, from the same windows as the trace formulas.
//!
//! - **Computes** the first coefficients of det(1 − T·ψ) on a block of the primitive or pure cohomology. The matrix has
//!   the size of that block. [`series`] states its entries.
//! - **Needs** a hypersurface that is smooth, quasi-smooth in a weighted projective space, or nondegenerate in a torus,
//!   or a cyclic cover with such a branch locus, or a smooth complete intersection. Every p will do.
//! - **Precision.** If the matrix is right modulo p^N, coefficient i is right to N digits and the valuations of the i −
//!   1 smallest elementary divisors. N is planned from the Hodge numbers, and the digits are claimed from the divisors
//!   that are found.
//! - **Source.** It is not in Harvey's paper. docs/cartier.md has the proofs.
//!
//! A block is a sum of [`orbit`]s of eigenspaces, and ψ is a [`map`] from each eigenspace to the next. The low levels of the
//! target give a [`base`] for its cohomology. The [`series`] writes each image on high levels, and the [`descent`] brings it
//! down to that base by [`identities`]. The same maps give the [`matrix`] of Frobenius on a basis of differential forms.

mod base;
mod base_size;
#[cfg(feature = "alloc")]
mod classes;
mod descent;
pub mod digits;
#[cfg(feature = "alloc")]
mod form_choice;
pub mod graded_cone;
pub mod holomorphic;
mod identities;
mod layout;
mod levels;
mod map;
mod map_cost;
mod map_run;
#[cfg(feature = "alloc")]
pub mod matrix;
mod orbit;
pub mod precision;
mod row_groups;
mod row_sums;
mod series;

use crate::formula::interface::{CountingProblem, Demand, Formula, FoundValues, Precision, Values};
use crate::formula::operator::SemilinearWriter;
use arithzeta_base::arith::int::Int;
use arithzeta_base::arith::residues::{Residue, ResidueRing};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::vectors::Vectors;
use arithzeta_base::geometry::cones::eigenspace::CohomologyBlock;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Result, ensure};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, room_for};
use map::MapSetting;
use orbit::Orbit;
use precision::MatrixPrecision;

pub struct CartierFormula;

/// The formula for one block, to some precision.
struct Cartier<'a> {
    block: &'a CohomologyBlock<'a>,
    setting: MapSetting<'a>,
    /// The last coefficient that is wanted, and the digits and the width that the determinant is taken in.
    count: usize,
    wide_digits: u32,
    wide: Width,
}

impl Formula for CartierFormula {
    fn name(&self) -> Option<TraceFormula> {
        Some(TraceFormula::Cartier)
    }

    fn values(&self) -> Values {
        Values::Coefficients
    }

    fn precision(
        &self,
        problem: &CountingProblem<'_>,
        demand: &Demand<'_>,
        effort: u32,
        _: &Options,
    ) -> Option<Result<Precision>> {
        let block = problem.cohomology?;
        let field = problem.field;
        let twist_digits = (block.cone.twist() * field.degree()) as u32;
        let Some(factor) = demand.pure_factor else {
            // Only the trace is wanted.
            let digits = demand.ranges.range(1).digits(field.p);
            let digits = digits.map(|least| least.max(1) + twist_digits + effort);
            return (demand.needed == 1).then(|| digits.map(|digits| Precision { count: 1, digits, levels: 0 }));
        };
        Some(digits::least(block, field, &factor, demand.tests_roots).map(|least| {
            let least = least.min(demand.most_digits.max(1).saturating_add(twist_digits));
            let digits = least + effort;
            let planned = digits::planned(block, field.degree(), digits);
            // The later coefficients fix the sign of the functional equation, and check the rest.
            let wanted = if factor.weight % 2 == 1 { factor.degree.min(factor.free() + 1) } else { factor.degree };
            let is_held =
                |&count: &usize| Width::of(field.p, planned.coefficient_digits(field.degree() * count)).is_ok();
            Precision { count: (factor.free()..=wanted).rfind(is_held).unwrap_or(wanted), digits, levels: 0 }
        }))
    }

    fn cost(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        options: &Options,
        budget: Real,
    ) -> Result<Cost> {
        Cartier::of(problem, precision)?.cost(options, budget)
    }

    fn evaluate(
        &self,
        problem: &CountingProblem<'_>,
        precision: Precision,
        found: FoundValues<'_>,
        run: &mut Run<'_>,
        workspace: Workspace<'_>,
    ) -> Result<()> {
        Cartier::of(problem, precision)?.coefficients(found, run, workspace)
    }
}

impl<'a> Cartier<'a> {
    fn of(problem: &CountingProblem<'a>, Precision { count, digits: wanted, .. }: Precision) -> Result<Self> {
        let block = problem.cohomology.ok_or(&Error::Internal("the Cartier formula has no cohomology to work on"))?;
        let field = problem.field;
        let setting = MapSetting::of(block, field, problem.engines, wanted)?;
        let wide_digits = digits::planned(block, field.degree(), wanted).coefficient_digits(field.degree() * count);
        Ok(Self { block, setting, count, wide_digits, wide: Width::of(field.p, wide_digits)? })
    }

    /// The last coefficient of the determinant over Z_p. That is a series in T^a, as far as it is right.
    fn terms(&self) -> usize {
        self.count * self.setting.field.degree()
    }

    fn orbits(&self) -> impl Iterator<Item = Orbit<'a>> {
        let Self { setting, wide_digits, wide, .. } = *self;
        let orbit = move |eigenspaces| Orbit { setting, eigenspaces, terms: self.terms(), wide_digits, wide };
        self.block.eigenspaces.chunks(self.block.orbit).map(orbit)
    }

    fn cost(&self, options: &Options, budget: Real) -> Result<Cost> {
        let costs = self.setting.costs();
        let length = (self.terms() + 1) as Real;
        let arithmetic = costs.entries(1.0)
            + Relations::bytes(self.setting.cone, costs)
            + SemilinearWriter::bytes(costs.a, costs.width);
        let held =
            arithmetic + Orbit::result_bytes(self.terms(), self.wide) + room_for(self.wide.bytes(), 2.0 * length);
        Cost::holding(held, budget, |budget| {
            let product = Cost::of(0.0, 0.5 * length * length * self.wide.product_seconds());
            let conjugates = Cost::of(0.0, SemilinearWriter::seconds(costs.a, self.setting.digits, costs.width));
            let mut total = conjugates;
            for orbit in self.orbits() {
                total = total.then(orbit.cost(options, budget)?).then(product);
            }
            Ok(total)
        })
    }

    /// Writes the coefficients 1..=count, each with the digits to which it is proved.
    fn coefficients(&self, found: FoundValues<'_>, run: &mut Run<'_>, mut workspace: Workspace<'_>) -> Result<()> {
        let MapSetting { cone, field, digits, width, .. } = self.setting;
        let length = self.terms() + 1;
        let ring = &ResidueRing::new(width, field.p, digits);
        let wide = &ResidueRing::new(self.wide, field.p, self.wide_digits);
        let vectors = &Vectors::new(ring, field, run.options.kernel, &mut workspace)?;
        let relations = &Relations::new(cone, vectors, &mut workspace)?;
        let writer = SemilinearWriter::new(ring, field, &mut workspace)?;
        let result = workspace.take::<u64>(Orbit::result_bytes(self.terms(), self.wide) as usize / 8)?;
        let (product, earlier) = wide.split(wide.take(2 * length, &mut workspace)?, length);
        let mut precision = MatrixPrecision::OF_NOTHING;
        wide.set(product, 0, wide.one());
        // det(1 − T·M) is the product of those of the orbits.
        for orbit in self.orbits() {
            orbit.write(relations, writer.conjugates(), wide, result, run, workspace.scope())?;
            let (own, series) = Orbit::open_result(result);
            precision = precision.with(own);
            earlier.copy_from(product);
            for k in (1..length).filter(|&k| wide.get(series, k) != Residue::ZERO) {
                wide.add_multiple(wide.slice_mut(product, k..), wide.get(series, k), earlier);
            }
        }
        // Over Z_p the determinant is P(T^a), so coefficient i of P is its coefficient i·a.
        for (i, value) in (1..).zip(&mut *found.values) {
            *value = wide.lift(wide.get(product, i * field.degree()));
        }
        for (i, digits) in (1..).zip(found.digits.iter_mut()) {
            *digits = digits::of_coefficient(self.block, field.degree(), i, &|j| {
                precision.coefficient_digits(j).min(self.wide_digits)
            });
        }
        self.remove_ambient_part(found)
    }

    /// Divides the determinant by the factors of the Tate classes, and its roots by the twist. The digits are those of the
    /// result already.
    fn remove_ambient_part(&self, found: FoundValues<'_>) -> Result<()> {
        let MapSetting { cone, field, .. } = self.setting;
        let p = Int::from(field.p as i64);
        let modulus = p.pow(self.wide_digits as usize);
        for _ in 0..self.block.tate_classes() {
            let root = field.order().pow(cone.variables() / 2);
            let mut earlier = Int::ONE;
            for value in found.values.iter_mut() {
                *value = (*value + root * earlier).checked()?.div_rem(modulus).1;
                earlier = *value;
            }
        }
        if cone.twist() > 0 {
            for (i, (value, digits)) in (1..).zip(found.values.iter_mut().zip(found.digits)) {
                let (quotient, rest) = value.div_rem(field.order().pow(cone.twist() * i).least(modulus));
                ensure!(rest == Int::ZERO || *digits == 0, "the twist does not divide a coefficient")?;
                *value = quotient;
            }
        }
        Ok(())
    }
}
