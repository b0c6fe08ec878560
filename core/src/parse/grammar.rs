//! The grammar of one equation, without recursion, as instructions to a stack machine.

use super::lexer::{Lexer, Token};
use super::names::Scope;
use super::span::{Span, syntax};
use arithzeta_base::profile::{MAX_NESTING, READS_PASTED_TEXT};
use arithzeta_base::runtime::error::{self, Error, Remedy, past_limit};
use arithzeta_base::runtime::fault::{Fault, Result};

/// A builder's values. Each level of brackets holds a sum and a product at most.
pub(crate) type Stack<T> = heapless::Vec<T, { 2 * MAX_NESTING + 4 }>;
pub(crate) const STACK_FAULT: Fault = &Error::Internal("the parser lost track of its operands");
pub(crate) const BAR: &str = "this could be above or below the fraction bar: add * or brackets";

/// Gives a meaning to an equation. An operation replaces the newest values on the builder's stack by its result.
pub(crate) trait Builder {
    fn number(&mut self, digits: &str, modulus: Option<u64>) -> Result<()>;
    fn variable(&mut self, slot: usize) -> Result<()>;
    fn negate(&mut self) -> Result<()>;
    fn add(&mut self) -> Result<()>;
    fn multiply(&mut self) -> Result<()>;
    fn invert(&mut self, span: Span) -> Result<()>;
    fn power(&mut self, exponent: u32) -> Result<()>;
    /// Notes a text like `1/2x`, which is read as x/2.
    fn fraction_before_factor(&mut self, _span: Span) {}
}

/// What an open bracket began.
#[derive(Clone, Copy, Default, PartialEq)]
enum BracketRole {
    #[default]
    Group,
    Numerator,
    Denominator,
}

/// A sum that is being read: the whole side of an equation, or the inside of a bracket.
#[derive(Clone, Copy, Default)]
struct OpenSum {
    /// Whether the stack holds a sum of earlier terms, and a product of earlier factors.
    has_sum: bool,
    has_product: bool,
    negative: bool,
    dividing: bool,
    /// Whether the last factor was a bare number.
    after_number: bool,
    /// Where this level's bracket opened, and whether it is a brace.
    start: usize,
    is_brace: bool,
    role: BracketRole,
}

struct Parser<'a> {
    scope: Scope<'a>,
    lexer: Lexer<'a>,
    token: Token,
    builder: &'a mut dyn Builder,
    level: OpenSum,
    outer: heapless::Vec<OpenSum, MAX_NESTING>,
    /// Whether the right-hand side has begun.
    right: bool,
}

/// Leaves `lhs − rhs`, or an expression, on the builder's stack.
#[inline(never)]
pub(crate) fn parse(text: &str, scope: Scope<'_>, builder: &mut dyn Builder) -> error::Result<()> {
    let lexer = Lexer::new(text, Some(scope));
    let outer = heapless::Vec::new();
    let mut parser =
        Parser { scope, lexer, token: Token::End, builder, level: OpenSum::default(), outer, right: false };
    parser.equation().map_err(|fault| parser.lexer.span.locate(fault))
}

