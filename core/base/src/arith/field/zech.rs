//! Small fields by Zech logarithms: a product is an addition, and a sum is one look-up.

use super::packed::Packed;
use super::{Enumerable, Field};
use crate::profile::Real;
use crate::runtime::fault::Result;
use crate::runtime::workspace::{Workspace, room};

pub type Log = u32;

/// Stands for the logarithm of zero.
const ZERO: Log = Log::MAX;

/// A field whose elements are logarithms to a primitive element x.
pub struct Zech<'w> {
    p: u64,
    degree: usize,
    /// The logarithm of −1.
    minus: Log,
    /// log(1 + x^i) for every i below the number of units.
    successor: &'w [Log],
}

impl<'w> Zech<'w> {
    /// The most elements. Beyond this the table misses every cache.
    pub const LARGEST: Real = 67108864.0;

    /// The bytes that stay taken, and the bytes taken while the table is built.
    pub fn bytes(order: Real) -> (Real, Real) {
        (room::<Log>(order), 2.0 * room::<Log>(order))
    }

    pub fn new(field: &Packed, workspace: &mut Workspace<'w>) -> Result<Self> {
        let p = field.p();
        let order = field.order() as usize;
        let successor = &mut workspace.take::<Log>(order)?[1..];
        let logs = workspace.scope().take::<Log>(order)?;
        let mut power = 1;
        logs[0] = ZERO;
        for (i, slot) in successor.iter_mut().enumerate() {
            let index = field.index(power);
            logs[index as usize] = i as Log;
            // Adding one changes the lowest digit of the index alone.
            *slot = if field.add(&power, &1) > power { index + 1 } else { index + 1 - p } as Log;
            power = field.shift(power);
        }
        successor.iter_mut().for_each(|slot| *slot = logs[*slot as usize]);
        Ok(Self { p, degree: field.degree(), minus: logs[p as usize - 1], successor })
    }

    #[inline(always)]
    fn units(&self) -> Log {
        self.successor.len() as Log
    }
}

impl Field for Zech<'_> {
    type Elem = Log;

    #[inline(always)]
    fn p(&self) -> u64 {
        self.p
    }

    fn degree(&self) -> usize {
        self.degree
    }

    #[inline(always)]
    fn zero(&self) -> Log {
        ZERO
    }

    #[inline(always)]
    fn one(&self) -> Log {
        0
    }

    #[inline(always)]
    fn add(&self, &x: &Log, &y: &Log) -> Log {
        let low = x.min(y);
        let high = x.max(y);
        match self.successor.get(high.wrapping_sub(low) as usize) {
            Some(step) if high != ZERO => self.mul(&low, step),
            _ => low,
        }
    }

    #[inline(always)]
    fn neg(&self, x: &Log) -> Log {
        self.mul(x, &self.minus)
    }

    #[inline(always)]
    fn mul(&self, &x: &Log, &y: &Log) -> Log {
        let sum = x.wrapping_add(y);
        if x.max(y) == ZERO { ZERO } else { sum.min(sum.wrapping_sub(self.units())) }
    }

    #[inline(always)]
    fn invert(&self, &x: &Log) -> Log {
        if x == 0 { 0 } else { self.units().wrapping_sub(x) }
    }

    #[inline]
    fn pow(&self, &x: &Log, exponent: u64) -> Log {
        let units = u64::from(self.units());
        if x == ZERO && exponent > 0 { ZERO } else { (u64::from(x) * (exponent % units) % units) as Log }
    }
}

impl Enumerable for Zech<'_> {
    fn order(&self) -> u64 {
        u64::from(self.units()) + 1
    }

    #[inline(always)]
    fn element(&self, index: u64) -> Log {
        (index as Log).wrapping_sub(1)
    }

    fn primitive(&self) -> Log {
        1 % self.units()
    }

    #[inline(always)]
    fn is_square(&self, x: &Log) -> bool {
        x.is_multiple_of(2)
    }
}

/// Such a field with its table on the heap, so that it can outlive a workspace.
#[cfg(feature = "alloc")]
#[derive(Debug)]
pub struct KeptZech {
    p: u64,
    degree: usize,
    minus: Log,
    successor: alloc::vec::Vec<Log>,
}

#[cfg(feature = "alloc")]
impl KeptZech {
    pub fn new(p: u64, degree: usize) -> crate::runtime::error::Result<Self> {
        let packed = Packed::new(p, degree)?;
        let mut words = crate::runtime::workspace::allocate(Zech::bytes(packed.order() as Real).1 as u64)?;
        let Zech { minus, successor, .. } = Zech::new(&packed, &mut Workspace::new(&mut words))?;
        Ok(Self { p, degree, minus, successor: successor.to_vec() })
    }

    #[inline]
    pub fn field(&self) -> Zech<'_> {
        Zech { p: self.p, degree: self.degree, minus: self.minus, successor: &self.successor }
    }
}
