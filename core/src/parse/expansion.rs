//! Expands an equation modulo p, on a stack of terms in the workspace.

use super::grammar::{Builder, STACK_FAULT, Stack, parse};
use super::lexer::radix_and_digits;
use super::names::Scope;
use super::span::{Span, syntax};
use super::survey::Survey;
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::natural::inverse_mod;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::Ring;
use arithzeta_base::arith::ring::single::Single;
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::arith::unramified::Unramified;
use arithzeta_base::poly::term::{Exponents, GENERATOR, SLOTS, Term};
use arithzeta_base::profile::HAS_EXTENSION_FIELDS;
use arithzeta_base::runtime::error::{self, Error};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::Workspace;

pub(super) const OTHER_CHARACTERISTIC: &str = "this residue belongs to another characteristic";
pub(crate) const ZERO_DENOMINATOR: &str = "this denominator is zero modulo p";

/// A stack of polynomials, each sorted. Coefficients are residues below p.
struct Expansion<'t> {
    ring: Single,
    terms: &'t mut [Term],
    top: usize,
    starts: Stack<usize>,
}

impl Expansion<'_> {
    /// Adds a term to the polynomial on top of the stack.
    fn insert(&mut self, start: usize, exponents: Exponents, residue: u64) -> Result<()> {
        match self.terms[start..self.top].binary_search_by(|term| exponents.cmp(&term.exponents)).map_err(|i| start + i)
        {
            Ok(i) => {
                let term = &mut self.terms[start + i];
                term.coefficient = self.ring.add(term.coefficient as u64, residue) as i64;
                if term.coefficient == 0 {
                    self.lower(start + i + 1, start + i);
                }
            }
            Err(_) if residue == 0 => {}
            Err(_) if self.top == self.terms.len() => return Err(&Error::Internal("an equation outgrew its survey")),
            Err(i) => {
                self.terms.copy_within(i..self.top, i + 1);
                self.terms[i] = Term { exponents, coefficient: residue as i64 };
                self.top += 1;
            }
        }
        Ok(())
    }

    /// Moves everything from `from` up down to `to`.
    fn lower(&mut self, from: usize, to: usize) {
        self.terms.copy_within(from..self.top, to);
        self.top -= from - to;
    }

    fn push(&mut self, exponents: Exponents, residue: u64) -> Result<()> {
        self.starts.push(self.top).map_err(|_| STACK_FAULT)?;
        self.insert(self.top, exponents, residue)
    }

    /// Where the newest polynomial starts.
    fn start(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    fn newest(&mut self) -> &mut [Term] {
        let start = self.start();
        &mut self.terms[start..self.top]
    }

    /// Replaces the polynomial on top, which starts at `y`, by its product with the one at `x..x_end`.
    fn scale_top(&mut self, (x, x_end): (usize, usize), y: usize) -> Result<()> {
        let product = self.top;
        for j in y..product {
            for i in x..x_end {
                let Term { mut exponents, coefficient } = self.terms[i];
                let t = &self.terms[j];
                exponents.iter_mut().zip(&t.exponents).for_each(|(e, more)| *e += more);
                self.insert(product, exponents, self.ring.mul(coefficient as u64, t.coefficient as u64))?;
            }
        }
        self.lower(product, y);
        Ok(())
    }

    /// Rewrites powers of the generator on the basis 1, g, …, g^(a−1).
    fn reduce(&mut self, modulus: &[i64], scratch: &mut [u64]) -> Result<()> {
        let ring = self.ring;
        let end = self.top;
        // A residue of this width is one word.
        let extension = Unramified { ring: &ResidueRing::new(Width::Bits63, ring.p(), 1), modulus };
        let (power, scratch) = scratch.split_at_mut(modulus.len());
        for i in 0..end {
            let Term { mut exponents, coefficient } = self.terms[i];
            let exponent = exponents[GENERATOR];
            power.fill(0);
            power[0] = 1;
            if exponent < 0 {
                // g·(f_1 + f_2·g + … + g^(a−1)) = −f_0.
                let scale = ring
                    .invert(ring.integer(-modulus[0]))
                    .map_err(|_| &Error::Input("the equation divides by zero"))?;
                power
                    .iter_mut()
                    .zip(modulus[1..].iter().chain(&[1]))
                    .for_each(|(x, &f)| *x = ring.mul(scale, ring.integer(f)));
            } else if exponent > 0 {
                extension.multiply_by_generator(Residues::in_words(power));
            }
            let scratch = Residues::in_words(&mut scratch[..2 * modulus.len()]);
            extension.pow(Residues::in_words(power), exponent.unsigned_abs().into(), scratch);
            for (k, &coordinate) in power.iter().enumerate().rev() {
                exponents[GENERATOR] = k as i16;
                self.insert(end, exponents, ring.mul(coefficient as u64, coordinate))?;
            }
        }
        self.lower(end, 0);
        Ok(())
    }
}

