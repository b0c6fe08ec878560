//! A curve over a number field, with the models of it that the local algorithms take.

mod canonical;
mod covers;
mod elliptic_functions;
pub mod genus_one;
mod normalisation;
mod plane;

use super::fields::exact::{Algebraic, Exact};
use super::fields::localisation::Localisation;
use super::fields::polynomials;
use super::fields::valued::Valued;
use super::reduction::cover::CyclicCover;
use super::reduction::embedded::EmbeddedCurve;
use super::reduction::fibre::{Singularity, SpecialFibre, Stratum};
use super::reduction::tate::EllipticCurve;
use super::reduction::weierstrass;
use crate::algebra::groebner::{Basis, Hilbert, minimal_generators};
use crate::algebra::multivariate::Polynomial;
use crate::algebra::over_integers::residue;
use crate::geometry::varieties::ideal::Closure;
use alloc::boxed::Box;
use alloc::{vec, vec::Vec};
use arithzeta_base::arith::field::Field;
use arithzeta_base::arith::field::prime::Prime;
use arithzeta_base::geometry::curves::bounds::CurveBounds;
use arithzeta_base::geometry::spaces::space::Space;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::runtime::sorting;
use dashu_int::IBig;
use dashu_int::ops::Gcd;
use normalisation::Normalisation;
use spin::Once;

/// The largest degree of a curve that is not a cyclic cover.
const MOST_DEGREE: usize = 40;
/// Up to this degree the discriminant of a plane curve is quickly found. Past it, that waits until the bad primes are wanted.
const MOST_QUICK_DEGREE: usize = 6;
/// The largest degree of a curve, and its largest genus, for which its regular differentials are found.
const MOST_NORMALISED_DEGREE: usize = 7;
const MOST_CANONICAL_GENUS: usize = 5;
/// The primes that are bad for each of this many projections to a line are taken as the bad primes.
const PROJECTIONS: usize = 3;
/// This many are tried, of which a few may not be birational.
const TRIED_PROJECTIONS: usize = 12;
/// The search for a prime of good reduction begins here.
const LARGE_PRIME: u64 = 1 << 40;

const NO_PLANE_MODEL: Error =
    Error::Unproved("its bad primes need a plane model of this curve, and none was found; it may not be reduced");

type Form = Polynomial<Algebraic>;

/// A projective closure that need not be smooth.
#[derive(Debug)]
struct Projective {
    variables: usize,
    basis: Basis<Algebraic>,
    hilbert: Hilbert,
}

#[derive(Debug)]
pub struct GlobalCurve {
    /// Its genus, if its equations show that, and that it is geometrically irreducible.
    pub genus: Option<usize>,
    /// In genus 1, its Jacobian.
    jacobian: Option<EllipticCurve<Algebraic>>,
    /// A smooth model that its regular differentials give.
    canonical: Once<Option<Box<Self>>>,
    /// The ways to write it as y^m = f, from the least m up.
    covers: Vec<CyclicCover<Algebraic>>,
    projective: Option<Projective>,
    /// The same, if it is smooth. It may then still have several components, or points beside them.
    smooth: Once<Option<EmbeddedCurve<Algebraic>>>,
    /// Plane models, each with the multiple of its bad primes.
    projections: Once<Vec<(Form, IBig)>>,
}

impl GlobalCurve {
    fn new(covers: Vec<CyclicCover<Algebraic>>, projective: Option<Projective>) -> Self {
        let genus = covers.first().map(CyclicCover::genus);
        Self {
            genus,
            jacobian: None,
            canonical: Once::new(),
            covers,
            projective,
            smooth: Once::new(),
            projections: Once::new(),
        }
    }

    /// The curve of a polynomial in x and y that is not constant.
    pub fn in_plane(field: &Exact<'_>, f: &Form) -> Result<Self> {
        let degree = f.degree();
        let monic = |form: Form| form.scaled(field, &field.invert(&form.0[form.0.len() - 1].1));
        let projective = (degree <= MOST_DEGREE).then(|| Projective {
            variables: 3,
            basis: Basis(vec![monic(plane::homogenised(field, f, 2))]),
            hilbert: Hilbert { dimension: Some(1), degree, arithmetic_genus: CurveBounds::plane_genus(degree) as i64 },
        });
        let mut curve = Self::new(covers::of_plane_curve(field, f)?, projective);
        if curve.genus.is_none() && curve.smooth(field)?.is_some() {
            curve.genus = Some(CurveBounds::plane_genus(degree));
        }
        if curve.genus == Some(1) {
            let invariants = match curve.covers.first().filter(|cover| cover.order == 2) {
                Some(cover) => Some(genus_one::of_quartic(field, &cover.branch(field))),
                None if degree == 3 => genus_one::of_cubic(field, &plane::homogenised(field, f, 2))?,
                None => None,
            };
            curve.jacobian = invariants.map(|own| genus_one::curve(field, own));
        }
        Ok(curve)
    }

