//! Characters to tokens, for text typed or pasted from algebra systems, LaTeX and web pages.
//!
//! A small build leaves out LaTeX, and the forms that only Magma and PARI print.

use super::names::{Name, Scope};
use super::span::{Span, syntax};
use arithzeta_base::profile::READS_PASTED_TEXT;
use arithzeta_base::runtime::fault::{Fault, Result};

/// How a variable's index was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    None,
    /// Bare digits that Singular would read as an exponent.
    Doubtful,
    Clear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    /// Digits, which may be wrapped over lines or follow a prefix such as `0x`, and the modulus if they stood in PARI's
    /// `Mod(n, p)`.
    Number(Span, Option<u64>),
    Variable(Name, Index),
    Power(i32),
    Plus,
    Minus,
    Times,
    Slash,
    Equals,
    Open {
        is_brace: bool,
    },
    Close {
        is_brace: bool,
    },
    /// LaTeX's `\frac`.
    Fraction,
    End,
}

/// LaTeX's commands that only set spacing and size, and its symbols of that kind.
const DECORATING_COMMANDS: &str = "left right qquad quad displaystyle textstyle nonumber notag \
    big bigl bigr Big Bigl Bigr bigg biggl biggr Bigg Biggl Biggr";
const DECORATING_SYMBOLS: [&str; 10] = ["\\,", "\\;", "\\:", "\\!", "\\ ", "\\(", "\\)", "\\[", "\\]", "&"];
/// LaTeX's commands for Greek letters, each followed by its letter.
const GREEK: &str = "alphaα betaβ gammaγ deltaδ epsilonε varepsilonε zetaζ etaη thetaθ varthetaθ iotaι kappaκ lambdaλ muμ \
    nuν xiξ piπ rhoρ varrhoρ sigmaσ tauτ upsilonυ phiφ varphiφ chiχ psiψ omegaω GammaΓ DeltaΔ ThetaΘ LambdaΛ XiΞ PhiΦ PsiΨ OmegaΩ";
/// A backslash at the end of a line, with which Magma wraps long output, even inside a number.
const WRAPS: [&str; 2] = ["\\\n", "\\\r\n"];

/// The base of a number, and its digits without a prefix such as `0x`.
pub(crate) fn radix_and_digits(number: &[u8]) -> (u32, &[u8]) {
    match number {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'o', digits @ ..] => (8, digits),
        [b'0', b'b', digits @ ..] => (2, digits),
        _ => (10, number),
    }
}

/// The length of a number with such a prefix at the start of a text, unless it runs on into a letter or a digit.
pub(crate) fn radix_literal(text: &[u8]) -> Option<usize> {
    let (radix, digits) = radix_and_digits(text);
    let length = digits.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    (radix != 10 && length > 0 && !digits.get(length).is_some_and(u8::is_ascii_alphanumeric)).then_some(length + 2)
}

fn superscript(c: char) -> Option<u32> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == c).map(|value| value as u32)
}

fn subscript(c: char) -> Option<u32> {
    ('₀'..='₉').contains(&c).then(|| c as u32 - '₀' as u32)
}

fn decimal(c: char) -> Option<u32> {
    c.to_digit(10)
}

fn is_minus(c: char) -> bool {
    matches!(c, '-' | '−' | '–' | '‐' | '‑')
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r' | '~' | '\u{a0}' | '\u{2000}'..='\u{200f}' | '\u{202f}' | '\u{205f}'..='\u{2062}' | '\u{3000}' | '\u{feff}')
}

