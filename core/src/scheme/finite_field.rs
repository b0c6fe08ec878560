//! Finite fields that own their description.

use crate::parse::coefficients::Coefficients;
use crate::parse::names::Name;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_algebra::algebra::meter::Meter;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::real::log2;
use arithzeta_base::runtime::workspace::{Workspace, allocate};
use dashu_int::IBig;

/// The most bits in the number of elements of a field.
pub const MAX_FIELD_BITS: u32 = 16384;
/// The largest degree of a modulus, as long as the equations do not use its generator.
const MAX_UNUSED_MODULUS_DEGREE: usize = 1024;

/// The field F_q, with q = p^a.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FiniteField {
    p: Prime,
    degree: usize,
    /// The modulus without its leading term. If no generator has been named, it is that of the prime field.
    modulus: Vec<i64>,
    generator: Option<Name>,
}

impl From<Prime> for FiniteField {
    fn from(p: Prime) -> Self {
        Self { p, degree: 1, modulus: vec![0], generator: None }
    }
}

impl FiniteField {
    /// The field with p^`degree` elements, for equations whose coefficients lie in the prime field.
    pub fn new(p: Prime, degree: usize) -> Result<Self> {
        if degree == 0 {
            return Err(Error::Input("the degree of a field must be at least 1"));
        } else if degree as f64 * log2(p.get() as f64) > f64::from(MAX_FIELD_BITS) + 1.0 {
            return Err(past_limit("the size of the field in bits", MAX_FIELD_BITS.into()));
        }
        Ok(Self { degree, ..p.into() })
    }

    /// A residue field. The modulus is that of the coefficients of some equations, which may lie in the prime field.
    pub(crate) fn of_residues(p: Prime, degree: usize, modulus: Vec<i64>) -> Self {
        Self { p, degree, modulus, generator: None }
    }

    /// The field with this many elements.
    pub fn with_order(order: &crate::answer::big_integer::BigInteger) -> Result<Self> {
        use dashu_int::ops::BitTest;
        let order = order.0.as_ubig().ok_or(Error::Input("the size of a field must be a power of a prime"))?;
        if order.bit_len() > MAX_FIELD_BITS as usize {
            return Err(past_limit("the size of the field in bits", MAX_FIELD_BITS.into()));
        }
        // Each root that could be a prime within the limit is tried.
        let candidates = (order.bit_len().div_ceil(62).max(1)..order.bit_len()).filter_map(|degree| {
            let root = order.nth_root(degree);
            let p = Prime::new(u64::try_from(&root).ok()?).ok()?;
            (root.pow(degree) == *order).then_some((p, degree))
        });
        let (p, degree) = candidates
            .into_iter()
            .next()
            .ok_or(Error::Input("the size of a field must be a power of a prime below 2^62"))?;
        Self::new(p, degree)
    }

    /// The field `F_p[g]/(modulus)`, for an irreducible polynomial in one variable such as `g^2+1`.
    ///
    /// Equations over it may use that variable as a constant.
    pub fn with_modulus(p: Prime, modulus: &str) -> Result<Self> {
        let mut words = allocate(Coefficients::bytes_up_to(modulus, MAX_UNUSED_MODULUS_DEGREE)? as u64)?;
        let mut is_irreducible = |monic: &[u64], _: &mut [u64]| {
            let degree = Self::new(p, monic.len() - 1)?.degree;
            Account::open(&Options::default(), &mut (), |account| {
                let field = FieldTower::new(BaseField::prime(p), Meter::new(account, f64::INFINITY, f64::INFINITY));
                let monic: Vec<_> = monic.iter().map(|&c| field.integer(c as i64)).collect();
                Ok(field.factor_degrees(&monic)? == [degree])
            })
        };
        let workspace = &mut Workspace::new(&mut words);
        let Coefficients { field, generator } =
            Coefficients::with_test(p, modulus, MAX_UNUSED_MODULUS_DEGREE, &mut is_irreducible, workspace)?;
        Ok(Self { p, degree: field.degree(), modulus: field.modulus.to_vec(), generator })
    }

    /// The characteristic p.
    pub fn p(&self) -> Prime {
        self.p
    }

    /// The degree a over the prime field.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The name that equations use for the generator, if a modulus gave one.
    pub fn generator(&self) -> Option<&str> {
        self.generator.as_ref().map(Name::as_str)
    }

    /// The number of elements q.
    pub fn order(&self) -> crate::answer::big_integer::BigInteger {
        crate::answer::big_integer::BigInteger(IBig::from(self.p.get()).pow(self.degree))
    }

    pub(crate) fn coefficients(&self) -> Coefficients<'_> {
        Coefficients { field: BaseField { p: self.p.get(), modulus: &self.modulus }, generator: self.generator }
    }
}
