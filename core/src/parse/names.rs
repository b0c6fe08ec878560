//! The names of variables.

use super::lexer::{Index, Lexer, Token};
use super::span::Span;
use arithzeta_base::poly::term::{GENERATOR, members};
use arithzeta_base::profile::MAX_VARIABLES;
use arithzeta_base::runtime::error::{Error, Result, past_limit};
use core::fmt;

/// A name in one spelling: `x1` stands for `x_1`, `x_{1}`, `x(1)`, `x[1]` and `x₁` too, and `x1_2` for `x_{1,2}`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Name {
    bytes: [u8; Self::MAX_BYTES],
    length: u8,
}

impl Name {
    const MAX_BYTES: usize = 15;

    /// The name with these characters, if it is short enough.
    pub(crate) fn new(characters: &mut dyn Iterator<Item = char>) -> Option<Self> {
        let mut name = Self { bytes: [0; Self::MAX_BYTES], length: 0 };
        for character in characters {
            character.encode_utf8(name.bytes[usize::from(name.length)..].get_mut(..character.len_utf8())?);
            name.length += character.len_utf8() as u8;
        }
        Some(name)
    }

    pub(crate) fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..usize::from(self.length)]).unwrap_or_default()
    }

    /// Sorts by letter, and then by the index as a number.
    fn natural(&self) -> (&[u8], u8, &[u8]) {
        let (stem, index) =
            self.bytes.split_at(self.bytes.iter().position(|b| *b <= b'9' && *b != b'$' && *b != b'.').unwrap_or(0));
        (stem, self.length, index)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// The coordinates of an ambient space, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variables {
    names: heapless::Vec<Name, MAX_VARIABLES>,
    /// Whether the user listed them, which allows long names and Singular's short exponents.
    pub(crate) declared: bool,
    /// For a product of projective spaces, the variables that begin its factors after the first, as a bit mask.
    pub(crate) factor_starts: u16,
}

impl Variables {
    const TOO_MANY: Error = past_limit("the number of variables", MAX_VARIABLES as u64);

    /// Reads a list of names separated by commas or spaces, such as `x,y,z`. Semicolons separate the factors of a product of
    /// projective spaces, as in `x0,x1;y0,y1,y2`.
    ///
    /// In equations these names are matched longest first, and digits after one are an exponent.
    pub fn new(list: &str) -> Result<Self> {
        let mut variables = Self { names: heapless::Vec::new(), declared: true, factor_starts: 0 };
        for factor in list.split(';') {
            let before = variables.len();
            variables.add_names(list, factor)?;
            if variables.len() == before && factor.len() < list.len() {
                let start = factor.as_ptr().addr() - list.as_ptr().addr();
                return Err(Span(start, start + factor.len()).error("each factor of a product needs a coordinate"));
            }
            variables.factor_starts |= u16::from(before > 0) << before;
        }
        Ok(variables)
    }