    /// The closure of the zeros of some forms in a space, if that has dimension 1.
    pub fn in_space(field: &Exact<'_>, forms: Vec<Form>, space: Space) -> Result<Option<Self>> {
        let Closure { basis, hilbert } = Closure::of_forms(field, forms, space)?;
        if hilbert.dimension != Some(1) || hilbert.degree > MOST_DEGREE {
            return Ok(None);
        }
        let quartic = genus_one::of_pencil(field, &minimal_generators(field, &basis.0)?, space.variables)?;
        let mut curve = Self::new(Vec::new(), Some(Projective { variables: space.variables, basis, hilbert }));
        curve.jacobian = quartic.map(|invariants| genus_one::curve(field, invariants));
        curve.genus = curve.jacobian.as_ref().map(|_| 1);
        Ok(Some(curve))
    }

    /// Any place of the field above the first large prime that does not divide a number.
    fn large_place<'a>(field: &Exact<'a>, avoided: &IBig) -> Result<Localisation<'a>> {
        let p = Prime::range(LARGE_PRIME..Prime::LIMIT).find(|p| residue(avoided, p.get()) != 0);
        Ok(Localisation::above(field, p.ok_or(NO_PLANE_MODEL)?)?.swap_remove(0))
    }

    fn smooth(&self, field: &Exact<'_>) -> Result<Option<&EmbeddedCurve<Algebraic>>> {
        let find = || {
            let Some(Projective { variables, basis, hilbert }) = &self.projective else { return Ok(None) };
            let mut forms = if *variables == 3 { basis.0.clone() } else { minimal_generators(field, &basis.0)? };
            sorting::sort_by_key(&mut forms, Polynomial::degree);
            let mut curve = EmbeddedCurve { variables: *variables, forms, hilbert: *hilbert, discriminant: None };
            let is_smooth = match &curve.forms[..] {
                _ if self.genus.is_some_and(|genus| genus as i64 != hilbert.arithmetic_genus) => false,
                [form] if *variables == 3 && form.degree() <= MOST_QUICK_DEGREE => {
                    !field.is_zero(curve.discriminant.insert(plane::discriminant(field, form)?))
                }
                _ => {
                    let fibre = curve.closure(&Self::large_place(field, &IBig::ONE)?)?;
                    matches!(fibre, SpecialFibre::Plain { singularity: Singularity::None, .. })
                }
            };
            Ok(is_smooth.then_some(curve))
        };
        self.smooth.try_call_once(find).map(Option::as_ref)
    }

    fn projections(&self, field: &Exact<'_>) -> Result<&[(Form, IBig)]> {
        let find = || {
            let Projective { variables, basis, hilbert } = self.projective.as_ref().ok_or(NO_PLANE_MODEL)?;
            let mut found = Vec::new();
            for attempt in 0..TRIED_PROJECTIONS {
                if let Some(f) = plane::projection(field, basis, *variables, hilbert.degree, attempt)? {
                    found.extend(plane::bad_primes(field, &f)?.map(|bad| (f, bad)));
                }
                if found.len() == PROJECTIONS {
                    break;
                }
            }
            if found.is_empty() { Err(NO_PLANE_MODEL) } else { Ok(found) }
        };
        self.projections.try_call_once(find).map(Vec::as_slice)
    }

    /// The model that the differentials of an irreducible curve give. A hyperelliptic curve has one only up to genus 2.
    fn of_differentials(curve: &Normalisation<'_, '_>, genus: usize) -> Result<Option<Self>> {
        let field = curve.ring.field;
        let adjoints = curve.adjoints()?;
        let model = match &adjoints[..] {
            _ if adjoints.len() != genus => {
                return Err(Error::Internal("a curve has other differentials than its genus"));
            }
            [adjoint] => {
                let jacobian = genus_one::curve(field, elliptic_functions::jacobian(curve, adjoint)?);
                return Ok(Some(Self { jacobian: Some(jacobian), ..Self::new(Vec::new(), None) }));
            }
            [first, second] => {
                let cover = CyclicCover::new(field, 2, &canonical::sextic(curve, &[first.clone(), second.clone()])?)?;
                return Ok(cover.filter(|cover| cover.genus() == 2).map(|cover| Self::new(vec![cover], None)));
            }
            _ => Self::in_space(field, canonical::image(curve, &adjoints)?, Space::projective(genus - 1))?,
        };
        let Some(model) = model else { return Ok(None) };
        Ok(model.smooth(field)?.is_some_and(|own| own.hilbert.arithmetic_genus == genus as i64).then_some(model))
    }

    /// That model of an irreducible curve of some positive genus, unless it has one as good already. It can take seconds.
    pub fn canonical(&self, field: &Exact<'_>, genus: usize) -> Result<Option<&Self>> {
        let find = || {
            let is_smooth = self.smooth(field)?.is_some_and(|own| own.hilbert.arithmetic_genus == genus as i64);
            if genus > 1 && (is_smooth || self.covers.iter().any(|cover| cover.order == 2)) {
                return Ok(None);
            }
            let closure = self.projective.as_ref().filter(|own| own.hilbert.degree <= MOST_NORMALISED_DEGREE);
            let Some(Projective { variables, basis, hilbert }) = closure.filter(|_| genus <= MOST_CANONICAL_GENUS)
            else {
                return Ok(None);
            };
            for attempt in 0..TRIED_PROJECTIONS {
                if let Some(f) = plane::projection(field, basis, *variables, hilbert.degree, attempt)?
                    && let Some(curve) = Normalisation::of(field, &f)?
                {
                    // Each further component would add 1 to the index.
                    let is_irreducible = curve.index() + genus == CurveBounds::plane_genus(hilbert.degree);
                    return Ok(is_irreducible
                        .then(|| Self::of_differentials(&curve, genus))
                        .transpose()?
                        .flatten()
                        .map(Box::new));
                }
            }
            Ok(None)
        };
        self.canonical.try_call_once(find).map(Option::as_deref)
    }

    /// A curve over a finite field that has its genus and its number of components.
    pub fn good_reduction(&self, field: &Exact<'_>) -> Result<Stratum> {
        if let Some(curve) = self.smooth(field)?
            && let SpecialFibre::Plain { mut strata, singularity: Singularity::None } =
                curve.closure(&Self::large_place(field, &IBig::ONE)?)?
        {
            return Ok(strata.swap_remove(0));
        }
        let (f, bad) = &self.projections(field)?[0];
        let place = Self::large_place(field, bad)?;
        Stratum::affine(place.residues(), &place.reduce(f)?)
    }

    /// Nonzero integers such that the curve has good reduction above every prime that divides none of them.
    pub fn bad_primes(&self, field: &Exact<'_>) -> Result<Vec<IBig>> {
        let support = |x: &Algebraic| field.presentation.support(x);
        let denominator = |x: &Algebraic| x.denominator.clone();
        if let Some(jacobian) = &self.jacobian {
            return Ok(jacobian.0.iter().map(denominator).chain([support(&jacobian.discriminant(field))]).collect());
        } else if let Some(cover) = self.covers.first() {
            let radical = cover.radical(field);
            let units = [&cover.leading, &polynomials::discriminant(field, &radical)?].map(support);
            return Ok(radical.iter().map(denominator).chain(units).chain([cover.order.into()]).collect());
        } else if let Some(EmbeddedCurve { forms, discriminant, variables: 3, .. }) = self.smooth(field)? {
            let discriminant = discriminant.clone().map_or_else(|| plane::discriminant(field, &forms[0]), Ok)?;
            return Ok(forms[0].0.iter().map(|(_, c)| denominator(c)).chain([support(&discriminant)]).collect());
        }
        let projections = self.projections(field)?;
        Ok(vec![projections.iter().fold(IBig::ZERO, |common, (_, bad)| (&common).gcd(bad).into())])
    }

    /// The best special fibre that is found at a place. The curve is geometrically irreducible, of this positive genus.
    pub fn special_fibre(&self, place: &Localisation<'_>, genus: usize) -> Result<SpecialFibre> {
        let field = place.global();
        let p = place.residues().p();
        if let Some(jacobian) = &self.jacobian {
            return jacobian.special_fibre(place);
        } else if let Some(cover) = self.covers.iter().find(|cover| !(cover.order as u64).is_multiple_of(p)) {
            return cover.special_fibre(place);
        } else if let Some(cover) = self.covers.iter().find(|cover| cover.order == 2) {
            return weierstrass::special_fibre(place, &cover.branch(field));
        } else if let Some(curve) = self.smooth(field)?.filter(|curve| curve.hilbert.arithmetic_genus == genus as i64) {
            return curve.special_fibre(place);
        }
        // A singular model shows the factor only if its reduction keeps the genus.
        let own = self.projective.as_ref().filter(|closure| closure.variables == 3 && closure.basis.0.len() == 1);
        let good = self.projections.get().into_iter().flatten().find(|(_, bad)| residue(bad, p) != 0);
        let strata = match (good, own) {
            (Some((f, _)), _) => vec![Stratum::affine(place.residues(), &place.reduce(f)?)?],
            (_, Some(closure)) => {
                let form = place.reduce(&place.primitive(&closure.basis.0[0])?)?;
                vec![Stratum::new(place.residues(), Space::projective(2), &[form])?]
            }
            _ => Vec::new(),
        };
        Ok(SpecialFibre::Plain { strata, singularity: Singularity::Worse })
    }
}
