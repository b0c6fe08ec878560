//! Arithmetic modulo a different prime on each lane of some vectors of doubles.
//!
//! A residue is an integer of at most p/2 + 1 in size once it has been reduced. The caller keeps every sum of products below
//! 2^52, so that all of it is exact.

use crate::arch::lanes::FloatLanes;

/// A number on each lane of N vectors. Those are worked on side by side, so that none waits for its own last product.
pub type Wide<V, const N: usize> = [<V as FloatLanes>::Doubles; N];

/// The numbers of some vectors.
#[inline(always)]
pub fn numbers<T: bytemuck::Pod>(vectors: &[T]) -> &[f64] {
    bytemuck::cast_slice(vectors)
}

#[inline(always)]
pub fn numbers_mut<T: bytemuck::Pod>(vectors: &mut [T]) -> &mut [f64] {
    bytemuck::cast_slice_mut(vectors)
}

/// The representative of least size of a residue below p.
#[inline(always)]
pub fn centred(x: u64, p: u64) -> f64 {
    (x as i64 - if 2 * x > p { p as i64 } else { 0 }) as f64
}

/// The residue below p of a reduced number.
#[inline(always)]
pub fn natural(x: f64, p: u64) -> u64 {
    let x = super::ntt::integer(x);
    (x + (x >> 63 & p as i64)) as u64
}

/// Whether a sum of this many products of reduced residues is exact.
pub fn holds_products(p: u64, products: usize) -> bool {
    u128::from(p / 2 + 2).pow(2).saturating_mul(products as u128) < 1 << 52
}

#[derive(Clone, Copy)]
pub struct PrimeLanes<V: FloatLanes, const N: usize> {
    pub v: V,
    primes: Wide<V, N>,
    reciprocals: Wide<V, N>,
}

impl<V: FloatLanes, const N: usize> PrimeLanes<V, N> {
    pub const WIDTH: usize = size_of::<Wide<V, N>>() / 8;

    /// Until a lane is given a prime, it works modulo 3.
    pub fn new(v: V) -> Self {
        Self { v, primes: [v.broadcast(3.0); N], reciprocals: [v.broadcast(1.0 / 3.0); N] }
    }

    pub fn set_prime(&mut self, lane: usize, p: u64) {
        numbers_mut(&mut self.primes)[lane] = p as f64;
        numbers_mut(&mut self.reciprocals)[lane] = 1.0 / p as f64;
    }

    #[inline(always)]
    pub fn prime(&self, lane: usize) -> u64 {
        super::ntt::integer(numbers(&self.primes)[lane]) as u64
    }

    #[inline(always)]
    pub fn splat(&self, x: f64) -> Wide<V, N> {
        [self.v.broadcast(x); N]
    }

    /// A number for each lane.
    #[inline(always)]
    pub fn by_lane(&self, number: impl Fn(usize) -> f64) -> Wide<V, N> {
        let mut wide = self.primes;
        numbers_mut(&mut wide).iter_mut().enumerate().for_each(|(lane, x)| *x = number(lane));
        wide
    }

    #[inline(always)]
    fn each(&self, vector: impl Fn(usize) -> V::Doubles) -> Wide<V, N> {
        let mut wide = self.primes;
        for (i, x) in wide.iter_mut().enumerate() {
            *x = vector(i);
        }
        wide
    }

    #[inline(always)]
    pub fn reduce(&self, x: Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.divided(x[i], self.primes[i], self.reciprocals[i])[1],
        )
    }

    /// This and the next four do not reduce.
    #[inline(always)]
    pub fn sum(&self, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.added(x[i], y[i]),
        )
    }

    #[inline(always)]
    pub fn difference(&self, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.subtracted(x[i], y[i]),
        )
    }

    #[inline(always)]
    pub fn times(&self, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.multiplied(x[i], y[i]),
        )
    }

    #[inline(always)]
    pub fn plus_product(&self, sum: Wide<V, N>, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.plus_product(sum[i], x[i], y[i]),
        )
    }

    #[inline(always)]
    pub fn minus_product(&self, sum: Wide<V, N>, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.each(
            #[inline(always)]
            |i| self.v.minus_product(sum[i], x[i], y[i]),
        )
    }

    #[inline(always)]
    pub fn product(&self, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.reduce(self.times(x, y))
    }

    /// The same with fused products, for primes up to 2^44 and factors of up to a few times p. The rounding error of x·y is
    /// itself a double.
    #[inline(always)]
    pub fn long_product(&self, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        let rounded = self.times(x, y);
        self.difference(&self.reduce(rounded), &self.minus_product(rounded, x, y))
    }

    /// y on the lanes where `choice` is 1, and x where it is 0.
    #[inline(always)]
    pub fn chosen(&self, choice: &Wide<V, N>, x: &Wide<V, N>, y: &Wide<V, N>) -> Wide<V, N> {
        self.plus_product(*x, choice, &self.difference(y, x))
    }

    /// The bits of a number on each lane, from the highest that any has down.
    #[inline(always)]
    pub fn write_bits(&self, number: impl Fn(usize) -> u64, bits: &mut alloc::vec::Vec<Wide<V, N>>) {
        let length = (0..Self::WIDTH).fold(1, |all, lane| all | number(lane)).ilog2() + 1;
        let mut rest = self.by_lane(|lane| number(lane) as f64);
        bits.resize(length as usize, rest);
        for bit in bits.iter_mut().rev() {
            // A quarter less than half of a number rounds to the floor of that half.
            let half = self.plus_product(self.splat(-0.25), &rest, &self.splat(0.5));
            let rounder = self.splat(crate::arch::lanes::ROUNDER);
            let half = self.difference(&self.sum(&half, &rounder), &rounder);
            *bit = self.minus_product(rest, &half, &self.splat(2.0));
            rest = half;
        }
    }

    /// The power of x with these bits in its exponents.
    #[inline(always)]
    pub fn power(
        &self,
        x: &Wide<V, N>,
        bits: &[Wide<V, N>],
        product: impl Fn(&Wide<V, N>, &Wide<V, N>) -> Wide<V, N>,
    ) -> Wide<V, N> {
        // From the lowest bit up, the squares do not wait for the products.
        let one = self.splat(1.0);
        let mut power = one;
        let mut square = *x;
        for bit in bits.iter().rev() {
            power = product(&power, &self.chosen(bit, &one, &square));
            square = product(&square, &square);
        }
        power
    }
}
