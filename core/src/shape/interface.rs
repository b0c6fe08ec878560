//! What a shape is, what it is given, and how the next is tried when one refuses.

use super::analysis::Analysis;
use super::decomposition::Decomposition;
use arithzeta_algebra::algebra::multivariate::Polynomial;
use arithzeta_algebra::algebra::tower::FieldTower;
use arithzeta_algebra::geometry::varieties::ideal::Closure;
use arithzeta_algebra::geometry::varieties::variety::Variety;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::options::Options;
use arithzeta_base::runtime::repertoire::Method;
use core::cell::OnceCell;

/// What a shape finds. It is `None` if the shape does not apply, and a refusal if it does but the answer is out of reach.
pub(crate) type Verdict = Result<Option<Decomposition>>;

/// The kinds of variety that cannot be peeled any further.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The zeros of forms in one or two variables.
    PointsOnLine,
    PlaneCurve,
    /// A hypersurface of dimension two or more.
    Hypersurface,
    /// The zeros of several equations in a plane or a larger space.
    System,
}

/// A theorem about the form of a zeta function.
pub(crate) struct Shape {
    kinds: &'static [Kind],
    /// Its entry in the table of methods, unless every release had it.
    method: Option<Method>,
    /// Whether it looks for a cone, a union or simpler equations. Facts over the rationals can show that to be needless.
    pub(crate) seeks_degeneracy: bool,
    /// If it is priced against what the other shapes find, the seconds that it may spend when they find nothing.
    pub(crate) rival_seconds: Option<f64>,
    pub(crate) decompose: fn(&Analysis<'_>, &Candidate) -> Verdict,
}

impl Shape {
    pub(crate) const fn of(kinds: &'static [Kind], decompose: fn(&Analysis<'_>, &Candidate) -> Verdict) -> Self {
        Self { kinds, method: None, seeks_degeneracy: false, rival_seconds: None, decompose }
    }

    pub(crate) const fn needing(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    pub(crate) const fn if_degenerate(self) -> Self {
        Self { seeks_degeneracy: true, ..self }
    }

    pub(crate) const fn rival(self, seconds: f64) -> Self {
        Self { rival_seconds: Some(seconds), ..self }
    }

    pub(crate) fn is_tried_on(&self, kind: Kind, options: &Options) -> bool {
        self.kinds.contains(&kind) && self.method.is_none_or(|method| options.has(method))
    }
}

/// A variety that the shapes are tried on.
pub(crate) struct Candidate {
    pub(crate) variety: Variety,
    /// Whether a named engine is to be run on it even where algebra alone gives the answer.
    pub(crate) force_engine: bool,
    closure: OnceCell<Closure>,
}

impl Candidate {
    pub(crate) fn new(variety: Variety, force_engine: bool) -> Self {
        Self { variety, force_engine, closure: OnceCell::new() }
    }

    pub(crate) fn kind(&self) -> Kind {
        match (self.variety.space.variables, self.variety.equations.len()) {
            (..=2, _) => Kind::PointsOnLine,
            (3, 1) => Kind::PlaneCurve,
            (_, 1) => Kind::Hypersurface,
            _ => Kind::System,
        }
    }

    /// The bytes that it holds, with the closure if that has been computed.
    pub(crate) fn bytes(&self, field: &FieldTower) -> f64 {
        let terms = self.closure.get().map_or(0, |closure| closure.basis.0.iter().map(|f| f.0.len() + 1).sum());
        self.variety.bytes() + Polynomial::bytes(field, 3 * terms)
    }

    /// Its closure, which is computed when the first shape asks for it.
    pub(crate) fn closure(&self, analysis: &Analysis<'_>) -> Result<&Closure> {
        if let Some(closure) = self.closure.get() {
            return Ok(closure);
        }
        let closure = analysis.closure(&self.variety)?;
        Ok(self.closure.get_or_init(|| closure))
    }
}

/// The first of some verdicts that is a decomposition. They are computed only as far as that.
///
/// If there is none, the refusal is the first that a larger limit could cure, or else the first of all.
pub(crate) fn first_decomposition(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
    let is_curable =
        |error: &Error| matches!(error, Error::Time { .. } | Error::Memory { .. } | Error::Analysis { .. });
    let mut refusal = None;
    for verdict in verdicts {
        match verdict {
            Ok(None) => {}
            Err(error) if error.is_refusal() => {
                if refusal.is_none_or(|earlier| is_curable(&error) && !is_curable(&earlier)) {
                    refusal = Some(error);
                }
            }
            outcome => return outcome,
        }
    }
    refusal.map_or(Ok(None), Err)
}
