//! The general case of Cantor's law as a list of operations, for all lanes to follow.
//!
//! It is written down by running [that law](general_sum) once, in a field whose elements are the numbers of registers.

use super::super::general_sum;
use super::VECTORS;
use alloc::vec::Vec;
use arithzeta_base::arch::lanes::FloatLanes;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::arith::prime_lanes::{PrimeLanes, Wide};
use core::ops::Range;

type Register = u32;
const ZERO: Register = 0;
pub(super) const ONE: Register = 1;
/// The coefficients of f below its leading one come next, then those of u and v for the two classes.
pub(super) const FIRST_INPUT: usize = 2;

/// Each writes the next register.
#[derive(Clone, Debug)]
enum Operation {
    Sum(Register, Register),
    Difference(Register, Register),
    /// The reduced sum of some products, which are a range of the pairs of factors.
    Products(Range<usize>),
    Inverse(Register),
}

#[derive(Debug, Default)]
pub(super) struct Program {
    operations: Vec<Operation>,
    factors: Vec<[Register; 2]>,
    /// For each register, how many times as large as a reduced residue it can be.
    sizes: Vec<usize>,
    /// The largest sum on the way, in products of reduced residues.
    pub(super) most_products: usize,
    /// The registers of the coefficients of the result.
    pub(super) results: Vec<Register>,
}

struct Recorder(spin::Mutex<Program>);

impl Recorder {
    fn push(&self, operation: Operation) -> Register {
        let program = &mut *self.0.lock();
        let size = |register: Register| program.sizes[register as usize];
        let own = match operation {
            Operation::Sum(x, y) | Operation::Difference(x, y) => size(x) + size(y),
            Operation::Products(ref pairs) => {
                let products = program.factors[pairs.clone()].iter().map(|&[x, y]| size(x) * size(y)).sum();
                program.most_products = program.most_products.max(products);
                1
            }
            Operation::Inverse(x) => {
                program.most_products = program.most_products.max(size(x) * size(x));
                1
            }
        };
        program.operations.push(operation);
        program.sizes.push(own);
        program.sizes.len() as Register - 1
    }

    #[inline(never)]
    fn products(&self, pairs: &mut dyn Iterator<Item = (Register, Register)>) -> Register {
        let pairs: Vec<_> = pairs.filter(|&(x, y)| x != ZERO && y != ZERO).map(<[Register; 2]>::from).collect();
        match pairs[..] {
            [] => ZERO,
            [[ONE, other] | [other, ONE]] => other,
            _ => {
                let start = self.0.lock().factors.len();
                self.0.lock().factors.extend(&pairs);
                self.push(Operation::Products(start..start + pairs.len()))
            }
        }
    }
}

/// A register counts as zero only if it is [`ZERO`]. The law inverts all that it takes not to be.
impl Field for Recorder {
    type Elem = Register;

    fn p(&self) -> u64 {
        0
    }

    fn degree(&self) -> usize {
        1
    }

    fn zero(&self) -> Register {
        ZERO
    }

    fn one(&self) -> Register {
        ONE
    }

    #[inline(never)]
    fn add(&self, &x: &Register, &y: &Register) -> Register {
        if x == ZERO || y == ZERO { x.max(y) } else { self.push(Operation::Sum(x, y)) }
    }

    #[inline(never)]
    fn sub(&self, &x: &Register, &y: &Register) -> Register {
        if y == ZERO { x } else { self.push(Operation::Difference(x, y)) }
    }

    fn neg(&self, x: &Register) -> Register {
        self.sub(&ZERO, x)
    }

    fn mul(&self, &x: &Register, &y: &Register) -> Register {
        self.products(&mut core::iter::once((x, y)))
    }

    fn invert(&self, &x: &Register) -> Register {
        self.push(Operation::Inverse(x))
    }
}

impl QuickField for Recorder {
    fn with_coordinates(&self, mut coordinates: impl Iterator<Item = u64>) -> Register {
        self.integer(coordinates.next().unwrap_or(0) as i64)
    }

    fn dot(&self, mut pairs: impl Iterator<Item = (Register, Register)>) -> Register {
        self.products(&mut pairs)
    }
}

impl Program {
    /// The sum of two classes in genus 2 or 3, or else twice the first.
    pub(super) fn of(genus: usize, is_doubling: bool) -> Option<Self> {
        let inputs = FIRST_INPUT + 6 * genus + 2;
        let recorder = Recorder(spin::Mutex::new(Self { sizes: alloc::vec![1; inputs], ..Self::default() }));
        let monic = |first: usize, degree: usize| (first..first + degree).map(|i| i as Register).chain([ONE]).collect();
        let f: Vec<_> = monic(FIRST_INPUT, 2 * genus + 2);
        let parts: [Vec<_>; 4] = [2, 3, 4, 5].map(|k| monic(FIRST_INPUT + 2 + k * genus, genus));
        let first = [&parts[0][..], &parts[1][..genus]];
        let second = if is_doubling { first } else { [&parts[2][..], &parts[3][..genus]] };
        let [u, v] = match genus {
            2 => general_sum::sum::<_, 2>(&recorder, &f, first, second),
            _ => general_sum::sum::<_, 3>(&recorder, &f, first, second),
        }?;
        Some(Self { results: [&u[..genus], &v[..genus]].concat(), ..recorder.0.into_inner() })
    }

    pub(super) fn registers(&self) -> usize {
        self.sizes.len()
    }

    /// Follows it, with inverses as the powers p − 2. Each number that it inverts is multiplied into `units`.
    #[inline(never)]
    pub(super) fn run<V: FloatLanes>(
        &self,
        lanes: &PrimeLanes<V, VECTORS>,
        inverse_bits: &[Wide<V, VECTORS>],
        registers: &mut [Wide<V, VECTORS>],
        units: &mut Wide<V, VECTORS>,
    ) {
        lanes.v.enable(
            #[inline(always)]
            || {
                let first = self.registers() - self.operations.len();
                for (place, operation) in (first..).zip(&self.operations) {
                    let at = |register: Register| &registers[register as usize];
                    registers[place] = match *operation {
                        Operation::Sum(x, y) => lanes.sum(at(x), at(y)),
                        Operation::Difference(x, y) => lanes.difference(at(x), at(y)),
                        Operation::Products(ref pairs) => {
                            let mut sum = lanes.splat(0.0);
                            for &[x, y] in &self.factors[pairs.clone()] {
                                sum = lanes.plus_product(sum, at(x), at(y));
                            }
                            lanes.reduce(sum)
                        }
                        Operation::Inverse(x) => {
                            *units = lanes.product(units, at(x));
                            lanes.power(
                                at(x),
                                inverse_bits,
                                #[inline(always)]
                                |x, y| lanes.product(x, y),
                            )
                        }
                    };
                }
                for &result in &self.results {
                    registers[result as usize] = lanes.reduce(registers[result as usize]);
                }
            },
        );
    }
}