    /// Adds the names in a part of a list.
    fn add_names(&mut self, list: &str, part: &str) -> Result<()> {
        // A comma inside brackets belongs to a double index.
        let mut depth = 0;
        let separates = |c: char| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth <= 0 && (c == ',' || c.is_whitespace())
        };
        for word in part.split(separates).filter(|word| !word.is_empty()) {
            let start = word.as_ptr().addr() - list.as_ptr().addr();
            let span = Span(start, start + word.len());
            let is_word = word.starts_with(char::is_alphabetic)
                && word.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
            let mut lexer = Lexer::new(word, None);
            let name = match lexer.next() {
                Ok(Token::Variable(name, _)) if lexer.span == Span(0, word.len()) => Some(name),
                _ if is_word => Name::new(&mut word.chars()),
                _ => None,
            };
            let name = name.ok_or(span.error("a name is a letter and then letters or digits, 15 bytes at most"))?;
            if self.names.contains(&name) {
                return Err(span.naming_error("this variable is listed twice"));
            }
            self.names.push(name).map_err(|_| Self::TOO_MANY)?;
        }
        Ok(())
    }

    /// The variables that occur in equations, in natural order. An error comes with the index of its equation.
    #[inline(never)]
    pub(crate) fn discover(texts: &[&str], generator: Option<Name>) -> core::result::Result<Self, (usize, Error)> {
        crate::parse::words::check(texts, generator)?;
        let mut variables = Self { names: heapless::Vec::new(), declared: false, factor_starts: 0 };
        // In `y2` the digit is an index only if something else in the text shows that indices are in use.
        let mut doubtful = None;
        let mut indexed = false;
        for (number, text) in texts.iter().enumerate() {
            let mut lexer = Lexer::new(text, None);
            let mut after_digits = false;
            loop {
                let token = lexer.next().map_err(|fault| (number, lexer.span.locate(fault)))?;
                let span = lexer.span;
                indexed |= after_digits && matches!(token, Token::Power(_));
                after_digits = false;
                match token {
                    Token::End => break,
                    Token::Variable(name, index) if Some(name) != generator => {
                        after_digits = index == Index::Doubtful;
                        doubtful = doubtful.or(after_digits.then_some((number, span)));
                        indexed |= index == Index::Clear;
                        if !variables.names.contains(&name) {
                            let position = variables.names.partition_point(|other| other.natural() < name.natural());
                            variables.names.insert(position, name).map_err(|_| (number, Self::TOO_MANY))?;
                        }
                    }
                    _ => {}
                }
            }
        }
        for (number, text) in texts.iter().enumerate() {
            if let Some((name, span)) = Self::title(text).filter(|(name, _)| Some(*name) != generator)
                && Self::occurrences(texts, name) == 1
            {
                let message = "this seems to name the polynomial: leave it out, or list it among the variables";
                return Err((number, span.naming_error(message)));
            }
        }
        match doubtful {
            Some((number, span)) if !indexed => Err((
                number,
                span.naming_error(
                    "these digits could be an index or an exponent: write y_2 or y^2, or list the variables",
                ),
            )),
            _ => Ok(variables),
        }
    }

    /// The f, g or h that stands alone before the equals sign of an equation, if one does.
    fn title(text: &str) -> Option<(Name, Span)> {
        let mut lexer = Lexer::new(text, None);
        let (Ok(Token::Variable(name, _)), span) = (lexer.next(), lexer.span) else { return None };
        (b"fghFGH".contains(&name.bytes[0]) && matches!(lexer.next(), Ok(Token::Equals))).then_some((name, span))
    }

    fn occurrences(texts: &[&str], name: Name) -> usize {
        let mut count = 0;
        for mut lexer in texts.iter().map(|text| Lexer::new(text, None)) {
            while let Some(token) = lexer.next().ok().filter(|token| !matches!(token, Token::End)) {
                count += usize::from(matches!(token, Token::Variable(other, _) if other == name));
            }
        }
        count
    }

    /// The list of these names and some more, unless it is too long.
    #[cfg(feature = "alloc")]
    pub(crate) fn followed_by(&self, others: Option<&Self>) -> Option<Self> {
        let mut all = self.clone();
        others.map_or(Ok(()), |others| all.names.extend_from_slice(&others.names)).ok().map(|()| all)
    }

    pub(crate) fn names(&self) -> &[Name] {
        &self.names
    }

    /// The number of coordinates.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The number of coordinates in each factor of a product of projective spaces. There is one factor unless
    /// semicolons made more.
    pub fn factors(&self) -> impl Iterator<Item = usize> {
        let ends = members(self.factor_starts).chain([self.len()]);
        ends.scan(0, |start, end| Some(end - core::mem::replace(start, end)))
    }

    /// The names, in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(Name::as_str)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Variables {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.iter().for_each(|name| defmt::write!(f, "{=str} ", name));
    }
}

impl Scope<'_> {
    /// The slot of an exponent vector that a name stands for.
    pub(crate) fn slot(&self, name: Name) -> Option<usize> {
        let generator = (self.generator == Some(name)).then_some(GENERATOR);
        generator.or_else(|| self.variables.names.iter().position(|&other| other == name))
    }

    /// The longest name that `text` begins with.
    pub(crate) fn longest_prefix(&self, text: &str) -> Option<Name> {
        let names = self.variables.names.iter().chain(&self.generator);
        names.filter(|name| text.starts_with(name.as_str())).max_by_key(|name| name.length).copied()
    }
}

/// The names that an equation may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    pub(crate) variables: &'a Variables,
    pub(crate) generator: Option<Name>,
}
