//! The functions with which Sage, Magma and PARI make a curve, a scheme or an ideal.

use super::context::{Context, NamedField};
use super::value::{Call, Formula, Made, Value, ring_of};
use crate::host::failure::{Failure, Result};
use crate::input::curves;
use arithzeta_core::{Ambient, FiniteField};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Generators, and perhaps their ring.
    Ideal,
    /// Equations, and perhaps their space. The name may promise a dimension.
    Scheme(Option<usize>),
    /// The coefficients of a Weierstrass equation, that equation, or f and h.
    Elliptic,
    /// f and h, for y² + h·y = f.
    Hyperelliptic,
    /// h and f, in that order.
    Reduction,
    /// m and f in either order, for y^m = f.
    Cyclic,
    /// The minimal polynomial of y over a field of rational functions in x.
    FunctionField,
    /// A scheme and a field.
    BaseChange,
}

impl Kind {
    pub(super) fn of(name: &str) -> Option<Self> {
        Some(match name {
            "ideal" | "Ideal" => Self::Ideal,
            "Curve" | "PlaneCurve" | "Conic" | "curve" | "plane_curve" => Self::Scheme(Some(1)),
            "Surface" => Self::Scheme(Some(2)),
            "Scheme" | "subscheme" => Self::Scheme(None),
            "EllipticCurve" | "elliptic_curve" | "ellinit" => Self::Elliptic,
            "HyperellipticCurve" | "hyperelliptic_curve" | "hyperellcharpoly" | "lfungenus2" | "genus2red" => {
                Self::Hyperelliptic
            }
            "genus2reduction" => Self::Reduction,
            "CyclicCover" | "SuperellipticCurve" => Self::Cyclic,
            "FunctionField" | "extension" | "ext" => Self::FunctionField,
            "ChangeRing" | "BaseChange" | "BaseExtend" | "change_ring" | "base_extend" => Self::BaseChange,
            _ => return None,
        })
    }
}

/// The arguments of a constructor, with those that name a field or a space set apart.
struct Arguments<'a> {
    place: Context,
    /// Whether one of them is a space or a field that the script does not define.
    has_undefined_place: bool,
    rest: Vec<&'a Value>,
}

impl<'a> Arguments<'a> {
    fn new(call: &'a Call<'_>, kind: Kind) -> Self {
        let mut sorted = Self { place: Context::default(), has_undefined_place: false, rest: Vec::new() };
        let has_list = call.arguments.iter().any(|argument| matches!(argument, Value::List(..)));
        for (at, argument) in call.arguments.iter().enumerate() {
            let is_capital =
                matches!(argument, Value::Formula(Formula { text, .. }) if text.starts_with(char::is_uppercase));
            let could_be_place = match kind {
                _ if at == 0 && call.has_object => true,
                Kind::Ideal => has_list,
                Kind::Scheme(_) | Kind::Elliptic => call.arguments.len() > 1 && (is_capital || has_list),
                _ => false,
            };
            match argument {
                Value::Field(place) | Value::Ring(place) => sorted.place.add(place),
                _ if could_be_place && argument.is_undefined() => sorted.has_undefined_place = true,
                _ => sorted.rest.push(argument),
            }
        }
        sorted
    }
}

/// The scheme or the ideal of some polynomials.
fn from_equations(call: &Call<'_>, kind: Kind, arguments: Arguments<'_>) -> Result<Made> {
    let is_other = |value: &&Value| matches!(value, Value::Text(_) | Value::OtherRing(_));
    if arguments.rest.is_empty()
        || arguments.rest.len() > 1 && kind != Kind::Ideal
        || arguments.rest.iter().any(is_other)
    {
        return Err(call.refusal("the equations of a scheme"));
    }
    let formulas = arguments.rest.iter().map(|value| value.formulas()).collect::<Result<Vec<_>>>()?.concat();
    let mut context = arguments.place;
    let ring = ring_of(&formulas)?.unwrap_or_default();
    // A space's coordinates may have been given other names since it was declared.
    context.rank = context.rank.or(context.variables.as_ref().map(Vec::len));
    context.variables = ring.variables.clone().or(context.variables);
    context.add(&ring);
    let dimension = if let Kind::Scheme(dimension) = kind { dimension } else { None };
    // Conic([a, b, c]) lists coefficients.
    if call.name == "Conic" && formulas.len() > 1 {
        return Err(call.refusal("one equation"));
    }
    let equations = formulas.into_iter().map(|formula| formula.text).collect();
    let has_undefined_space = arguments.has_undefined_place;
    Ok(Made { equations, context, is_ideal: kind == Kind::Ideal, dimension, has_undefined_space })
}

