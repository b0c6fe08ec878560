//! The theta function of a Dirichlet series with the gamma factor Γ(s)^γ, on a grid in the logarithm of its argument.
//!
//! Let k be the density of the logarithm of a product of γ exponential variables. With G(y) = Σ (a_n/n)·k(log n + y) and
//! A = √N/(2π)^γ, the functional equation is G(−log A − x) = w·G(−log A + x). So one function serves every conductor.

use alloc::{vec, vec::Vec};
use libm::{exp, log, sqrt};

/// The distance between the points of a grid, and the number of them that one value is interpolated from.
pub(super) const STEP: f64 = 1.0 / 32.0;
const ORDER: usize = 12;
/// The index among those of the last point before the value.
const BEFORE: usize = ORDER / 2 - 1;
/// The integral of a convolution takes every point in this many.
const STRIDE: usize = 4;
/// Outside this range, the density for γ = 1 is below 10^−19.
const FIRST_SUPPORT: [f64; 2] = [-44.0, 4.0];
/// The kernel ends where it has fallen to about e to the minus this power.
const DECAY: f64 = 60.0;
/// The grid of a kernel begins this far below zero, and further by the upper end of that range for each convolution.
const LEAST_REACH: f64 = 30.0;
/// The error from rounding and from interpolation, as a share of the size of the terms.
const ROUNDING: f64 = 1e-13;

/// The weights of Lagrange's interpolation at a fraction of the way from one point to the next.
fn weights(fraction: f64) -> [f64; ORDER] {
    const INVERSES: [f64; ORDER] = {
        let mut inverses = [1.0; ORDER];
        let mut k = 0;
        while k < ORDER * ORDER {
            if k / ORDER != k % ORDER {
                inverses[k / ORDER] /= (k / ORDER) as f64 - (k % ORDER) as f64;
            }
            k += 1;
        }
        inverses
    };
    let mut weights = INVERSES;
    let [mut lower, mut upper] = [1.0; 2];
    for i in 0..ORDER {
        weights[i] *= lower;
        weights[ORDER - 1 - i] *= upper;
        lower *= fraction + BEFORE as f64 - i as f64;
        upper *= fraction + BEFORE as f64 - (ORDER - 1 - i) as f64;
    }
    weights
}

/// A function at some consecutive multiples of [`STEP`]. It is zero outside them.
#[derive(Clone)]
struct Grid {
    first: i64,
    values: Vec<f64>,
}

impl Grid {
    fn new([from, to]: [f64; 2], value: impl FnMut(i64) -> f64) -> Self {
        let first = (from / STEP) as i64;
        Self { first, values: (first..=(to / STEP) as i64).map(value).collect() }
    }

    fn get(&self, index: i64) -> f64 {
        usize::try_from(index - self.first).ok().and_then(|at| self.values.get(at)).copied().unwrap_or(0.0)
    }

    fn at(&self, u: f64) -> f64 {
        let cell = libm::floor(u / STEP);
        let indices = cell as i64 - BEFORE as i64..;
        weights(u / STEP - cell).iter().zip(indices).map(|(weight, index)| weight * self.get(index)).sum()
    }

    fn end(&self) -> f64 {
        (self.first + self.values.len() as i64) as f64 * STEP
    }
}

/// The density k, with its largest value and the square root of the integral of its square, from each point on.
pub(super) struct Kernel {
    density: Grid,
    peaks: Grid,
    tails: Grid,
}

impl Kernel {
    pub(super) fn new(gammas: usize) -> Self {
        let gammas_real = gammas as f64;
        let range = [-LEAST_REACH - FIRST_SUPPORT[1] * gammas_real, gammas_real * log(DECAY / gammas_real + 3.0)];
        let single = |index: i64| exp(index as f64 * STEP - exp(index as f64 * STEP));
        let first = Grid::new(FIRST_SUPPORT, single);
        let mut density = Grid::new(range, single);
        for _ in 1..gammas {
            let sum = |index: i64| -> f64 {
                let terms = (first.first..).zip(&first.values).step_by(STRIDE);
                terms.map(|(own, value)| value * density.get(index - own)).sum()
            };
            density = Grid::new(range, |index| STRIDE as f64 * STEP * sum(index));
        }
        let from_the_end = |join: fn(f64, f64) -> f64| {
            let mut grid = density.clone();
            grid.values.iter_mut().rfold(0.0, |later, value| {
                *value = join(later, *value);
                *value
            });
            grid
        };
        let tails = from_the_end(|later, own| sqrt(later * later + STEP * own * own));
        Self { peaks: from_the_end(f64::max), tails, density }
    }

