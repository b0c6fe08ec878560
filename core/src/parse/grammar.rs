//! The grammar of one equation, without recursion, over anything that can add and multiply.

use super::lexer::{Lexer, Token};
use super::{Scope, Span};
use crate::error::{Error, Result};

/// The deepest nesting of brackets.
pub const MAX_NESTING: usize = if usize::BITS < 64 { 10 } else { 250 };

/// Gives a meaning to an equation. Values are used like a stack: an operation takes the newest ones.
pub(super) trait Builder {
    type Value;

    fn number(&mut self, digits: &str, modulus: Option<u64>, place: Span) -> Result<Self::Value>;
    fn variable(&mut self, slot: usize) -> Result<Self::Value>;
    fn negate(&mut self, x: Self::Value) -> Self::Value;
    fn add(&mut self, x: Self::Value, y: Self::Value) -> Result<Self::Value>;
    fn multiply(&mut self, x: Self::Value, y: Self::Value) -> Result<Self::Value>;
    fn invert(&mut self, x: Self::Value, place: Span) -> Result<Self::Value>;
    fn power(&mut self, x: Self::Value, exponent: u32) -> Result<Self::Value>;
    /// Notes a text like `1/2x`, which is read as x/2.
    fn fraction_before_factor(&mut self, _place: Span) {}
}

/// What an open bracket began.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Group,
    Numerator,
    Denominator,
}

/// A sum being read.
struct Level<V> {
    sum: Option<V>,
    product: Option<V>,
    negative: bool,
    dividing: bool,
    /// Whether the last factor was a bare number.
    after_number: bool,
    /// The bracket that opened this level, and the character that will close it.
    open: (usize, char),
    role: Role,
}

impl<V> Level<V> {
    fn new(open: (usize, char), role: Role) -> Self {
        Self { sum: None, product: None, negative: false, dividing: false, after_number: false, open, role }
    }
}

struct Parser<'a, B: Builder> {
    text: &'a str,
    scope: Scope<'a>,
    lexer: Lexer<'a>,
    builder: &'a mut B,
    level: Level<B::Value>,
    outer: heapless::Vec<Level<B::Value>, MAX_NESTING>,
    /// Whether the right-hand side has begun.
    right: bool,
}

/// The value of `lhs − rhs`, or of an expression.
pub(super) fn parse<B: Builder>(text: &str, scope: Scope<'_>, builder: &mut B) -> Result<B::Value> {
    let (lexer, level) = (Lexer::new(text, Some(scope)), Level::new((0, '\0'), Role::Group));
    let mut parser = Parser { text, scope, lexer, builder, level, outer: heapless::Vec::new(), right: false };
    let mut token = parser.lexer.next()?;
    loop {
        let (value, place, is_number) = parser.operand(token)?;
        match parser.after_operand(value, place, is_number)? {
            Next::Operand(next) => token = next,
            Next::Done(value) => return Ok(value),
        }
    }
}

enum Next<V> {
    /// An operand is expected, and begins with this token.
    Operand((Token, Span)),
    Done(V),
}