/// Reads the polynomials of a curve in the affine plane, and gathers the fields that they are over.
struct PlaneCurve<'a> {
    context: Context,
    field: Option<&'a FiniteField>,
}

impl PlaneCurve<'_> {
    fn texts(&mut self, value: &Value) -> Result<Vec<String>> {
        let formulas = value.formulas()?;
        for ring in formulas.iter().filter_map(|formula| formula.ring.as_ref()) {
            self.context.add(&Context { fields: ring.fields.clone(), ..Context::default() });
        }
        Ok(formulas.into_iter().map(|formula| formula.text).collect())
    }

    /// A polynomial in one variable, as its text or as the list of its coefficients.
    fn polynomial(&mut self, value: &Value) -> Result<String> {
        let texts = self.texts(value)?;
        Ok(match value {
            Value::Coefficients(list, _) => format!("[{}]", list.join(",")),
            Value::List(..) => format!("[{}]", texts.join(",")),
            _ => texts.concat(),
        })
    }

    fn cover(&mut self, m: u64, f: &Value, h: Option<&Value>) -> Result<Option<String>> {
        let f = self.polynomial(f)?;
        let h = h.map_or(Ok("0".into()), |h| self.polynomial(h))?;
        u32::try_from(m).map_or(Ok(None), |m| curves::cover(m, &f, &h, self.field))
    }

    fn equation(&mut self, kind: Kind, arguments: &[&Value]) -> Result<Option<String>> {
        let is_polynomial =
            |value: &&Value| matches!(value, Value::Formula(_) | Value::Coefficients(..) | Value::List(..));
        match (kind, arguments) {
            _ if !arguments.iter().all(is_polynomial) => Ok(None),
            (Kind::Elliptic, [invariants @ Value::List(..)]) => {
                curves::weierstrass(&self.texts(invariants)?, self.field)
            }
            (Kind::Elliptic, [invariants @ Value::List(..), p]) if let Some(p) = p.natural() => {
                self.context.fields.push(NamedField::of_residues(&p.to_string())?);
                self.equation(kind, &[invariants])
            }
            (Kind::Elliptic, [equation @ Value::Formula(Formula { text, .. })]) if text.contains('y') => {
                Ok(self.texts(equation)?.pop())
            }
            (Kind::FunctionField, [equation @ Value::Formula(_)]) if !equation.is_undefined() => {
                Ok(self.texts(equation)?.pop())
            }
            (Kind::Hyperelliptic, [Value::List(pair, _)]) if let [f, h] = &pair[..] => self.cover(2, f, Some(h)),
            (Kind::Elliptic | Kind::Hyperelliptic, [f]) if !matches!(f, Value::List(..)) => self.cover(2, f, None),
            (Kind::Elliptic | Kind::Hyperelliptic, [f, h]) | (Kind::Reduction, [h, f])
                if !matches!(f, Value::List(..)) =>
            {
                self.cover(2, f, Some(h))
            }
            (Kind::Cyclic, [m, f] | [f, m]) if let Some(m) = m.natural() => self.cover(m, f, None),
            _ => Ok(None),
        }
    }
}

/// The scheme that a call of a constructor makes.
pub(super) fn construct(call: &Call<'_>, kind: Kind, field: Option<&FiniteField>) -> Result<Made> {
    let no_lookup = |failure: Failure| failure.hint("a label or a j-invariant is not looked up: give the equation");
    call.allow_keywords(&["names", "check_smooth", "check_squarefree"]).map_err(no_lookup)?;
    let arguments = Arguments::new(call, kind);
    match (kind, &arguments.rest[..]) {
        (Kind::Ideal | Kind::Scheme(_), _) => from_equations(call, kind, arguments),
        (Kind::BaseChange, [Value::Scheme(made)]) if matches!(call.arguments[..], [_, Value::Field(_)]) => {
            let mut made = Made::clone(made);
            made.context.add(&arguments.place);
            Ok(made)
        }
        (Kind::BaseChange, _) => Err(call.refusal("a scheme and a field")),
        (_, rest) => {
            // The equation is in two coordinates, whatever ring was declared for its polynomials.
            let mut curve =
                PlaneCurve { context: Context { fields: arguments.place.fields, ..Context::default() }, field };
            curve.context.set_space(Ambient::Affine, Some(2));
            let unread = || no_lookup(call.refusal("the coefficients or the equation of a curve"));
            let equations = vec![curve.equation(kind, rest)?.ok_or_else(unread)?];
            Ok(Made { equations, context: curve.context, is_ideal: false, dimension: None, has_undefined_space: false })
        }
    }
}