    /// The size of the largest term of G(y), if each a_n/n were 1.
    pub(super) fn scale(&self, y: f64) -> f64 {
        self.peaks.get(((y / STEP) as i64).max(self.peaks.first))
    }

    /// The typical size of the terms of G(y) past some number of them, if the a_n²/n have the mean 1.
    fn tail(&self, terms: f64, y: f64) -> f64 {
        self.tails.get((libm::floor((log(terms) + y) / STEP) as i64).max(self.tails.first))
    }

    /// The number of terms after which that is below some size.
    pub(super) fn terms_for(&self, y: f64, size: f64) -> f64 {
        let index = self.tails.first + self.tails.values.partition_point(|&tail| tail > size) as i64;
        exp(index as f64 * STEP - y) + 1.0
    }
}

/// The terms a_n/n of a series, each spread over the points of the grid near log n.
pub(super) struct Spread {
    terms: u64,
    /// The first entry is at the point −[`BEFORE`].
    weights: Vec<f64>,
    /// The sums of the squares of all the terms, and of those in the upper half of the indices.
    energy: f64,
    last_energy: f64,
}

impl Spread {
    pub(super) fn new(terms: u64) -> Self {
        let weights = vec![0.0; (log(terms as f64) / STEP) as usize + ORDER + 1];
        Self { terms, weights, energy: 0.0, last_energy: 0.0 }
    }

    pub(super) fn add(&mut self, n: u64, coefficient: f64) {
        if coefficient == 0.0 {
            return;
        }
        let term = coefficient / n as f64;
        let position = log(n as f64) / STEP;
        let cell = position as usize;
        self.weights[cell..].iter_mut().zip(weights(position - cell as f64)).for_each(|(sum, own)| *sum += term * own);
        self.energy += term * term;
        self.last_energy += if 2 * n > self.terms { term * term } else { 0.0 };
    }
}

/// The function G of the first terms of a series.
pub(super) struct Theta {
    pub(super) terms: u64,
    values: Grid,
    /// The root of the mean of the last a_n²/n, or else 1, and that of the sum of all the (a_n/n)².
    pub(super) last_size: f64,
    whole_size: f64,
}

impl Theta {
    pub(super) fn new(kernel: &Kernel, spread: &Spread) -> Self {
        let sum = |index: i64| -> f64 {
            (index - BEFORE as i64..).zip(&spread.weights).map(|(own, weight)| weight * kernel.density.get(own)).sum()
        };
        Self {
            terms: spread.terms,
            values: Grid::new([-LEAST_REACH, kernel.density.end()], sum),
            last_size: sqrt(spread.last_energy / core::f64::consts::LN_2).max(1.0),
            whole_size: sqrt(spread.energy),
        }
    }

    pub(super) fn at(&self, y: f64) -> f64 {
        self.values.at(y)
    }

    /// From here on it is zero.
    pub(super) fn end(&self) -> f64 {
        self.values.end()
    }

    /// The typical size of what the missing terms would add from y on.
    pub(super) fn tail(&self, kernel: &Kernel, y: f64) -> f64 {
        self.last_size * kernel.tail(self.terms as f64, y)
    }

    /// The error from rounding, as a share of the [scale](Kernel::scale).
    pub(super) fn rounding(&self) -> f64 {
        ROUNDING * self.whole_size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The integral of k(u)·e^(su) is Γ(s + 1)^γ.
    #[test]
    fn the_kernel_has_the_moments_of_a_power_of_gamma() {
        for gammas in [1, 2, 3, 6] {
            let Kernel { density, .. } = Kernel::new(gammas);
            for (s, gamma) in [(0.0, 1.0), (0.5, 0.5 * sqrt(core::f64::consts::PI)), (2.0, 2.0)] {
                let points = (density.first..).map(|index| (index as f64 + 0.3) * STEP).take(density.values.len());
                let moment: f64 = points.map(|u| STEP * density.at(u) * exp(s * u)).sum();
                assert!((moment / libm::pow(gamma, gammas as f64) - 1.0).abs() < 1e-11, "{gammas} {s} {moment}");
            }
        }
    }
}