impl<B: Builder> Parser<'_, B> {
    fn enter(&mut self, (token, place): (Token, Span), role: Role) -> Result<()> {
        let Token::Open(close) = token else { return Err(place.error("\\frac takes two groups in braces")) };
        let outer = core::mem::replace(&mut self.level, Level::new((place.0, close), role));
        self.outer.push(outer).map_err(|_| Error::Limit { what: "the nesting of brackets", limit: MAX_NESTING as u64 })
    }

    /// Reads signs and opening brackets up to a number or a variable, and says which of the two it was.
    fn operand(&mut self, (mut token, mut place): (Token, Span)) -> Result<(B::Value, Span, bool)> {
        loop {
            match token {
                Token::Number(digits, modulus) => {
                    return Ok((self.builder.number(&self.text[digits.0..digits.1], modulus, place)?, place, true));
                }
                Token::Variable(name, _) => {
                    let slot = self.scope.slot(name).ok_or(place.error("this variable is not among those listed"))?;
                    return Ok((self.builder.variable(slot)?, place, false));
                }
                Token::Plus => {}
                Token::Minus => self.level.negative ^= true,
                Token::Open(_) => self.enter((token, place), Role::Group)?,
                Token::Fraction => {
                    // The two groups are multiplied in a level of their own, so that the fraction is one factor.
                    self.enter((Token::Open('}'), place), Role::Group)?;
                    let open = self.lexer.next()?;
                    self.enter(open, Role::Numerator)?;
                }
                Token::End if self.text[..place.0].trim_ascii().is_empty() => {
                    return Err(place.error("the equation is empty"));
                }
                Token::End => return Err(place.error("the equation ends where a term is expected")),
                _ => return Err(place.error("a number, a variable or a bracket is expected here")),
            }
            (token, place) = self.lexer.next()?;
        }
    }

    /// Multiplies the current term by a factor, or divides it.
    fn factor(&mut self, mut value: B::Value, place: Span) -> Result<()> {
        if core::mem::take(&mut self.level.dividing) {
            value = self.builder.invert(value, place)?;
        }
        let product = self.level.product.take();
        self.level.product =
            Some(if let Some(product) = product { self.builder.multiply(product, value)? } else { value });
        Ok(())
    }

    /// Adds the current term to the sum, and takes the sum.
    fn take_sum(&mut self) -> Result<B::Value> {
        let mut term = self.level.product.take().ok_or(Error::Internal("a term has no factor"))?;
        if core::mem::take(&mut self.level.negative) != (self.right && self.outer.is_empty()) {
            term = self.builder.negate(term);
        }
        if let Some(sum) = self.level.sum.take() { self.builder.add(sum, term) } else { Ok(term) }
    }

    /// Ends the current level, and returns its value, its place and its role.
    fn leave(&mut self, close: char, place: Span) -> Result<(B::Value, Span, Role)> {
        let (value, (start, expected), role) = (self.take_sum()?, self.level.open, self.level.role);
        self.level =
            self.outer.pop().filter(|_| close == expected).ok_or(place.error("this bracket was never opened"))?;
        Ok((value, Span(start, place.1), role))
    }

    /// Reads exponents and closing brackets up to the next operator.
    fn after_operand(&mut self, mut value: B::Value, mut place: Span, mut is_number: bool) -> Result<Next<B::Value>> {
        loop {
            let (mut token, mut at) = self.lexer.next()?;
            if let Token::Power(exponent) = token {
                place.1 = at.1;
                if exponent < 0 {
                    value = self.builder.invert(value, place)?;
                }
                value = self.builder.power(value, exponent.unsigned_abs())?;
                (token, at) = self.lexer.next()?;
            }
            let (divided, is_fraction) = (self.level.dividing, is_number && self.level.after_number);
            self.factor(value, place)?;
            self.level.after_number = is_number;
            match token {
                Token::Times => {}
                Token::Slash => self.level.dividing = true,
                Token::Variable(..) | Token::Open(_) | Token::Fraction => {
                    if divided && !is_fraction {
                        return Err(at.error("this could be above or below the fraction bar: add * or brackets"));
                    } else if divided {
                        self.builder.fraction_before_factor(at);
                    }
                    return Ok(Next::Operand((token, at)));
                }
                Token::Number(..) => return Err(at.error("an operator is missing before this number")),
                Token::Power(_) => return Err(at.error("a power of a power needs brackets")),
                Token::Equals if self.right || !self.outer.is_empty() => {
                    return Err(at.error("an equation has one equals sign, outside all brackets"));
                }
                Token::Plus | Token::Minus | Token::Equals => {
                    self.level.sum = Some(self.take_sum()?);
                    self.level.negative = token == Token::Minus;
                    self.right |= token == Token::Equals;
                }
                Token::End if self.outer.is_empty() => return Ok(Next::Done(self.take_sum()?)),
                Token::End => {
                    return Err(Span(self.level.open.0, self.level.open.0 + 1).error("this bracket is never closed"));
                }
                Token::Close(close) => {
                    let role;
                    ((value, place, role), is_number) = (self.leave(close, at)?, false);
                    if role == Role::Group {
                        continue;
                    }
                    self.factor(value, place)?;
                    if role == Role::Denominator {
                        (value, place, _) = self.leave('}', at)?;
                        continue;
                    }
                    self.level.dividing = true;
                    let open = self.lexer.next()?;
                    self.enter(open, Role::Denominator)?;
                }
            }
            return Ok(Next::Operand(self.lexer.next()?));
        }
    }
}