impl Builder for Expansion<'_> {
    fn number(&mut self, digits: &str, modulus: Option<u64>) -> Result<()> {
        if modulus.is_some_and(|modulus| modulus != self.ring.p()) {
            return Err(syntax!(OTHER_CHARACTERISTIC));
        }
        let ring = self.ring;
        let (radix, digits) = radix_and_digits(digits.as_bytes());
        let digits = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
        let append =
            |high, digit: u32| ring.add(ring.mul(high, ring.natural(radix.into())), ring.natural(digit.into()));
        self.push([0; SLOTS], digits.fold(0, append))
    }

    fn variable(&mut self, slot: usize) -> Result<()> {
        let mut exponents = [0; SLOTS];
        exponents[slot] = 1;
        self.push(exponents, 1)
    }

    fn negate(&mut self) -> Result<()> {
        let p = self.ring.p() as i64;
        self.newest().iter_mut().for_each(|term| term.coefficient = p - term.coefficient);
        Ok(())
    }

    fn add(&mut self) -> Result<()> {
        let y = self.starts.pop().ok_or(STACK_FAULT)?;
        let x = self.start();
        // The sum grows only over terms that have been read already.
        for i in y..core::mem::replace(&mut self.top, y) {
            self.insert(x, self.terms[i].exponents, self.terms[i].coefficient as u64)?;
        }
        Ok(())
    }

    fn multiply(&mut self) -> Result<()> {
        let y = self.starts.pop().ok_or(STACK_FAULT)?;
        let x = self.start();
        self.scale_top((x, y), y).map(|()| self.lower(y, x))
    }

    fn invert(&mut self, _: Span) -> Result<()> {
        let ring = self.ring;
        let [term] = self.newest() else { return Err(syntax!(ZERO_DENOMINATOR)) };
        term.exponents.iter_mut().for_each(|e| *e = -*e);
        term.coefficient = inverse_mod(term.coefficient as u64, ring.p()).ok_or(STACK_FAULT)? as i64;
        Ok(())
    }

    fn power(&mut self, exponent: u32) -> Result<()> {
        let ring = self.ring;
        let x = self.start();
        let power = self.top;
        match self.newest() {
            [] if exponent > 0 => {}
            [term] => {
                term.exponents.iter_mut().for_each(|e| *e = (i32::from(*e) * exponent as i32) as i16);
                term.coefficient = ring.pow(term.coefficient as u64, exponent.into()) as i64;
            }
            _ => {
                self.insert(power, [0; SLOTS], 1)?;
                (0..exponent).try_for_each(|_| self.scale_top((x, power), power))?;
                self.lower(power, x);
            }
        }
        Ok(())
    }
}

impl Survey {
    /// The terms of the surveyed equation, with coefficients of least size. Only they stay in the workspace.
    #[inline(never)]
    pub(crate) fn expand<'w>(
        &self,
        text: &str,
        scope: Scope<'_>,
        field: BaseField<'_>,
        workspace: &mut Workspace<'w>,
    ) -> error::Result<&'w mut [Term]> {
        workspace.require(self.bytes(field.degree()))?;
        let ring = Single::new(field.p, 1);
        let mut scratch = workspace.scope();
        let mut expansion =
            Expansion { ring, terms: scratch.take(self.capacity(field.degree()))?, top: 0, starts: Stack::new() };
        parse(text, scope, &mut expansion)?;
        if HAS_EXTENSION_FIELDS && expansion.terms[..expansion.top].iter().any(|term| term.exponents[GENERATOR] != 0) {
            expansion.reduce(field.modulus, scratch.take(4 * field.degree())?)?;
        }
        let bytes = expansion.top * size_of::<Term>();
        let terms: &mut [Term] = bytemuck::cast_slice_mut(workspace.take_words(bytes)?);
        terms.iter_mut().for_each(|term| term.coefficient = ring.centred(term.coefficient as u64).unwrap_or(0));
        Ok(terms)
    }
}