/// A Latin or Greek letter.
fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, 'α'..='ω' | 'Α'..='Ω')
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The last token, or the text at fault.
    pub(crate) span: Span,
    /// The names, once they are known.
    scope: Option<Scope<'a>>,
    /// Whether digits after a listed name have been read as an exponent.
    has_short_exponents: bool,
    /// Whether the last token was a listed name, after which digits are an exponent.
    after_name: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, scope: Option<Scope<'a>>) -> Self {
        Self { text, at: 0, span: Span(0, 0), scope, has_short_exponents: false, after_name: false }
    }

    /// Goes on from a later byte of the text.
    #[cfg(feature = "alloc")]
    pub(crate) fn skip_to(&mut self, at: usize) {
        self.at = at;
        self.after_name = false;
    }

    /// The names, if the user listed them.
    fn declared(&self) -> Option<Scope<'a>> {
        self.scope.filter(|scope| scope.variables.declared)
    }

    #[inline(never)]
    pub(crate) fn slice(&self, span: Span) -> &'a str {
        self.text.get(span.0..span.1).unwrap_or_default()
    }

    fn rest(&self) -> &'a str {
        self.slice(Span(self.at, self.text.len()))
    }

    #[inline(never)]
    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    #[inline(never)]
    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    #[inline(never)]
    fn eat_if(&mut self, wanted: fn(char) -> bool) -> bool {
        self.peek().filter(|&c| wanted(c)).map(|c| self.at += c.len_utf8()).is_some()
    }

    /// The name of the LaTeX command that comes next, or nothing.
    fn command(&self) -> &'a str {
        let after = if READS_PASTED_TEXT { self.rest().strip_prefix('\\').unwrap_or_default() } else { "" };
        after.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default()
    }

    /// Passes over the next LaTeX command if it is one of some names.
    fn eat_command(&mut self, names: &str) -> bool {
        let command = self.command();
        let found = !command.is_empty() && names.split(' ').any(|name| name == command);
        self.at += if found { command.len() + 1 } else { 0 };
        found
    }

    /// The Greek letter that the next LaTeX command stands for.
    fn greek(&self) -> Option<&'static str> {
        let command = Some(self.command()).filter(|command| !command.is_empty())?;
        GREEK.split(' ').find_map(|entry| entry.strip_prefix(command).filter(|letter| letter.chars().count() == 1))
    }

    fn skip_space(&mut self) {
        loop {
            if !READS_PASTED_TEXT {
                while self.eat_if(is_space) {}
                return;
            }
            let is_magma_name =
                self.rest().starts_with("$.") && self.rest().as_bytes().get(2).is_some_and(u8::is_ascii_digit);
            let is_markup = matches!(self.peek(), Some('\\' | '&'))
                && (self.eat_command(DECORATING_COMMANDS)
                    || DECORATING_SYMBOLS.iter().chain(&WRAPS).any(|s| self.eat(s)));
            if !(is_markup || self.eat_if(is_space) || !is_magma_name && self.eat("$")) {
                return;
            }
        }
    }

    /// A run of digits of one kind. Its value saturates.
    fn digits(&mut self, value_of: fn(char) -> Option<u32>) -> Option<u64> {
        let mut value = None;
        while let Some((c, digit)) = self.peek().and_then(|c| Some((c, value_of(c)?))) {
            value = Some(value.unwrap_or(0u64).saturating_mul(10).saturating_add(digit.into()));
            self.at += c.len_utf8();
            WRAPS.iter().find(|wrap| READS_PASTED_TEXT && self.eat(wrap));
        }
        value
    }

    /// Puts the place of a fault on the text from `start`, or on the character there if none has been read.
    #[inline(never)]
    fn blame(&mut self, start: usize, fault: Fault) -> Fault {
        self.span = Span(start, self.at + if self.at > start { 0 } else { self.peek().map_or(0, char::len_utf8) });
        fault
    }

    pub(crate) fn next(&mut self) -> Result<Token> {
        if READS_PASTED_TEXT && let Some(token) = self.plain_token() {
            return Ok(token);
        }
        self.any_token()
    }

    /// Reads the next token if it is of the plainest kind, as nearly all in a long table are. This only saves time.
    #[inline]
    fn plain_token(&mut self) -> Option<Token> {
        const MOST_EXPONENT_DIGITS: usize = 4;
        let text = self.text.as_bytes();
        let start = self.at + usize::from(text.get(self.at) == Some(&b' '));
        let rest = text.get(start..)?;
        let ends_plainly =
            |length: usize| matches!(rest.get(length), None | Some(b' ' | b'+' | b'-' | b'*' | b'^' | b')'));
        let digits_from = |first: usize| rest[first..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (token, length) = match *rest.first()? {
            b'+' => (Token::Plus, 1),
            b'-' => (Token::Minus, 1),
            b'*' if rest.get(1) != Some(&b'*') => (Token::Times, 1),
            b'1'..=b'9' if !self.after_name && ends_plainly(digits_from(0)) => {
                (Token::Number(Span(start, start + digits_from(0)), None), digits_from(0))
            }
            b'^' if let length @ 1..=MOST_EXPONENT_DIGITS = digits_from(1)
                && ends_plainly(1 + length) =>
            {
                (
                    Token::Power(rest[1..=length].iter().fold(0, |high, digit| 10 * high + i32::from(digit - b'0'))),
                    1 + length,
                )
            }
            letter if letter.is_ascii_alphabetic() && ends_plainly(1) => {
                (Token::Variable(Name::new(&mut core::iter::once(letter.into()))?, Index::None), 1)
            }
            _ => return None,
        };
        self.after_name = matches!(token, Token::Variable(..)) && self.declared().is_some();
        self.at = start + length;
        self.span = Span(start, self.at);
        Some(token)
    }

    fn any_token(&mut self) -> Result<Token> {
        let is_exponent = core::mem::take(&mut self.after_name) && self.peek().is_some_and(|c| c.is_ascii_digit());
        self.skip_space();
        let start = self.at;
        self.has_short_exponents |= is_exponent;
        let size = if is_exponent { self.digits(decimal) } else { None };
        let token = if is_exponent { self.power(start, size, false) } else { self.token(start) }?;
        self.span = Span(start, self.at);
        Ok(token)
    }

    fn token(&mut self, start: usize) -> Result<Token> {
        let Some(first) = self.peek() else { return Ok(Token::End) };
        if first == '0' && self.eat_radix_literal(start)? {
            return Ok(Token::Number(Span(start, self.at), None));
        }
        if self.digits(decimal).is_some() {
            if self.eat(".") {
                self.digits(decimal);
                return Err(self.blame(start, syntax!("a decimal number is not exact: write a fraction")));
            }
            return Ok(Token::Number(Span(start, self.at), None));
        }
        if self.eat("^") || self.eat("**") {
            return self.exponent(start);
        }
        if first == '⁻' || superscript(first).is_some() {
            let negative = self.eat("⁻");
            let size = self.digits(superscript);
            return self.power(start, size, negative);
        }
        if READS_PASTED_TEXT && self.eat("Mod(") {
            return self.residue(start);
        }
        if is_letter(first) || READS_PASTED_TEXT && (first == '$' || self.greek().is_some()) {
            return self.variable(start, first);
        }
        if READS_PASTED_TEXT && self.eat_command("cdot times ast") {
            return Ok(Token::Times);
        }
        if READS_PASTED_TEXT && self.eat_command("frac dfrac tfrac") {
            return Ok(Token::Fraction);
        }
        if READS_PASTED_TEXT && (self.eat_command("equiv") || self.eat("≡")) {
            return Ok(Token::Equals);
        }
        self.at += first.len_utf8();
        Ok(match first {
            '+' => Token::Plus,
            '*' | '·' | '×' | '⋅' | '∗' | '∙' => Token::Times,
            '/' | '∕' | '⁄' => Token::Slash,
            '(' | '{' => Token::Open { is_brace: first == '{' },
            ')' | '}' => Token::Close { is_brace: first == '}' },
            '=' => {
                self.eat("=");
                Token::Equals
            }
            _ if is_minus(first) => Token::Minus,
            '\\' if READS_PASTED_TEXT => {
                while self.eat_if(is_letter) {}
                return Err(self.blame(start, syntax!("this LaTeX command is not understood")));
            }
            _ => return Err(self.blame(start, syntax!("this character has no meaning in an equation"))),
        })
    }

    /// Passes over a number such as `0x1f`, unless the text is zero times some variables.
    #[inline(never)]
    fn eat_radix_literal(&mut self, start: usize) -> Result<bool> {
        const TWO_READINGS: Fault =
            syntax!("this could be one number or zero times a variable: write it in decimal, or add *");
        let rest = self.rest().as_bytes();
        let Some(length) = radix_literal(rest) else {
            // No index starts with a zero, so this is a number that has run on into a variable.
            if matches!(rest, [_, b'x', b'0', digit, ..] if digit.is_ascii_hexdigit()) {
                return Err(self.blame(start, syntax!("put * between a hexadecimal number and what it multiplies")));
            }
            return Ok(false);
        };
        // As a product, each letter is a variable, with the digits after it as its index or, as in Singular, its exponent.
        let mut factors = rest[1..length].chunk_by(|_, next| next.is_ascii_digit());
        let is_product = self.scope.is_some_and(|scope| {
            let is_variable = |name: &[u8]| {
                Name::new(&mut name.iter().map(|&byte| byte.into())).and_then(|name| scope.slot(name)).is_some()
            };
            factors.all(|factor| is_variable(factor) || self.has_short_exponents && is_variable(&factor[..1]))
        });
        if is_product && self.declared().is_some() {
            return Ok(false);
        }
        self.at += length;
        if is_product { Err(self.blame(start, TWO_READINGS)) } else { Ok(true) }
    }

    fn exponent(&mut self, start: usize) -> Result<Token> {
        self.skip_space();
        let close = [("(", ")"), ("{", "}")].iter().find(|(open, _)| self.eat(open)).map(|pair| pair.1);
        self.skip_space();
        let negative = !self.eat("+") && self.eat_if(is_minus);
        self.skip_space();
        let size = self.digits(decimal);
        if close.is_some() {
            self.skip_space();
        }
        if size.is_none() || self.peek() == Some('.') && close.is_none() || close.is_some_and(|close| !self.eat(close))
        {
            return Err(self.blame(self.at, syntax!("an exponent must be an integer")));
        }
        self.power(start, size, negative)
    }

    fn power(&mut self, start: usize, size: Option<u64>, negative: bool) -> Result<Token> {
        match size.map(i32::try_from) {
            Some(Ok(size)) => Ok(Token::Power(if negative { -size } else { size })),
            Some(Err(_)) => Err(self.blame(start, syntax!("this exponent is too large"))),
            None => Err(self.blame(start, syntax!("an exponent must be an integer"))),
        }
    }

    /// The rest of `Mod(n, p)`.
    fn residue(&mut self, start: usize) -> Result<Token> {
        let from = self.at;
        let mut digits = self.digits(decimal).map(|_| Span(from, self.at));
        if digits.is_some() && !self.eat(",") {
            digits = None;
        }
        self.skip_space();
        match (digits, self.digits(decimal)) {
            (Some(digits), Some(modulus)) if self.eat(")") => Ok(Token::Number(digits, Some(modulus))),
            _ => Err(self.blame(start, syntax!("Mod takes two natural numbers, as in Mod(3, 7)"))),
        }
    }

    fn variable(&mut self, start: usize, first: char) -> Result<Token> {
        // A Greek letter in LaTeX may be listed by its name.
        let greek = self.greek();
        let command = self.command();
        let is_named = |scope: Scope<'_>| scope.longest_prefix(command).is_some_and(|name| name.as_str() == command);
        let (greek, start) = match greek {
            Some(_) if self.declared().is_some_and(is_named) => (None, start + 1),
            _ => (greek, start),
        };
        self.at = start;
        let listed = self.declared().and_then(|scope| scope.longest_prefix(self.rest()));
        let stem = greek.unwrap_or(if first == '$' { "$." } else { self.slice(Span(start, start + first.len_utf8())) });
        self.at += if greek.is_some() { command.len() + 1 } else { stem.len() };
        let (index, kind) = self.index();
        // The two numbers of a double index are joined by an underscore.
        let is_separator = |c: char| matches!(c, ',' | '_' | '(' | '[');
        let numbers = index.trim_start_matches(is_separator).chars();
        let digits = numbers.filter_map(|c| {
            if is_separator(c) { Some('_') } else { char::from_digit(decimal(c).or(subscript(c))?, 10) }
        });
        let name = Name::new(&mut stem.chars().chain(digits));
        let is_listed = self.declared().zip(name).is_some_and(|(scope, name)| scope.slot(name).is_some());
        self.after_name = self.declared().is_some();
        match (name, listed) {
            (_, Some(listed)) if !is_listed || start + listed.as_str().len() > self.at => {
                self.at = start + listed.as_str().len();
                Ok(Token::Variable(listed, Index::None))
            }
            (Some(name), _) => Ok(Token::Variable(name, if first == '$' { Index::Clear } else { kind })),
            (None, _) => Err(self.blame(start, syntax!("this name is too long"))),
        }
    }

    /// Passes over the rest of a double index such as `_{1,2}`, `(1)(2)` or `1_2`, whose first number has been read.
    fn eat_second_index(&mut self, open: &str, close: &str) -> bool {
        let start = self.at;
        let has_separator = if close.is_empty() {
            self.eat("_")
        } else {
            self.eat(", ") || self.eat(",") || open.len() == 1 && self.eat(close) && self.eat(open)
        };
        let found = has_separator && self.digits(decimal).is_some() && self.eat(close);
        if !found {
            self.at = start;
        }
        found
    }

    /// The text of an index, if one follows.
    fn index(&mut self) -> (&'a str, Index) {
        let start = self.at;
        for (open, close) in [("", ""), ("_{", "}"), ("_(", ")"), ("_", ""), ("(", ")"), ("[", "]")] {
            self.at = start;
            if self.eat(open)
                && let Some(value) = self.digits(decimal)
            {
                if READS_PASTED_TEXT && self.eat_second_index(open, close) {
                    return (self.slice(Span(start, self.at)), Index::Clear);
                } else if !self.eat(close) {
                    continue;
                }
                // Nobody writes the exponents 0 and 1.
                return (
                    self.slice(Span(start, self.at)),
                    if open.is_empty() && value > 1 { Index::Doubtful } else { Index::Clear },
                );
            }
        }
        self.at = start;
        let kind = self.digits(subscript).map_or(Index::None, |_| Index::Clear);
        (self.slice(Span(start, self.at)), kind)
    }
}

#[cfg(all(test, feature = "full"))]
mod tests {
    use super::*;
    use crate::parse::names::Variables;
    use std::string::String;

    #[test]
    fn a_plain_token_is_read_as_any_other_is() {
        let pieces = [
            "x", "y", "xy", "M", "0", "1", "23", "99999", " ", "+", "-", "*", "^", "(", ")", ".", "_", "=", "²", "\\\n",
        ];
        let listed = Variables::new("x,xy,y1").unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20000 {
            let text: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let mut quick = Lexer::new(&text, random.bool().then_some(Scope { variables: &listed, generator: None }));
            let mut general = quick.clone();
            loop {
                let token = quick.next().ok();
                assert_eq!((token, quick.span), (general.any_token().ok(), general.span), "{text:?}");
                if matches!(token, None | Some(Token::End)) {
                    break;
                }
            }
        }
    }
}
