//! The job of finding the matrix of Frobenius on a basis of differential forms, and the Hasse–Witt matrix.

use super::description::Description;
use super::interface::{AnswerSize, Found, Sought};
use super::trial::{Admitted, JobContext, JobTrial};
use crate::recover::attempt::{Estimate, Route};
use crate::recover::interface::Attempt;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::{vec, vec::Vec};
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::tower::{Element, FieldTower};
use arithzeta_algebra::arithmetic::de_rham::{BasisForm, Model, hasse_witt, modulo};
use arithzeta_algebra::arithmetic::fields::exact::{self, Algebraic, Exact};
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::geometry::cones::eigenspace::{CohomologyBlock, Eigenspace};
use arithzeta_base::poly::form::Form;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::{Exponents, SLOTS, Term};
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::fault::{self, ensure};
use arithzeta_base::runtime::monitor::Phase;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::trace_formula::TraceFormula;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use arithzeta_engines::formula::cartier::holomorphic::HolomorphicMap;
use arithzeta_engines::formula::cartier::matrix::{BlockForms, BlockMatrix, Coordinate, WideTerm, frobenius_exponent};
use arithzeta_engines::formula::interface::{Precision, Values};
use core::cell::Cell;
use dashu_int::IBig;

/// The bytes of one coordinate of an entry, on its way to a line of text: some for its lists, and some for each of its bits.
const COORDINATE_BYTES: f64 = 320.0;
const BYTES_FOR_A_BIT: f64 = 2.0;
/// The time of that way.
const COORDINATE_SECONDS: f64 = 4e-7;
/// The bytes of a form with its text, beside its terms.
const FORM_BYTES: f64 = 1500.0;

/// The matrices, row by row. Each entry has its coordinates on the powers of the generator.
pub(crate) struct FoundMatrices {
    pub(crate) forms: Vec<String>,
    pub(crate) notation: Vec<(String, String)>,
    pub(crate) cohomology: &'static str,
    pub(crate) tate_classes: usize,
    pub(crate) digits: u32,
    /// Each coordinate is an integer times p to a power, and is right modulo p^`digits`.
    pub(crate) frobenius: Vec<(IBig, i64)>,
    /// The number of the first forms that are holomorphic.
    pub(crate) holomorphic: usize,
    pub(crate) hasse_witt: Vec<u64>,
}

/// The matrices of a model.
pub(crate) struct SoughtMatrices {
    model: Model,
    /// The number field that the coefficients of the lift lie in.
    coefficients: exact::Presentation,
    digits: u32,
    /// The lift of the form that the engines take.
    terms: Vec<Term>,
    is_other_lift: bool,
    held_bytes: f64,
    /// The digits that small primes have been found to cost, beside those that the Hodge numbers do.
    further_digits: Cell<u32>,
}

/// The numbers of the forms that lie in one coset.
fn forms_in<'f>(forms: &'f [BasisForm], cone: &'f Cone<'_>, coset: Coset) -> impl Iterator<Item = usize> + 'f {
    (0..forms.len()).filter(move |&i| cone.lattices.exponents.coset_of(&forms[i].terms[0].0) == coset)
}

fn wide_terms(terms: &[(Exponents, Algebraic)], modulus: &IBig) -> Vec<WideTerm> {
    terms.iter().map(|(monomial, c)| WideTerm { monomial: *monomial, coordinates: modulo(c, modulus) }).collect()
}

/// Does a stage in a workspace of its own.
fn run_stage<T>(
    cost: Cost,
    context: JobContext<'_>,
    Admitted { account, role, .. }: Admitted<'_>,
    stage: impl FnOnce(&mut Run<'_>, Workspace<'_>) -> fault::Result<T>,
) -> Result<T> {
    account.charge(cost.seconds);
    let mut words = allocate(cost.bytes as u64)?;
    account.lend(role, |monitor| {
        monitor.phase(Phase::Engine);
        let workspace = Workspace::new(&mut words);
        Ok(stage(&mut Run::new(context.options, monitor, &workspace), workspace)?)
    })
}

