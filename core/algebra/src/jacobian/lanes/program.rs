//! The general case of a group law as a list of operations, for all lanes to follow.
//!
//! It is written down by running that law once, in a field whose elements are the numbers of registers.

use super::VECTORS;
use alloc::vec::Vec;
use arithzeta_base::arch::lanes::FloatLanes;
use arithzeta_base::arith::field::{Field, QuickField};
use arithzeta_base::arith::prime_lanes::{PrimeLanes, Wide};
use arithzeta_base::tuning;
use core::ops::Range;

pub(super) type Register = u32;
/// The monic u and the v of a divisor.
pub(super) type Divisor = [Vec<Register>; 2];
/// A law, from its constants and two classes. Those are the same for a doubling.
pub(super) type Law = fn(&Recorder, &[Register], [&Divisor; 2]) -> Option<Divisor>;

const ZERO: Register = 0;
pub(super) const ONE: Register = 1;
/// The constants of the law come next, then those of u and v for the two classes.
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

pub(super) struct Recorder(spin::Mutex<Program>);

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
    /// The sum of two classes by a law with some number of constants, or else twice the first.
    pub(super) fn of(law: Law, constants: usize, genus: usize, is_doubling: bool) -> Option<Self> {
        let inputs = FIRST_INPUT + constants + 4 * genus;
        let recorder = Recorder(spin::Mutex::new(Self { sizes: alloc::vec![1; inputs], ..Self::default() }));
        let all: Vec<_> = (FIRST_INPUT as Register..inputs as Register).collect();
        let (constants, classes) = all.split_at(constants);
        let class = |own: &[Register]| [[&own[..genus], &[ONE]].concat(), own[genus..2 * genus].to_vec()];
        let second = if is_doubling { classes } else { &classes[2 * genus..] };
        let [u, v] = law(&recorder, constants, [&class(classes), &class(second)])?;
        Some(recorder.0.into_inner().leading_to([&u[..genus], &v].concat()))
    }

    /// The registers that an operation reads.
    fn operands<'a>(operation: &'a mut Operation, factors: &'a mut [[Register; 2]]) -> Vec<&'a mut Register> {
        match operation {
            Operation::Sum(x, y) | Operation::Difference(x, y) => alloc::vec![x, y],
            Operation::Products(pairs) => factors[pairs.clone()].iter_mut().flatten().collect(),
            Operation::Inverse(x) => alloc::vec![x],
        }
    }

    /// The same with some results, and without the operations that those do not depend on. Every inversion stays, since it
    /// tests for a special case.
    fn leading_to(mut self, results: Vec<Register>) -> Self {
        let inputs = self.registers() - self.operations.len();
        let mut is_needed: Vec<_> =
            (0..self.registers()).map(|i| i < inputs || results.contains(&(i as Register))).collect();
        for (place, operation) in self.operations.iter_mut().enumerate().rev() {
            is_needed[inputs + place] |= matches!(operation, Operation::Inverse(_));
            if is_needed[inputs + place] {
                Self::operands(operation, &mut self.factors).into_iter().for_each(|x| is_needed[*x as usize] = true);
            }
        }
        let mut numbers: Vec<_> = (0..inputs as Register).collect();
        let recorder = Recorder(spin::Mutex::new(Self { sizes: alloc::vec![1; inputs], ..Self::default() }));
        for (mut operation, &is_needed) in self.operations.into_iter().zip(&is_needed[inputs..]) {
            Self::operands(&mut operation, &mut self.factors).into_iter().for_each(|x| *x = numbers[*x as usize]);
            numbers.push(match operation {
                _ if !is_needed => ZERO,
                Operation::Products(pairs) => recorder.products(&mut self.factors[pairs].iter().map(|&[x, y]| (x, y))),
                other => recorder.push(other),
            });
        }
        Self { results: results.iter().map(|&x| numbers[x as usize]).collect(), ..recorder.0.into_inner() }
    }

    pub(super) fn registers(&self) -> usize {
        self.sizes.len()
    }

    /// Its operations on vectors, for primes of some bits.
    pub(super) fn length(&self, bits: usize) -> f64 {
        let inversions = self.operations.iter().filter(|operation| matches!(operation, Operation::Inverse(_))).count();
        tuning::jacobian::REGISTER * (self.registers() + 2 * inversions * bits) as f64 + self.factors.len() as f64
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.operations[..]) + size_of_val(&self.factors[..]) + size_of_val(&self.sizes[..])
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
