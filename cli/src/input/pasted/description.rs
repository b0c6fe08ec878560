//! The words that Sage and Magma print around a scheme or an ideal, and that people write after an equation.

use super::context::{Context, NamedField};
use super::number_field::NamedNumberField;
use super::words::is_word;
use crate::host::failure::{Failure, Result};
use crate::input::pattern::pattern;
use crate::input::split::excerpt;
use arithzeta_core::Ambient;

/// The words that may stand before "of" in a description, beside any before "of genus" and the like. Any other, as in
/// "Jacobian of", makes another scheme out of the one that the equations define.
const BEFORE_OF: [&str; 7] = ["subscheme", "subvariety", "ideal", "ring", "product", "cover", "model"];

/// The first finite field that a text mentions.
fn find_field(text: &str) -> Result<Option<NamedField>> {
    let described =
        pattern!(r"(?i)finite\s+field\s+(?:in\s+(?<name>\w+)\s+)?of\s+size\s+(?<base>\d+)(?:\^(?<exponent>\d+))?");
    let called = pattern!(
        r#"\b(?:GF|FiniteField|GaloisField|Integers|Zmod|IntegerModRing)\(\s*(?<base>\d+)(?:\s*(?:\^|\*\*|,)\s*(?<exponent>\d+))?(?:\s*,\s*(?:names?\s*=\s*)?['"](?<name>\w+))?"#
    );
    let residues = pattern!(
        r"(?:Ring\s+of\s+integers\s+modulo\s+|Residue\s+class\s+ring\s+of\s+integers\s+modulo\s+|\bZZ?\s*/\s*)(?<base>\d+)"
    );
    let typeset = pattern!(r"^(?:\\math(?:bb|bf)\s*\{?F\}?|F|𝔽)_?\{?(?<base>\d+)(?:\^\{?(?<exponent>\d+))?");
    let Some(found) = [described, called, residues, typeset].iter().find_map(|form| form.captures(text)) else {
        return Ok(None);
    };
    let part = |name: &str| found.name(name).map(|part| part.as_str());
    let base = part("base").unwrap_or_default();
    let named = if pattern!(r"^(Integers|Zmod|IntegerModRing|Ring|Residue|Z)").is_match(&found[0]) {
        NamedField::of_residues(&format!("{base}^{}", part("exponent").unwrap_or("1")))?
    } else {
        NamedField::of_size(base, part("exponent"))?
    };
    Ok(Some(NamedField { generator: part("name").map(String::from), modulus: find_modulus(text), ..named }))
}

/// The polynomial after `modulus=` in a call of Sage's GF.
fn find_modulus(text: &str) -> Option<String> {
    pattern!(r"\bmodulus\s*=\s*([^,()'\x22\[]+|\[[^\]]*\])[,)]").captures(text).map(|found| found[1].trim().into())
}

/// Whether a text begins with the rationals or the integers, whose equations are reduced modulo p.
fn is_rational(text: &str) -> bool {
    pattern!(r"^(Rational\s+Field|Integer\s+Ring|QQ|ZZ|Q|Z|ℚ|ℤ|(Rationals|RationalField|Integers|IntegerRing)\(\)|\\math(bb|bf)\s*\{?[QZ]\}?)($|[\s,.;)])")
        .is_match(text)
}