impl SoughtMatrices {
    /// With `is_shifted`, the engines take a lift in which each coefficient has the other sign than in that of least size.
    pub(crate) fn new(model: Model, field: &Exact<'_>, p: u64, digits: u32, is_shifted: bool) -> Self {
        let shift = |term: &Term| if is_shifted { term.coefficient.signum() * p as i64 } else { 0 };
        let least = model.presentation.cone.terms.iter();
        let terms: Vec<Term> =
            least.map(|term| Term { coefficient: term.coefficient - shift(term), ..*term }).collect();
        Self {
            coefficients: (*field.presentation).clone(),
            digits,
            is_other_lift: !model.difference(field, p, &terms).0.is_empty(),
            held_bytes: model.bytes(field) + size_of_val(&terms[..]) as f64,
            terms,
            further_digits: Cell::new(model.customary.as_ref().map_or(0, |(_, scale)| 2 * scale)),
            model,
        }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    fn cone(&self) -> Cone<'_> {
        let least = self.model.presentation.cone.cone();
        Cone { form: Form { terms: &self.terms, ..least.form }, ..least }
    }

    /// The blocks with the lift of least size, on which the basis is chosen.
    fn blocks(&self) -> impl Iterator<Item = CohomologyBlock<'_>> {
        (0..self.model.presentation.blocks.len()).map(|index| self.model.presentation.block(index))
    }

    fn eigenspaces(&self) -> impl Iterator<Item = &Eigenspace> {
        self.model.presentation.blocks.iter().flat_map(|block| &block.eigenspaces)
    }

    /// The number of forms.
    pub(crate) fn dimension(&self) -> usize {
        self.eigenspaces().map(Eigenspace::dimension).sum()
    }

    /// The number of the forms of an eigenspace that are holomorphic.
    fn holomorphic(&self, eigenspace: &Eigenspace) -> usize {
        eigenspace.hodge[self.cone().twist()] as usize
    }

    /// The digits of ψ that the next attempt takes.
    fn cartier_digits(&self) -> u32 {
        self.digits + frobenius_exponent(&self.cone()) + self.further_digits.get()
    }

    /// The most terms of a form.
    fn form_terms(&self) -> usize {
        self.model.customary.iter().flat_map(|(forms, _)| forms).map(|form| form.terms.len()).max().unwrap_or(1)
    }

    /// The cost of the answer and of the input of the engines, which are held throughout.
    fn holdings(&self, context: JobContext<'_>) -> Cost {
        let b = self.dimension() as f64;
        let a = context.field.degree() as f64;
        let bits = f64::from(self.cartier_digits()) * log2(context.field.p as f64);
        let entries = b * b + b * self.form_terms() as f64 + self.terms.len() as f64;
        let each = COORDINATE_BYTES + BYTES_FOR_A_BIT * bits;
        Cost::of(b * FORM_BYTES + entries * a * each, entries * a * COORDINATE_SECONDS)
    }

    fn budget(&self, context: JobContext<'_>) -> f64 {
        context.options.memory - self.holdings(context).bytes
    }

    fn block_cost(&self, matrix: &BlockMatrix<'_>, context: JobContext<'_>) -> Result<Cost> {
        Ok(matrix.cost(self.form_terms(), self.is_other_lift, context.options, self.budget(context))?)
    }

    /// The bytes of the windows of a map, and the cost of finding them.
    fn holomorphic_cost(&self, map: &HolomorphicMap<'_>, context: JobContext<'_>) -> Result<(f64, Cost)> {
        let [rows, columns] = map.size();
        let held = (size_of::<u64>() * rows * columns * context.field.degree()
            + 2 * size_of::<Exponents>() * (rows + columns)) as f64;
        let cost =
            if rows * columns == 0 { Cost::FREE } else { map.cost(context.options, self.budget(context) - held)? };
        Ok((held, cost))
    }

    /// The forms, unless there were too few digits to choose them.
    fn basis(
        &self,
        field: &Exact<'_>,
        context: JobContext<'_>,
        admitted: Admitted<'_>,
    ) -> Result<Option<Vec<BasisForm>>> {
        if let Some((forms, _)) = &self.model.customary {
            return Ok(Some(forms.clone()));
        }
        let mut monomials = Vec::with_capacity(self.dimension());
        for block in self.blocks() {
            let matrix = BlockMatrix::new(&block, context.field, self.cartier_digits())?;
            let first = monomials.len();
            monomials.resize(first + block.eigenspaces.iter().map(Eigenspace::dimension).sum::<usize>(), [0; SLOTS]);
            let chosen = &mut monomials[first..];
            if !run_stage(matrix.choice_cost()?, context, admitted, |run, space| matrix.choose(chosen, run, space))? {
                return Ok(None);
            }
        }
        self.model.monomial_basis(field, context.field.p, &monomials).map(Some)
    }

    /// Writes the matrix of Frobenius, and returns the digits to which it is right.
    fn frobenius(
        &self,
        field: &Exact<'_>,
        forms: &[BasisForm],
        entries: &mut [(IBig, i64)],
        (context, admitted): (JobContext<'_>, Admitted<'_>),
    ) -> Result<i64> {
        let cone = &self.cone();
        let a = context.field.degree();
        let difference = self.model.difference(field, context.field.p, &self.terms);
        let mut least = i64::MAX;
        for block in self.blocks() {
            let block = &CohomologyBlock { cone: *cone, ..block };
            let matrix = BlockMatrix::new(block, context.field, self.cartier_digits())?;
            let modulus = &IBig::from(context.field.p).pow(matrix.working_digits() as usize);
            let mut numbers = Vec::new();
            for eigenspace in block.eigenspaces {
                let before = numbers.len();
                numbers.extend(forms_in(forms, cone, eigenspace.coset));
                ensure!(
                    numbers.len() - before == eigenspace.dimension(),
                    "an eigenspace has the wrong number of forms"
                )?;
            }
            let own: Vec<_> = numbers.iter().map(|&i| wide_terms(&forms[i].terms, modulus)).collect();
            let own: Vec<_> = own.iter().map(Vec::as_slice).collect();
            let input = BlockForms { forms: &own, difference: &wide_terms(&difference.0, modulus) };
            let deliver = &mut |Coordinate { row, column, power, value, shift }| {
                entries[(numbers[row] * forms.len() + numbers[column]) * a + power] = (value.to_big(), shift);
            };
            let cost = self.block_cost(&matrix, context)?;
            least =
                least.min(run_stage(cost, context, admitted, |run, space| matrix.write(input, deliver, run, space))?);
        }
        Ok(least)
    }

    /// The Hasse–Witt matrix on the holomorphic forms.
    fn hasse_witt(&self, forms: &[BasisForm], context: JobContext<'_>, admitted: Admitted<'_>) -> Result<Vec<u64>> {
        let cone = &self.cone();
        let a = context.field.degree();
        let mut entries = vec![0; forms.len() * forms.len() * a];
        for eigenspace in self.eigenspaces().filter(|eigenspace| self.holomorphic(eigenspace) > 0) {
            let source = cone.lattices.exponents.multiple(&eigenspace.coset, context.field.p);
            let [rows, columns] =
                [eigenspace.coset, source].map(|coset| forms_in(forms, cone, coset).collect::<Vec<_>>());
            if columns.is_empty() {
                continue;
            }
            let map = HolomorphicMap::new(cone, context.field, eigenspace.coset)?;
            let (held, cost) = self.holomorphic_cost(&map, context)?;
            let all_rows: Vec<_> = map.row_points().collect();
            let all_columns: Vec<_> = map.column_points().collect();
            let mut windows = vec![0; all_rows.len() * all_columns.len() * a];
            run_stage(cost, context, admitted, |run, workspace| map.write(&mut windows, run, workspace))?;
            let monomial = |&i: &usize| forms[i].terms[0].0;
            let places = columns.iter().filter_map(|i| all_columns.iter().position(|u| *u == monomial(i)));
            let image =
                |j: usize| windows.chunks(a).skip(j).step_by(all_columns.len()).map(Element::from_slice).collect();
            let basis: Vec<_> = rows.iter().map(monomial).collect();
            let meter = Meter::new(admitted.account, f64::INFINITY, self.budget(context) - held);
            let field = &FieldTower::new(context.field, meter);
            let images = hasse_witt::in_basis(field, cone, [&all_rows, &basis], places.map(image))?;
            ensure!(images.len() == columns.len(), "a holomorphic form is not a monomial of the lowest level")?;
            for (&column, image) in columns.iter().zip(images) {
                for (&row, entry) in rows.iter().zip(image) {
                    entries[(row * forms.len() + column) * a..][..a].copy_from_slice(&entry);
                }
            }
        }
        Ok(entries)
    }
}