impl Parser<'_> {
    fn equation(&mut self) -> Result<()> {
        self.advance()?;
        if matches!(self.token, Token::End) {
            return Err(syntax!("the equation is empty"));
        }
        loop {
            let is_number = self.operand()?;
            if self.after_operand(is_number)? {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn advance(&mut self) -> Result<()> {
        self.lexer.next().map(|token| self.token = token)
    }

    /// Opens a level at the current token.
    fn enter(&mut self, role: BracketRole) -> Result<()> {
        let Token::Open { is_brace } = self.token else { return Err(syntax!("\\frac takes two groups in braces")) };
        let outer = core::mem::replace(
            &mut self.level,
            OpenSum { start: self.lexer.span.0, is_brace, role, ..OpenSum::default() },
        );
        self.outer.push(outer).map_err(|_| &const { past_limit("the nesting of brackets", MAX_NESTING as u64) })
    }

    /// Reads signs and opening brackets up to a number or a variable, and says whether it was a number.
    fn operand(&mut self) -> Result<bool> {
        loop {
            match self.token {
                Token::Number(digits, modulus) => {
                    return self.builder.number(self.lexer.slice(digits), modulus).map(|()| true);
                }
                Token::Variable(name, _) => {
                    let slot = self
                        .scope
                        .slot(name)
                        .ok_or(syntax!("this variable is not among those listed", Remedy::ListVariables))?;
                    return self.builder.variable(slot).map(|()| false);
                }
                Token::Plus => {}
                Token::Minus => self.level.negative ^= true,
                Token::Open { .. } => self.enter(BracketRole::Group)?,
                Token::Fraction if READS_PASTED_TEXT => {
                    // The two groups are multiplied in a level of their own, so that the fraction is one factor.
                    self.token = Token::Open { is_brace: true };
                    self.enter(BracketRole::Group)?;
                    self.advance()?;
                    self.enter(BracketRole::Numerator)?;
                }
                Token::End => return Err(syntax!("the equation ends where a term is expected")),
                _ => return Err(syntax!("a number, a variable or a bracket is expected here")),
            }
            self.advance()?;
        }
    }

    /// Inverts the newest value, whose text takes the blame if that fails.
    fn invert(&mut self, span: Span) -> Result<()> {
        self.builder.invert(span).inspect_err(|_| self.lexer.span = span)
    }

    /// Multiplies the current term by the newest value, or divides it.
    fn factor(&mut self, span: Span) -> Result<()> {
        if core::mem::take(&mut self.level.dividing) {
            self.invert(span)?;
        }
        if core::mem::replace(&mut self.level.has_product, true) { self.builder.multiply() } else { Ok(()) }
    }

    /// Adds the current term to the sum.
    fn end_term(&mut self) -> Result<()> {
        self.level.has_product = false;
        if core::mem::take(&mut self.level.negative) != (self.right && self.outer.is_empty()) {
            self.builder.negate()?;
        }
        if core::mem::replace(&mut self.level.has_sum, true) { self.builder.add() } else { Ok(()) }
    }

    /// Ends the current level, and returns its place.
    fn leave(&mut self, is_brace: bool) -> Result<Span> {
        self.end_term()?;
        let inner = self.level;
        self.level = match self.outer.pop() {
            Some(outer) if is_brace == inner.is_brace => outer,
            _ => return Err(syntax!("this bracket was never opened")),
        };
        Ok(Span(inner.start, self.lexer.span.1))
    }

    /// Reads exponents and closing brackets up to the start of the next operand, and says whether the text has ended.
    fn after_operand(&mut self, mut is_number: bool) -> Result<bool> {
        let mut span = self.lexer.span;
        loop {
            self.advance()?;
            if let Token::Power(exponent) = self.token {
                span.1 = self.lexer.span.1;
                if exponent < 0 {
                    self.invert(span)?;
                }
                self.builder.power(exponent.unsigned_abs())?;
                self.advance()?;
            }
            let divided = self.level.dividing;
            let is_fraction = is_number && self.level.after_number;
            self.factor(span)?;
            self.level.after_number = is_number;
            match self.token {
                Token::Times => {}
                Token::Slash => self.level.dividing = true,
                Token::Variable(..) | Token::Open { .. } | Token::Fraction => {
                    if divided && !is_fraction {
                        return Err(syntax!(BAR));
                    } else if divided {
                        self.builder.fraction_before_factor(self.lexer.span);
                    }
                    return Ok(false);
                }
                Token::Number(..) => return Err(syntax!("an operator is missing before this number")),
                Token::Power(_) => return Err(syntax!("a power of a power needs brackets")),
                Token::Equals if self.right || !self.outer.is_empty() => {
                    return Err(syntax!("an equation has one equals sign, outside all brackets"));
                }
                Token::Plus | Token::Minus | Token::Equals => {
                    self.end_term()?;
                    self.level.negative = matches!(self.token, Token::Minus);
                    self.right |= matches!(self.token, Token::Equals);
                }
                Token::End if self.outer.is_empty() => return self.end_term().map(|()| true),
                Token::End => {
                    self.lexer.span = Span(self.level.start, self.level.start + 1);
                    return Err(syntax!("this bracket is never closed"));
                }
                Token::Close { is_brace } => {
                    let role = if READS_PASTED_TEXT { self.level.role } else { BracketRole::Group };
                    span = self.leave(is_brace)?;
                    is_number = false;
                    if role != BracketRole::Group {
                        self.factor(span)?;
                    }
                    if role == BracketRole::Denominator {
                        span = self.leave(true)?;
                    }
                    if role != BracketRole::Numerator {
                        continue;
                    }
                    self.level.dividing = true;
                    self.advance()?;
                    self.enter(BracketRole::Denominator)?;
                }
            }
            return self.advance().map(|()| false);
        }
    }
}
