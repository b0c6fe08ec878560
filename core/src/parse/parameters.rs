//! Finds the parameters of a family in the text of an equation.

use super::lexer::{Lexer, Token};
use super::names::{Name, Scope, Variables};
use super::span::Span;
use alloc::vec::Vec;
use arithzeta_base::runtime::error::{Error, Result};
use core::ops::Range;

/// A place where a text names one of some variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// The number of that variable in its list, from 0.
    pub variable: usize,
    /// The bytes of the text that name it.
    pub bytes: Range<usize>,
}

/// The variable that a text begins with, and the length of its name there, if no names are listed.
fn leading_variable(text: &str) -> Option<(Name, usize)> {
    let mut lexer = Lexer::new(text, None);
    if let Ok(Token::Variable(name, _)) = lexer.next() { Some((name, lexer.span.1)) } else { None }
}

impl Variables {
    /// The places where an equation names these variables, in order. It has other variables beside them, whose names may be
    /// listed too.
    ///
    /// ```
    /// use arithzeta_core::Variables;
    ///
    /// let mentions = Variables::new("psi,t")?.mentions("x^2 + tx + t_1 - psi", None)?;
    /// let found: Vec<_> = mentions.into_iter().map(|mention| (mention.variable, mention.bytes)).collect();
    /// assert_eq!(found, [(1, 6..7), (0, 17..20)]);
    /// # Ok::<(), arithzeta_core::Error>(())
    /// ```
    pub fn mentions(&self, text: &str, others: Option<&Self>) -> Result<Vec<Mention>> {
        let is_one_letter = |name: &Name| leading_variable(name.as_str()).is_some_and(|(own, _)| own == *name);
        if others.is_none() && self.names().iter().all(is_one_letter) {
            super::words::check(&[text], None).map_err(|(_, error)| error)?;
        }
        let all = self.followed_by(others).ok_or(Error::Input("there are too many coordinates and parameters"))?;
        let mut lexer = Lexer::new(text, Some(Scope { variables: &all, generator: None }));
        let mut mentions = Vec::new();
        loop {
            let token = lexer.next().map_err(|fault| lexer.span.locate(fault))?;
            let Span(start, end) = lexer.span;
            match token {
                Token::End => return Ok(mentions),
                // Unless the others are listed, t_1 is one of them, and has nothing to do with t.
                Token::Variable(..)
                    if others.is_none()
                        && let Some((_, length)) = leading_variable(&text[start..])
                        && start + length > end =>
                {
                    lexer.skip_to(start + length);
                }
                Token::Variable(name, _) => {
                    let variable = self.names().iter().position(|own| *own == name);
                    mentions.extend(variable.map(|variable| Mention { variable, bytes: start..end }));
                }
                _ => {}
            }
        }
    }
}