impl Sought for SoughtMatrices {
    fn estimate(&self, &JobTrial { context, .. }: &JobTrial<'_>) -> Result<Estimate> {
        let cone = &self.cone();
        let mut cost = Cost::FREE;
        for block in self.blocks() {
            if self.model.customary.is_none() {
                cost = cost.then(BlockMatrix::new(&block, context.field, self.cartier_digits())?.choice_cost()?);
            }
            let block = &CohomologyBlock { cone: *cone, ..block };
            cost =
                cost.then(self.block_cost(&BlockMatrix::new(block, context.field, self.cartier_digits())?, context)?);
        }
        for eigenspace in self.eigenspaces().filter(|eigenspace| self.holomorphic(eigenspace) > 0) {
            let (held, own) =
                self.holomorphic_cost(&HolomorphicMap::new(cone, context.field, eigenspace.coset)?, context)?;
            cost = cost.then(own.aside().above(held));
        }
        if context.options.recurrence.is_some_and(|named| cost.recurrence() != Some(named)) {
            return Err(Error::from(arithzeta_engines::engine::UNSERVED));
        }
        let holdings = self.holdings(context);
        Ok(Estimate {
            cost: cost.by_formula(Some(TraceFormula::Cartier)).above(holdings.bytes).then(holdings),
            precision: Precision { count: 0, digits: self.digits, levels: 0 },
            values: Values::Coefficients,
            pricing_seconds: 0.0,
            route: Route::default(),
        })
    }

