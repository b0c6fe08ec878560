//! From pasted text to equations: reads what Sage, Magma, PARI, Singular and Macaulay2 print or take around them.

use super::constructors;
use super::context::Context;
use super::pattern::pattern;
use super::split::{self, bracketed, parts};
use crate::failure::{Failure, Result};
use crate::system::System;
use arithzeta_core::FiniteField;
use arithzeta_core::limits::MAX_TEXT;

/// The equations of some texts, with all else that they say.
#[derive(Debug, Default)]
pub(super) struct Pasted {
    equations: Vec<String>,
    context: Context,
    /// The readings that were taken where there were two.
    pub(super) notes: Vec<String>,
    /// Polynomials that were given a name, and have not been used since. They are equations unless they are used.
    definitions: Vec<Definition>,
    constructors: usize,
}

#[derive(Debug)]
struct Definition {
    name: String,
    value: String,
    /// Whether the name is certainly not a coordinate, as after `:=`.
    is_certain: bool,
    /// Its places among the equations.
    places: std::ops::Range<usize>,
    is_used: bool,
}

/// The places of a name in a text, where it is not part of a longer one.
fn word_places<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = usize> + 'a {
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let is_whole = move |&at: &usize| {
        !text[..at].ends_with(|c: char| c.is_alphabetic() || c == '_') && !text[at + name.len()..].starts_with(is_part)
    };
    text.match_indices(name).map(|(at, _)| at).filter(is_whole)
}

pub(super) fn has_word(text: &str, name: &str) -> bool {
    word_places(text, name).next().is_some()
}

/// Whether a text is surely nothing but equations, so that no pattern need be compiled for it.
fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b"stuvwxyz+-*/^()= \n".contains(&byte))
}

impl Pasted {
    /// Reads and removes what is printed before and after the equations.
    fn without_description(&mut self, text: &str) -> Result<String> {
        let mut body = text.to_string();
        if let Some(found) = pattern!(r"defined\s+by\s*:?|(?m)^\s*(Groebner basis|Basis):").find(text) {
            // A transcript may begin with the commands that printed the scheme.
            let lines = text[..found.start()].lines();
            let header: Vec<_> =
                lines.filter(|line| !pattern!(r"^\s*(sage:|>|\?|gp\s*>|In \[|\.\.\.)").is_match(line)).collect();
            let header = header.join("\n");
            if header.contains(['=', '+']) && !header.contains(" over ") {
                return Err(Failure::input("there is an equation before the words \"defined by\""));
            }
            self.context.find_ambient(&header)?;
            if let Some(ring) = pattern!(r"(?s)\sover\s(.*)").captures(&header) {
                self.context.read_base_ring(&ring[1])?;
            }
            if let Some(names) = pattern!(r"(?m)^Variables:(.*)$").captures(&header) {
                self.context.read_variables(&names[1]);
            }
            // The lines keep their numbers.
            body = "\n".repeat(text[..found.end()].matches('\n').count()) + &text[found.end()..];
        }
        if let Some(found) = pattern!(r"(?s)(?:\s|\\text\{\s*)over[\s}](.*)").captures(&body) {
            let (start, ring) = (body.len() - found[0].len(), &found[1]);
            if ring.contains(['=', '+', '*']) && !ring.contains("defining") && !ring.contains("name") {
                return Err(Failure::input("there is more than a field after the word \"over\""));
            }
            self.context.read_base_ring(ring)?;
            body.truncate(start);
        }
        if let Some(found) =
            pattern!(r"(?s)\sof\s+(?:Multivariate|Univariate)\s+Polynomial\s+Ring\s+in\s+(.*)").captures(&body)
        {
            self.context.read_variables(&found[1]);
            body.truncate(body.len() - found[0].len());
        }
        Ok(body)
    }

