//! The closed points of small degree on the affine line over a tiny field, in tables that many curves share.

use alloc::vec::Vec;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::zech::{KeptZech, Log, Zech};
use arithzeta_base::arith::field::{Enumerable, Field};
use arithzeta_base::poly::term::{GENERATOR, Term};
use arithzeta_base::runtime::error::{Error, Result};
use spin::Once;

/// The most elements of a field here. Past that, other formulas are about as quick.
const MOST_ORDER: u64 = 1 << 16;
/// The same for F_q itself, where a search in the group of an elliptic curve is the rival.
const MOST_BASE_ORDER: u64 = 1 << 12;
/// The bytes that the tables of a field take for each of its elements, while they are made.
const ELEMENT_BYTES: f64 = 20.0;
const FIELD_BYTES: f64 = 256.0;

const NO_ROOT: Error = Error::Internal("a small field does not hold its subfield");

/// The extension of F_q of one degree.
#[derive(Debug)]
pub(crate) struct Extension {
    tables: KeptZech,
    /// The images of the elements of F_q that are not zero.
    images: Vec<Log>,
    /// One element from each orbit of Frobenius that generates it over F_q.
    pub(crate) points: Vec<Log>,
    /// In characteristic 2: whether each element that is not zero has the trace 1.
    traces: Vec<bool>,
}

impl Extension {
    /// `base` is F_q, unless this is.
    fn new(p: u64, base: Option<&Self>, base_degree: usize, degree: usize) -> Result<Self> {
        let tables = KeptZech::new(p, base_degree * degree)?;
        let field = &tables.field();
        let q = p.pow(base_degree as u32);
        let elements = || (0..field.order()).map(|index| field.element(index));
        let conjugates = |x: Log, by: u64| core::iter::successors(Some(x), move |x| Some(field.pow(x, by)));
        let is_least = |&x: &Log| conjugates(x, q).take(degree).skip(1).all(|conjugate| conjugate > x);
        let trace = |x: Log| conjugates(x, 2).take(field.degree()).fold(field.zero(), |sum, x| field.add(&sum, &x));
        Ok(Self {
            images: base.map_or_else(|| Ok((0..q as Log - 1).collect()), |base| images(&base.field(), field))?,
            points: elements().filter(is_least).collect(),
            traces: if p == 2 { elements().skip(1).map(|x| trace(x) == field.one()).collect() } else { Vec::new() },
            tables,
        })
    }

    #[inline]
    pub(crate) fn field(&self) -> Zech<'_> {
        self.tables.field()
    }

    /// The image of an element of F_q.
    #[inline]
    pub(crate) fn embed(&self, x: Log) -> Log {
        self.images.get(x as usize).copied().unwrap_or(x)
    }

    /// In characteristic 2: whether an element has the trace 1 over F_2.
    #[inline]
    pub(crate) fn has_odd_trace(&self, x: Log) -> bool {
        self.traces.get(x as usize).copied().unwrap_or(false)
    }
}

/// The images of the units of a field in a larger one. A multiplicative map is additive if it respects adding 1.
fn images(small: &Zech<'_>, large: &Zech<'_>) -> Result<Vec<Log>> {
    let units = small.order() - 1;
    let step = (large.order() - 1) / units;
    let image = |root: Log, x: Log| if small.is_zero(&x) { large.zero() } else { large.pow(&root, x.into()) };
    let is_additive = |&root: &Log| {
        (0..units as Log).all(|x| image(root, small.add(&x, &small.one())) == large.add(&image(root, x), &large.one()))
    };
    let root = (0..units).map(|k| (k * step) as Log).find(is_additive).ok_or(NO_ROOT)?;
    Ok((0..units as Log).map(|x| image(root, x)).collect())
}

/// The extensions of one field, up to some degree. Each is made when it is first needed.
#[derive(Debug)]
pub struct LineTables {
    order: u64,
    base: Extension,
    /// The residues modulo p in F_q, and the generator that equations use.
    residues: Vec<Log>,
    generator: Log,
    /// Those of degree 2 and more.
    larger: Vec<Once<Extension>>,
}

impl LineTables {
    /// For the field of some degree over F_p, whose tables may take some bytes. The coefficients of equations lie in a subfield.
    /// There are none unless the field is tiny.
    pub fn new(coefficients: BaseField<'_>, degree: usize, most_bytes: f64) -> Result<Option<Self>> {
        let p = coefficients.p;
        let order = u32::try_from(degree).ok().and_then(|a| p.checked_pow(a)).filter(|&q| q <= MOST_BASE_ORDER);
        let Some(order) = order else { return Ok(None) };
        let fits =
            |&depth: &usize| order.pow(depth as u32) <= MOST_ORDER && Self::bytes_for(order, depth) <= most_bytes;
        let Some(depth) = (1..).take_while(fits).last() else { return Ok(None) };
        let base = Extension::new(p, None, degree, 1)?;
        let field = &base.field();
        let residues = core::iter::successors(Some(field.zero()), |x| Some(field.add(x, &field.one())));
        let is_root = |x: &Log| {
            let step = |high: Log, &c: &i64| field.add(&field.mul(&high, x), &field.integer(c));
            field.is_zero(&coefficients.modulus.iter().rfold(field.one(), step))
        };
        Ok(Some(Self {
            order,
            residues: residues.take(p as usize).collect(),
            generator: (0..order).map(|index| field.element(index)).find(is_root).ok_or(NO_ROOT)?,
            larger: (1..depth).map(|_| Once::new()).collect(),
            base,
        }))
    }

    fn bytes_for(order: u64, depth: usize) -> f64 {
        (1..=depth as u32).map(|degree| FIELD_BYTES + ELEMENT_BYTES * order.pow(degree) as f64).sum()
    }

    /// The most memory that the tables up to some degree take.
    pub fn bytes(&self, depth: usize) -> f64 {
        Self::bytes_for(self.order, depth)
    }

    /// The memory of those that have been made.
    pub fn held_bytes(&self) -> f64 {
        self.bytes(1 + self.larger.iter().take_while(|extension| extension.is_completed()).count())
    }

    /// The number q.
    pub fn order(&self) -> u64 {
        self.order
    }

    /// The greatest degree of its extensions.
    pub fn depth(&self) -> usize {
        self.larger.len() + 1
    }

    pub(crate) fn base(&self) -> &Extension {
        &self.base
    }

    /// The coefficient of a term, with its power of the generator.
    #[inline]
    pub(crate) fn coefficient(&self, term: &Term) -> Log {
        let field = self.base.field();
        let size = self.residues[term.coefficient.unsigned_abs() as usize];
        let residue = if term.coefficient < 0 { field.neg(&size) } else { size };
        match term.exponents[GENERATOR] {
            0 => residue,
            exponent => field.mul(&residue, &field.pow(&self.generator, exponent as u64)),
        }
    }

    /// The extension of a degree from 1 to the depth.
    pub(crate) fn extension(&self, degree: usize) -> Result<&Extension> {
        let field = self.base.field();
        let make = || Extension::new(field.p(), Some(&self.base), field.degree(), degree);
        degree.checked_sub(2).map_or(Ok(&self.base), |index| self.larger[index].try_call_once(make))
    }
}
