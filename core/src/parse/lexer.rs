//! Characters to tokens, for text typed or pasted from algebra systems, LaTeX and web pages.
//!
//! A small build leaves out LaTeX, and the forms that only Magma and PARI print.

use super::{Name, Scope, Span, syntax};
use crate::fault::{Fault, Result};

/// How a variable's index was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Index {
    None,
    /// Bare digits that Singular would read as an exponent.
    Doubtful,
    Clear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// Decimal digits, which may be wrapped over lines, and the modulus if they stood in PARI's `Mod(n, p)`.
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

/// Words that would otherwise be read as products of their letters.
const WORDS: &str = "sqrt sin cos tan exp log mod Mod alpha beta gamma delta lambda theta zeta omega and where over";
/// LaTeX that only sets spacing and size.
const DECORATION: [&str; 15] = [
    "\\left",
    "\\right",
    "\\qquad",
    "\\quad",
    "\\displaystyle",
    "\\,",
    "\\;",
    "\\:",
    "\\!",
    "\\ ",
    "\\(",
    "\\)",
    "\\[",
    "\\]",
    "&",
];
/// A backslash at the end of a line, with which Magma wraps long output, even inside a number.
const WRAPS: [&str; 2] = ["\\\n", "\\\r\n"];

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
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The last token, or the text at fault.
    pub(super) place: Span,
    /// The names, if the user listed them.
    declared: Option<Scope<'a>>,
    /// Whether the last token was a listed name, after which digits are an exponent.
    after_name: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, scope: Option<Scope<'a>>) -> Self {
        Self {
            text,
            at: 0,
            place: Span(0, 0),
            declared: scope.filter(|scope| scope.variables.declared),
            after_name: false,
        }
    }

    #[inline(never)]
    pub(super) fn slice(&self, span: Span) -> &'a str {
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

    fn skip_space(&mut self) {
        loop {
            if !crate::FULL {
                while self.eat_if(is_space) {}
                return;
            }
            let is_magma_name =
                self.rest().starts_with("$.") && self.rest().as_bytes().get(2).is_some_and(u8::is_ascii_digit);
            let is_markup =
                matches!(self.peek(), Some('\\' | '&')) && DECORATION.iter().chain(&WRAPS).any(|s| self.eat(s));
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
            WRAPS.iter().find(|wrap| crate::FULL && self.eat(wrap));
        }
        value
    }

    /// Puts the place of a fault on the text from `start`, or on the character there if none has been read.
    #[inline(never)]
    fn blame(&mut self, start: usize, fault: Fault) -> Fault {
        self.place = Span(start, self.at + if self.at > start { 0 } else { self.peek().map_or(0, char::len_utf8) });
        fault
    }

    pub(super) fn next(&mut self) -> Result<Token> {
        let is_exponent = core::mem::take(&mut self.after_name) && self.peek().is_some_and(|c| c.is_ascii_digit());
        self.skip_space();
        let start = self.at;
        let size = if is_exponent { self.digits(decimal) } else { None };
        let token = if is_exponent { self.power(start, size, false) } else { self.token(start) }?;
        self.place = Span(start, self.at);
        Ok(token)
    }

    fn token(&mut self, start: usize) -> Result<Token> {
        let Some(first) = self.peek() else { return Ok(Token::End) };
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
        if crate::FULL && self.eat("Mod(") {
            return self.residue(start);
        }
        if is_letter(first) || crate::FULL && first == '$' {
            return self.variable(start, first);
        }
        if crate::FULL && (self.eat("\\cdot") || self.eat("\\times")) {
            return Ok(Token::Times);
        }
        if crate::FULL && ["\\frac", "\\dfrac", "\\tfrac"].iter().any(|command| self.eat(command)) {
            return Ok(Token::Fraction);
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
            '\\' if crate::FULL => {
                while self.eat_if(is_letter) {}
                return Err(self.blame(start, syntax!("this LaTeX command is not understood")));
            }
            _ => return Err(self.blame(start, syntax!("this character has no meaning in an equation"))),
        })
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
        let digits = self.digits(decimal).map(|_| Span(from, self.at)).filter(|_| self.eat(","));
        self.skip_space();
        match (digits, self.digits(decimal)) {
            (Some(digits), Some(modulus)) if self.eat(")") => Ok(Token::Number(digits, Some(modulus))),
            _ => Err(self.blame(start, syntax!("Mod takes two natural numbers, as in Mod(3, 7)"))),
        }
    }

    fn variable(&mut self, start: usize, first: char) -> Result<Token> {
        let listed = self.declared.and_then(|scope| scope.longest_prefix(self.rest()));
        let is_word_start = !self.text.as_bytes()[..start].last().is_some_and(u8::is_ascii_alphabetic);
        let word = self
            .rest()
            .as_bytes()
            .split(|byte| !byte.is_ascii_alphabetic())
            .next()
            .filter(|_| is_word_start)
            .unwrap_or_default();
        if listed.is_none() && WORDS.as_bytes().split(|&byte| byte == b' ').any(|known| known == word) {
            self.at += word.len();
            return Err(self.blame(
                start,
                syntax!("this looks like a word: put * between the letters of a product, or list it as a variable"),
            ));
        }
        let stem = if first == '$' { "$." } else { self.slice(Span(start, start + first.len_utf8())) };
        self.at += stem.len();
        let (index, kind) = self.index();
        let digits = index.chars().filter_map(|c| char::from_digit(decimal(c).or(subscript(c))?, 10));
        let name = Name::new(&mut stem.chars().chain(digits));
        let is_listed = self.declared.zip(name).is_some_and(|(scope, name)| scope.slot(name).is_some());
        self.after_name = self.declared.is_some();
        match (name, listed) {
            (_, Some(listed)) if !is_listed || start + listed.as_str().len() > self.at => {
                self.at = start + listed.as_str().len();
                Ok(Token::Variable(listed, Index::None))
            }
            (Some(name), _) => Ok(Token::Variable(name, if first == '$' { Index::Clear } else { kind })),
            (None, _) => Err(self.blame(start, syntax!("this name is too long"))),
        }
    }

    /// The text of an index, if one follows.
    fn index(&mut self) -> (&'a str, Index) {
        let start = self.at;
        for (open, close) in [("", ""), ("_{", "}"), ("_(", ")"), ("_", ""), ("(", ")"), ("[", "]")] {
            self.at = start;
            if self.eat(open)
                && let Some(value) = self.digits(decimal)
                && self.eat(close)
            {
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