    /// Reads a statement that declares a ring, a space or a field, and says whether it is one.
    fn read_declaration(&mut self, statement: &str) -> Result<bool> {
        if let Some(found) = pattern!(r"^\w+\.?<([^>]+)>\s*:?=\s*(.*)$").captures(statement) {
            let (names, value) = (&found[1], &found[2]);
            let is_field = pattern!(r"^(GF|FiniteField|GaloisField)\([^\[]*$").is_match(value);
            if !is_field && !pattern!(r"Polynomial|Space|Plane|\[").is_match(value) || value.contains("NumberField") {
                return Err(Failure::input(format!(
                    "`{statement}` declares no polynomial ring, space or finite field"
                )));
            }
            self.context.find_field(value)?;
            self.context.find_ambient(value)?;
            if is_field { self.context.name_generator(names) } else { self.context.read_variables(names) }
        } else if let Some(found) = pattern!(r"^ring\s+\w+\s*=\s*\(?(\d+)[^(]*\(([^)]*)\)").captures(statement) {
            if &found[1] != "0" {
                self.context.read_characteristic(&found[1])?;
            }
            self.context.read_variables(&found[2]);
        } else if let Some(found) =
            pattern!(r"^\w+\s*=\s*\(?(QQ|ZZ(?:\s*/\s*\d+)?|GF\([^)]*\))\)?\[([^\]]*)\]$").captures(statement)
        {
            self.context.find_field(&found[1])?;
            self.context.read_variables(&found[2]);
        } else if let Some(found) =
            pattern!(r"^\w+\s*:?=\s*((?:GF|FiniteField|GaloisField)\([^\[]*)$").captures(statement)
        {
            self.context.find_field(&found[1])?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Puts the named polynomials in place of their names. A name before a plain `=` may be a coordinate, unless
    /// `is_argument` says that the text is that of a constructor or a list.
    fn substituted(&mut self, text: &str, is_argument: bool) -> Result<String> {
        let mut text = text.to_string();
        for definition in self.definitions.iter_mut().rev().filter(|definition| definition.is_certain || is_argument) {
            let is_list = definition.value.starts_with('[');
            let value = if is_list { definition.value.clone() } else { format!("({})", definition.value) };
            let places: Vec<usize> = word_places(&text, &definition.name).collect();
            if text.len() + places.len() * value.len() > MAX_TEXT {
                return Err(Failure::input(format!(
                    "with its names written out, the text is past the limit of {MAX_TEXT} bytes"
                )));
            }
            places.iter().rev().for_each(|&at| text.replace_range(at..at + definition.name.len(), &value));
            definition.is_used |= !places.is_empty();
        }
        Ok(text)
    }

    /// The equations of a statement that assigns to nothing.
    fn equations_of(&mut self, statement: &str, field: Option<&FiniteField>) -> Result<Vec<String>> {
        let is_argument = constructors::is_constructor(statement) || list(statement).is_some();
        let statement = self.substituted(statement, is_argument)?;
        if let Some(equations) = constructors::equations(&statement, &mut self.context, field)? {
            self.constructors += 1;
            self.notes.push(format!("the curve is read as {}", equations.join(", ")));
            return Ok(equations);
        }
        let mut equations = parts(list(&statement).unwrap_or(&statement), &[',', ';']);
        for equation in &mut equations {
            let modulo = pattern!(
                r"(?:\\q?quad|\\[,; ]|\s)*(?:\(\s*(?:\\[pb]?mod|\bmod(?:ulo)?)\s*\{?(\d+|p)\}?\s*\)|(?:\\[pb]?mod|\bmod(?:ulo)?)\s*\{?(\d+|p)\}?)[\s$]*$"
            );
            if let Some(found) = modulo.captures(equation) {
                if let Some(p) = found.get(1).or(found.get(2)).filter(|p| p.as_str() != "p") {
                    self.context.read_characteristic(p.as_str())?;
                }
                equation.truncate(equation.len() - found[0].len());
            }
        }
        Ok(equations)
    }

    fn read_statement(&mut self, statement: &str, field: Option<&FiniteField>) -> Result<()> {
        // A displayed formula often ends with its sentence's full stop, and may begin with the name of its curve.
        let statement = statement.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(statement);
        let statement = pattern!(r"^(sage:\s*|[>?]\s+|\$*[A-Z](_\{?\w+\}?)?\s*(:|\\colon)\s*[^=])")
            .find(statement)
            .map_or(statement, |prefix| {
                let kept = prefix
                    .as_str()
                    .chars()
                    .next_back()
                    .filter(|c| !c.is_whitespace() && *c != ':')
                    .map_or(0, char::len_utf8);
                statement[prefix.end() - kept..].trim_start()
            });
        if self.read_declaration(statement)? {
            return Ok(());
        }
        let assignment = pattern!(r"^(?:(poly|ideal)\s+)?(%\d+|_\[\d+\]|\w+)\s*(:?=)\s*([^=].*)$").captures(statement);
        let Some(found) = assignment else {
            let equations = self.equations_of(statement, field)?;
            self.equations.extend(equations);
            return Ok(());
        };
        let (name, value) = (&found[2], &found[4]);
        let is_certain = found.get(1).is_some()
            || &found[3] == ":="
            || name.starts_with(['%', '_'])
            || value.starts_with('[')
            || list(value).is_some_and(|_| !value.starts_with('('))
            || constructors::is_constructor(value);
        let equations = self.equations_of(if is_certain { value } else { statement }, field)?;
        let places = self.equations.len()..self.equations.len() + equations.len();
        if name.starts_with(char::is_alphabetic) && self.definitions.len() < arithzeta_core::limits::MAX_EQUATIONS {
            let value = self.substituted(value, false)?;
            self.definitions.push(Definition { name: name.into(), value, is_certain, places, is_used: false });
        }
        self.equations.extend(equations);
        Ok(())
    }

    /// Reads one argument, or a file.
    pub(super) fn read(&mut self, text: &str, field: Option<&FiniteField>) -> Result<()> {
        if text.len() > MAX_TEXT {
            return Err(Failure::input(format!("the text of the equations is past the limit of {MAX_TEXT} bytes")));
        }
        let (text, count) = (split::without_comments(text), self.equations.len());
        let is_plain = is_plain(&text);
        let text = if is_plain { text } else { self.without_description(&text)? };
        for statement in split::statements(&text, &mut self.notes)? {
            if is_plain {
                self.equations.push(statement);
            } else {
                self.read_statement(&statement, field)?;
            }
        }
        if self.equations[count..].iter().all(|equation| is_blank(equation)) && self.context == Context::default() {
            return Err(Failure::input("the equation is empty"));
        }
        Ok(())
    }

    /// Drops the `f =` of `f = x^3 + y^3`, where f occurs nowhere else and is neither listed nor the generator.
    fn drop_titles(&mut self, listed: Option<&str>, field: Option<&FiniteField>) {
        for i in 0..self.equations.len() {
            if !self.equations[i].starts_with(['f', 'g', 'h', 'F', 'G', 'H', '$']) {
                continue;
            }
            let title =
                pattern!(r"^\$*\s*([fghFGH])(?:_?\{?(\d+)\}?)?\s*(?:\(\s*[^\d\s][^()=+*^-]*\))?\s*==?\s*([^=].*)$");
            let Some(found) = title.captures(&self.equations[i]) else { continue };
            let (name, rest) =
                (found[1].to_string() + found.get(2).map_or("", |index| index.as_str()), found[3].to_string());
            let others = self.equations.iter().enumerate().map(|(j, text)| if i == j { &rest } else { text });
            let occurs = others.into_iter().any(|text| mentions(text, &name));
            if !occurs
                && !listed.is_some_and(|list| mentions(list, &name))
                && field.and_then(FiniteField::generator) != Some(&name)
            {
                self.notes.push(format!(
                    "{name} is read as the name of the polynomial; list it in --vars to make it a coordinate"
                ));
                self.equations[i] = rest;
            }
        }
    }

    /// The scheme, with the ambient space and the coordinates of the command where it gives them.
    pub(super) fn finish(&mut self, given: System, field: Option<&FiniteField>) -> Result<System> {
        for definition in self.definitions.iter().filter(|definition| definition.is_used) {
            self.equations[definition.places.clone()].fill(String::new());
        }
        self.equations.retain(|equation| !is_blank(equation));
        if self.equations.is_empty() {
            return Err(Failure::input("the equation is empty"));
        } else if self.constructors > 1 {
            return Err(Failure::input("there is more than one curve here").hint("--curves reads a file of them"));
        }
        self.drop_titles(given.variables.as_deref(), field);
        self.context.apply(System { equations: std::mem::take(&mut self.equations), ..given }, field)
    }
}

fn is_blank(equation: &str) -> bool {
    equation.trim_matches(['$', ' ']).is_empty()
}

/// Whether a letter with an optional index occurs as a variable, even inside a product such as `xf`.
fn mentions(text: &str, name: &str) -> bool {
    let tokens = pattern!(r"\\[A-Za-z]+|\b0x[0-9a-fA-F]+|([A-Za-z])(?:_?[{(\[]?(\d+))?").captures_iter(text);
    let spelled = |found: regex_lite::Captures<'_>| {
        Some(found.get(1)?.as_str().to_string() + found.get(2).map_or("", |index| index.as_str()))
    };
    text.contains(&name[..1]) && tokens.filter_map(spelled).any(|token| token == name)
}

/// The inside of a list such as `[f, g]`, `ideal(f, g)`, `<f, g>` or Magma's `ideal<R | f, g>`.
fn list(statement: &str) -> Option<&str> {
    let name = pattern!(r"^(?:\w+\.|Principal\s+)?[Ii]deal\s*").find(statement);
    let rest = &statement[name.map_or(0, |name| name.end())..];
    let angled = rest.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let round = bracketed(rest).filter(|(inside, after)| {
        (name.is_some() || rest.starts_with('[') || parts(inside, &[',', ';']).len() > 1) && after.trim().is_empty()
    });
    let inside = round
        .map(|(inside, _)| inside)
        .or(angled.map(|inside| inside.split_once('|').map_or(inside, |(_, after)| after)))?;
    Some(
        bracketed(inside)
            .filter(|(_, after)| name.is_some() && inside.starts_with('[') && after.is_empty())
            .map_or(inside, |(inside, _)| inside),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use arithzeta_core::{Ambient, Prime};

    /// The scheme and the notes of a text over F_7.
    fn read(text: &str) -> Result<(System, Vec<String>)> {
        let (field, mut pasted) = (Prime::new(7).unwrap().into(), Pasted::default());
        pasted.read(text, Some(&field))?;
        Ok((pasted.finish(System::default(), Some(&field))?, pasted.notes))
    }

    #[test]
    fn other_programs_output_gives_its_equations() {
        for text in [
            "x^2 - y, z + 1",
            "[x^2 - y,z + 1];",
            "# two equations\nx^2 -\n  y  # wrapped\n\nz\n + 1\n",
            "Ideal (x^2 - y, z + 1) of Multivariate Polynomial Ring in x, y, z over Rational Field",
            "Closed subscheme of Affine Space of dimension 3 over Finite Field of size 7 defined by:\n  x^2 - y,\n  z + 1",
            "sage: X = A.subscheme(I); X\nAffine Curve over Ring of integers modulo 7 defined by x^2 - y, z + 1",
            "Scheme over GF(7) defined by\nx^2 -\\\n y,\nz + 1",
            "Curve defined by x^2 - y, z + 1 over Finite Field of size 7",
            "Ideal of Polynomial ring of rank 3 over GF(7)\nOrder: Lexicographical\nVariables: x, y, z\nBasis:\n[\n x^2 - y,\n z + 1\n]",
            "I := [\n  x^2 - y,\n  z + 1\n];",
            "A<x,y,z> := AffineSpace(GF(7), 3);\nC := Curve(A, [x^2 - y, z + 1]);",
            "R.<x,y,z> = GF(7)[]\nI = R.ideal([x^2 - y, z + 1])",
            "I := ideal<R | x^2 - y, z + 1>;",
            "_[1]=x^2 - y\n_[2]=z + 1",
            "ring r = 7,(x,y,z),dp;\nideal I = x^2 - y, z + 1;",
            "R = ZZ/7[x,y,z]\no3 = ideal(x^2 - y, z + 1)",
            "%12 = [x^2 - y, z + 1]",
            "\\begin{align*}\nx^2 - y, \\\\\nz + 1.\n\\end{align*}",
            "<x^2 - y, z + 1>",
            "f = x^2 - y; g(x, y, z) = z + 1",
            "F_1 = x^2 - y\nF_2 = z + 1",
            "C: x^2 - y (mod 7), z + 1 \\pmod{7}",
            "x^2 - y, z + 1 over \\mathbb{F}_{7}",
        ] {
            assert_eq!(
                read(text).unwrap_or_else(|failure| panic!("{text}: {failure:?}")).0.equations,
                ["x^2 - y", "z + 1"],
                "{text}"
            );
        }
        for text in ["(x + 1)*(y \\, z + Mod(1, 7))", "a \\, b", "f = x^2 + f*y", "z = x*y"] {
            assert_eq!(read(text).unwrap().0.equations, [text]);
        }
    }

    #[test]
    fn a_named_polynomial_stands_for_its_value() {
        assert_eq!(read("f := x^5 + 1; y^2 = f").unwrap().0.equations, ["y^2 = (x^5 + 1)"]);
        assert_eq!(read("f = x^5 + 1\nC = HyperellipticCurve(f)").unwrap().0.equations, ["y^2 = (x^5 + 1)"]);
        assert_eq!(read("f = x*y; g = x + y; ideal(f, g)").unwrap().0.equations, ["(x*y)", "(x + y)"]);
        assert_eq!(read("f = x^5 + 1; y^2 = f").unwrap().0.equations.len(), 2);
    }

    #[test]
    fn a_header_gives_the_space() {
        let cone = "Closed subscheme of Affine Space of dimension 3 over Rational Field defined by:\n x*y - z^2";
        assert_eq!(read(cone).unwrap().0.ambient, Some(Ambient::Affine));
        let cylinder = "Ideal (x^2 - y) of Multivariate Polynomial Ring in x, y, z over Rational Field";
        assert_eq!(read(cylinder).unwrap().0.variables.as_deref(), Some("x,y,z"));
    }

    #[test]
    fn doubtful_text_gets_a_message() {
        assert!(read("x + y\n- z").unwrap().1[0].contains("line 2"));
        assert!(read("f = x + y").unwrap().1[0].contains("name of the polynomial"));
        assert!(read("x + y;\n- z").unwrap().1.is_empty());
        for (text, cause) in [
            ("x^2 + 1,000*y", "comma"),
            ("      2\nx  + y", "only digits"),
            ("", "empty"),
            ("# nothing", "empty"),
            ("[]", "empty"),
            ("x + y mod 5", "over F_5"),
            ("x + y mod 49", "not a prime"),
            ("Scheme over GF(7^2) defined by\nx + y", "over F_(7^2)"),
            ("Affine Curve over Ring of integers modulo 49 defined by x + y", "no field"),
            ("Affine Curve over Number Field in a with defining polynomial x^2 + 1 defined by x + a*y", "neither"),
            ("Elliptic Curve defined by y^2 = x^3 + t over Rational function field in t over GF(7)", "neither"),
            (
                "Closed subscheme of Projective Space of dimension 3 over Rational Field defined by:\n x*y",
                "4 coordinates",
            ),
            (
                "Closed subscheme of Product of projective spaces P^1 x P^1 over Rational Field defined by: x*y",
                "which coordinates each has",
            ),
            ("x + y\nCurve defined by x*y", "before"),
            ("Curve(x^2 - y); Curve(x - y)", "more than one"),
        ] {
            let failure = read(text).expect_err(text);
            assert!(failure.message.contains(cause), "{text}: {}", failure.message);
        }
    }
}