impl Context {
    /// Reads what follows the word "over".
    fn read_base_ring(&mut self, text: &str) -> Result<()> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "$.;:".contains(c));
        if let Some(named) = NamedNumberField::described(text) {
            self.number_field = Some(named);
            return Ok(());
        }
        let is_built_on_another = pattern!(r"(?i)^[\w\s]*(polynomial|fraction|function|series|number field|adic)")
            .is_match(text.lines().next().unwrap_or_default());
        let named = if is_built_on_another || is_rational(text) { None } else { find_field(text)? };
        if named.is_some() || !is_built_on_another && (is_rational(text) || is_word(text)) {
            self.fields.extend(named);
            return Ok(());
        }
        Err(Failure::input(format!(
            "the text is over \"{}\", which is neither a finite field nor the rationals",
            excerpt(text)
        ))
        .hint("give only the equations; --field names an algebraic number by its minimal polynomial"))
    }

    /// Takes note of the ambient space that a description names, if it names one.
    fn read_space(&mut self, text: &str) -> Result<()> {
        let is_known =
            |found: &regex_lite::Captures<'_>| found.get(2).is_some() || BEFORE_OF.contains(&&*found[1].to_lowercase());
        let derived = pattern!(r"(\w+)\s+of\b(\s+(?:genus|degree|dimension|rank|size|conductor))?")
            .captures_iter(text)
            .find(|found| !is_known(found));
        let other = pattern!(r"(?i)toric|jacobian|complement|\bopen\b|quasi-\w+|\btorus").find(text);
        if let Some(words) = other.or(derived.and_then(|found| found.get(0))) {
            return Err(Failure::input(format!(
                "the text says \"{}\", and only closed subschemes of projective spaces, affine space and the torus are known here",
                excerpt(words.as_str())
            ))
            .hint("give only the equations, if they define the scheme that is meant"));
        } else if pattern!(r"(?i)product\s*(of\s+)?projective").is_match(text) {
            self.is_product = true;
            return Ok(());
        }
        let list = pattern!(r"(?i)(?:\bweights\s*[(\[]|\bgrading\s+is:?)\s*(\d+(?:\s*,\s*\d+)+)").captures(text);
        self.weights = list.and_then(|found| crate::host::quantity::weights(&found[1]).ok()).or(self.weights.take());
        self.is_weighted |= self.weights.is_some() || pattern!(r"(?i)weighted|\bgrading").is_match(text);
        let space = pattern!(r"(Projective|Affine)\s*(?:Space(?:\s+of\s+dimension\s+(\d+))?|(Plane|Conic)|Curve)");
        if let Some(found) = space.captures(text) {
            let ambient = if &found[1] == "Affine" { Ambient::Affine } else { Ambient::Projective };
            self.set_space(ambient, found.get(2).and_then(|n| n.as_str().parse().ok()).or(found.get(3).map(|_| 2)));
        } else if pattern!(r"(?i)elliptic\s+curve|cyclic\s+cover").is_match(text) {
            self.set_space(Ambient::Affine, Some(2));
        }
        Ok(())
    }

    fn read_variables(&mut self, list: &str) {
        self.variables = Some(list.split(',').map(|name| name.trim().to_string()).collect());
    }

    /// Reads what is printed before the equations, and returns the modulus that its commands give.
    fn read_header(&mut self, text: &str) -> Result<Option<String>> {
        // A transcript may begin with the commands that printed the scheme. Only a modulus is not printed again.
        let (commands, printed): (Vec<&str>, Vec<&str>) =
            text.lines().partition(|line| pattern!(r"^\s*(sage:|>|\?|gp\s*>|In \[|\.\.\.)").is_match(line));
        let header = printed.join("\n");
        if header.contains(['=', '+']) && !header.contains(" over ") {
            return Err(Failure::input("there is an equation before the words \"defined by\""));
        }
        self.read_space(&header)?;
        if let Some(ring) = pattern!(r"(?s)\sover\s(.*)").captures(&header) {
            self.read_base_ring(&ring[1])?;
        }
        if let Some(names) = pattern!(r"(?m)^Variables:(.*)$").captures(&header) {
            self.read_variables(&names[1]);
        }
        Ok(commands.into_iter().rev().find_map(find_modulus))
    }

    /// Reads and removes what is printed before and after the equations. The lines keep their numbers.
    pub(super) fn without_description(&mut self, text: &str) -> Result<String> {
        let mut body = text.to_string();
        let mut modulus = None;
        if let Some(found) = pattern!(r"defined\s+by\s*:?|(?m)^\s*(Groebner basis|Basis):").find(text) {
            modulus = self.read_header(&text[..found.start()])?;
            body = "\n".repeat(text[..found.end()].matches('\n').count()) + &text[found.end()..];
        }
        if let Some(found) = pattern!(r"(?s)(?:\s|\\text\{\s*)over[\s}](.*)").captures(&body) {
            let start = body.len() - found[0].len();
            let ring = &found[1];
            if ring.contains(['=', '+', '*']) && !pattern!("defining|name|modulus").is_match(ring) {
                return Err(Failure::input("there is more than a field after the word \"over\""));
            }
            self.read_base_ring(ring)?;
            body.truncate(start);
        }
        let ring = pattern!(r"(?s)\sof\s+(?:Multivariate|Univariate)\s+(Laurent\s+)?Polynomial\s+Ring\s+in\s+(.*)");
        if let Some(found) = ring.captures(&body) {
            self.ambient = found.get(1).map(|_| Ambient::Torus).or(self.ambient);
            self.read_variables(&found[2]);
            body.truncate(body.len() - found[0].len());
        }
        if let (Some(modulus), Some(named)) = (modulus, self.fields.last_mut()) {
            named.modulus = Some(modulus);
        }
        Ok(body)
    }
}
