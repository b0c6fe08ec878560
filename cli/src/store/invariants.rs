//! The fields that `--invariants` adds to a result.

use super::record::{Claims, Factor, Number, numbers};
use arithzeta_core::{Answer, Height, Invariants, Monitor, Options, Scheme};
use serde::{Deserialize, Serialize};

/// The `height` of a supersingular K3 surface.
const INFINITE: &str = "infinite";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct PointRecord {
    pub(crate) degree: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) multiplicity: Option<usize>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub(crate) kind: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClassBounds {
    pub(crate) over_field: usize,
    pub(crate) over_closure: usize,
}

/// Those that stand at the top level of a result. Two more are in its `picard`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct InvariantClaims {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) smooth: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) singular_points: Option<Vec<PointRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) irreducible_factors: Option<Vec<Factor>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) slopes: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) p_rank: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) a_number: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) simple: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) geometrically_simple: Option<bool>,
    /// A number, or [`INFINITE`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) height: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) algebraic_classes: Option<ClassBounds>,
}

impl InvariantClaims {
    fn of(found: &Invariants) -> Self {
        let point = |own: &arithzeta_core::SingularPoint| PointRecord {
            degree: own.degree,
            multiplicity: own.multiplicity,
            kind: own.kind.clone(),
        };
        let factor = |own: &arithzeta_core::ZetaFactor| Factor {
            coefficients: numbers(&own.coefficients),
            exponent: own.exponent,
        };
        Self {
            smooth: found.smooth,
            singular_points: found.singular_points.as_ref().map(|points| points.iter().map(point).collect()),
            irreducible_factors: found.irreducible_factors.as_ref().map(|factors| factors.iter().map(factor).collect()),
            slopes: found.slopes.as_ref().map(|slopes| slopes.iter().map(ToString::to_string).collect()),
            p_rank: found.p_rank,
            a_number: found.a_number,
            simple: found.simple,
            geometrically_simple: found.geometrically_simple,
            height: found.height.map(|height| match height {
                Height::Finite(height) => height.into(),
                Height::Infinite => INFINITE.into(),
            }),
            algebraic_classes: found
                .algebraic_classes
                .map(|[over_field, over_closure]| ClassBounds { over_field, over_closure }),
        }
    }

    /// It as a part of some claims, unless it is empty.
    pub(crate) fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }
}

impl Claims {
    /// Adds the invariants of a scheme to the claims that were written from its answer.
    pub(crate) fn add_invariants(
        &mut self,
        scheme: &Scheme,
        answer: &Answer,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> arithzeta_core::Result<()> {
        let Answer::Zeta(zeta) = answer else { return Ok(()) };
        let found = scheme.invariants(zeta, options, monitor)?;
        self.invariants = InvariantClaims::of(&found).boxed();
        if let Some(picard) = &mut self.picard {
            picard.discriminant = found.discriminant.map(Number);
            picard.resolved_over_closure = found.resolved_over_closure;
        }
        Ok(())
    }

    /// Whether any of them is one that `--invariants` adds.
    pub(crate) fn has_invariants(&self) -> bool {
        self.invariants.is_some()
            || self.picard.as_ref().is_some_and(|own| own.discriminant.is_some() || own.resolved_over_closure.is_some())
    }
}