    fn attempt(&self, &JobTrial { context, .. }: &JobTrial<'_>, admitted: Admitted<'_>) -> Result<Attempt<Found>> {
        let with_more = |digits: u32| {
            self.further_digits.set(self.further_digits.get() + digits);
            Ok(Attempt::Undecided { least_counts: 0 })
        };
        let field =
            &Exact::new(&self.coefficients, Meter::new(admitted.account, f64::INFINITY, context.options.memory));
        let Some(forms) = self.basis(field, context, admitted)? else { return with_more(self.cartier_digits()) };
        let mut frobenius = vec![(IBig::ZERO, 0); forms.len() * forms.len() * context.field.degree()];
        let found = self.frobenius(field, &forms, &mut frobenius, (context, admitted))?;
        if found < self.digits.into() {
            return with_more((i64::from(self.digits) - found) as u32);
        }
        let holomorphic = self.eigenspaces().map(|eigenspace| self.holomorphic(eigenspace)).sum();
        Ok(Attempt::Proved(Found::Matrices(Box::new(FoundMatrices {
            hasse_witt: self.hasse_witt(&forms[..holomorphic], context, admitted)?,
            forms: forms.into_iter().map(|form| form.text).collect(),
            notation: self.model.notation(),
            cohomology: self.model.cohomology(),
            tate_classes: self.blocks().map(|block| block.tate_classes()).sum(),
            digits: self.digits,
            frobenius,
            holomorphic,
        }))))
    }

    fn size(&self, _: &Description) -> AnswerSize {
        AnswerSize { degree: 0, factor_degrees: Vec::new(), weight: 0 }
    }

    fn held_bytes(&self) -> usize {
        self.held_bytes as usize
    }
}
