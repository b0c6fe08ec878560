//! The Euler factor and the conductor at one place, from a special fibre. The planner counts the curves in that.

use crate::answer::ZetaFunction;
use crate::answer::big_integer::private;
use crate::job::trial::JobContext;
use crate::plan::planner::Planner;
use crate::shape::{SHAPES, analysis::Analysis};
use alloc::{vec, vec::Vec};
use arithzeta_algebra::arithmetic::reduction::fibre::{Singularity, SpecialFibre, Stratum};
use arithzeta_base::arith::natural::gcd;
use arithzeta_base::runtime::account::Account;
use arithzeta_base::runtime::error::{Error, Result};
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::polynomial::{self, IntegerPolynomial, from_power_sums};
use arithzeta_engines::engine::Engines;
use dashu_int::IBig;

const NOT_CONNECTED: Error = Error::Internal("the special fibre of a curve is not connected");

/// A curve in a special fibre, with its genus, and the degree of its field over the residue field.
#[derive(Clone, Debug)]
struct Component {
    stratum: Stratum,
    genus: usize,
    degree: usize,
}

/// What is proved at one place, before any points are counted.
#[derive(Clone, Debug)]
pub(crate) struct LocalFactor {
    components: Vec<Component>,
    /// The part of weight 0.
    loops: IntegerPolynomial,
    /// Whether those are all of the Euler factor. If not, they divide it.
    pub(crate) is_whole: bool,
    /// The wild part of the exponent of the conductor, if the model shows it.
    swan: Option<usize>,
    /// The genus of the curve, the characteristic of the place, and its ramification index.
    genus: usize,
    p: u64,
    ramification: usize,
}

/// The cells of a stratum over its own field, and the sum of the genera of its components if it is a curve.
pub(super) fn cells_of(stratum: &Stratum, account: &Account<'_>, seconds: f64) -> Result<(Cells, Option<usize>)> {
    let field = stratum.definition();
    let context = JobContext { field, options: account.options, engines: Engines::default() };
    let whole = Analysis::new(SHAPES, context, account, seconds).decompose_part(stratum.variety.clone())?;
    let mut cells = Cells::default();
    for &((dimension, m), count) in &whole.cells.0 {
        let parts = gcd(m as u64, (stratum.degree / field.degree()) as u64);
        cells.push((dimension, m / parts as usize), count * parts as i64);
    }
    Ok((cells, whole.genus()))
}

/// The Euler characteristic of the cells of some dimensions.
pub(super) fn characteristic(cells: &Cells, dimensions: core::ops::Range<usize>) -> i64 {
    let own = cells.0.iter().filter(|((dimension, _), _)| dimensions.contains(dimension));
    own.map(|&((_, m), count)| m as i64 * count).sum()
}

/// The polynomial f(T^k).
pub(crate) fn in_power(f: &[IBig], k: usize) -> IntegerPolynomial {
    (0..=(f.len() - 1) * k).map(|i| if i % k == 0 { f[i / k].clone() } else { IBig::ZERO }).collect()
}

/// Frobenius on the loops of a connected graph, from its edges less its vertices.
fn loops_of(mut graph: Cells) -> Result<IntegerPolynomial> {
    graph.push((0, 1), 1);
    let mut sides = [vec![IBig::ONE], vec![IBig::ONE]];
    for &((_, m), count) in graph.0.iter().filter(|((dimension, _), _)| *dimension == 0) {
        let side = &mut sides[usize::from(count < 0)];
        (0..count.abs()).for_each(|_| *side = polynomial::product(side, &in_power(&[IBig::ONE, IBig::NEG_ONE], m)));
    }
    polynomial::quotient(&sides[0], &sides[1]).ok_or(NOT_CONNECTED)
}

impl LocalFactor {
    /// That of a curve of some genus, of which nothing is known.
    pub(super) fn unknown(genus: usize, p: u64, ramification: usize) -> Self {
        Self {
            components: Vec::new(),
            loops: vec![IBig::ONE],
            is_whole: genus == 0,
            swan: None,
            genus,
            p,
            ramification,
        }
    }

    /// The same with what a fibre shows, over a residue field of some degree. Each analysis takes at most `seconds`.
    pub(super) fn with_fibre(
        mut self,
        fibre: SpecialFibre,
        residue_degree: usize,
        account: &Account<'_>,
        seconds: f64,
    ) -> Result<Self> {
        let component =
            |(stratum, genus): (Stratum, usize)| Component { degree: stratum.degree / residue_degree, stratum, genus };
        match fibre {
            SpecialFibre::Resolved { components, graph, swan } => {
                self.components = components.into_iter().map(component).collect();
                self.loops = loops_of(graph)?;
                self.is_whole = true;
                self.swan = Some(swan);
            }
            SpecialFibre::Plain { strata, singularity } => {
                let Some(curve) = strata.first() else { return Ok(self) };
                let (mut cells, Some(genus)) = cells_of(curve, account, seconds)? else { return Ok(self) };
                self.components.extend((genus > 0).then(|| component((curve.clone(), genus))));
                self.is_whole = genus == self.genus || singularity != Singularity::Worse;
                if genus < self.genus && self.is_whole {
                    for finite in &strata[1..] {
                        cells.add(&cells_of(finite, account, seconds)?.0, &[1]);
                    }
                    self.add_loops(&cells, genus, singularity)?;
                }
            }
        }
        if self.degree() + self.loops.len() - 1 > 2 * self.genus {
            return Err(Error::Internal("a special fibre has more cohomology than its curve"));
        }
        Ok(self)
    }

    /// For a fibre whose singular points are nodes or regular points, with these cells and this sum of genera.
    fn add_loops(&mut self, cells: &Cells, genus: usize, singularity: Singularity) -> Result<()> {
        let mut graph = Cells::default();
        graph.add(cells, &[-1]);
        self.loops = loops_of(graph)?;
        // By Saito's formula, the discriminant of a regular model is the jump in the Euler characteristic and the wild part.
        let jump = characteristic(cells, 0..2) - 2 * genus as i64 - (2 - 2 * self.genus as i64);
        self.swan = match singularity {
            Singularity::NodesOrRegular(Some(discriminant)) => Some(
                usize::try_from(discriminant - jump).map_err(|_| Error::Internal("a Swan conductor is negative"))?,
            ),
            Singularity::NodesOrRegular(None) => None,
            _ => Some(0),
        };
        Ok(())
    }

    /// The degree of its polynomial.
    pub(crate) fn degree(&self) -> usize {
        self.components.iter().map(|own| 2 * own.genus * own.degree).sum::<usize>() + self.loops.len() - 1
    }

    /// Brumer and Kramer's bound on the wild part, if the unipotent part of the reduction of the Jacobian has this dimension.
    pub(crate) fn most_swan(&self, unipotent: usize) -> usize {
        let p = self.p as usize;
        let t = 2 * unipotent / (p - 1);
        let digits = core::iter::successors(Some((0, t)), |&(i, rest)| (rest >= p).then(|| (i + 1, rest / p)));
        let weighted: usize = digits.map(|(i, rest)| i * (rest % p) * p.pow(i as u32)).sum();
        self.ramification * (p * t + (p - 1) * weighted)
    }

    /// The dimension that its components and its loops leave for a unipotent part.
    pub(crate) fn unaccounted(&self) -> usize {
        self.genus - (self.degree() + self.loops.len() - 1) / 2
    }

    /// The exponents of the conductor that are possible.
    pub(crate) fn exponents(&self) -> core::ops::RangeInclusive<usize> {
        let tame = 2 * self.genus - self.degree();
        match (self.is_whole, self.swan) {
            (true, Some(swan)) => tame + swan..=tame + swan,
            (true, None) => tame..=tame + self.most_swan(self.unaccounted()),
            (false, _) => 0..=tame + self.most_swan(self.unaccounted()),
        }
    }

    /// The exponent of the conductor, if it is proved.
    pub(crate) fn exponent(&self) -> Option<usize> {
        let (least, most) = self.exponents().into_inner();
        (least == most).then_some(least)
    }

    /// Whichever of the two proves more.
    pub(super) fn or_better(self, other: Option<Self>) -> Self {
        let merit = |own: &Self| (own.is_whole, own.exponent().is_some(), own.degree());
        other.filter(|other| merit(other) > merit(&self)).unwrap_or(self)
    }

    /// The genus of its one curve, if it has just one, over the residue field.
    pub(super) fn only_genus(&self) -> Option<usize> {
        if let [Component { genus, degree: 1, .. }] = self.components[..] { Some(genus) } else { None }
    }

    /// Its polynomial, if that of its curves is known.
    pub(super) fn times_loops(&self, lpoly: &[IBig]) -> IntegerPolynomial {
        polynomial::product(lpoly, &self.loops)
    }

    /// Its polynomial, or with a count another that has the same first power sums.
    pub(crate) fn polynomial(&self, count: Option<usize>, account: &Account<'_>) -> Result<IntegerPolynomial> {
        let mut product = self.loops.clone();
        for Component { stratum, genus, degree } in &self.components {
            let field = stratum.definition();
            let planner = Planner {
                extension: stratum.degree / field.degree(),
                ..Planner::new(&stratum.variety, field, account)
            };
            let own = match count.map(|count| count / degree).filter(|count| count < genus) {
                Some(0) => continue,
                Some(count) => from_power_sums(&planner.smooth_model(count)?.answer.traces),
                None => {
                    let lpoly = ZetaFunction::new(planner.zeta(None)?).lpoly;
                    lpoly.map(|own| private(&own)).filter(|own| own.len() == 2 * genus + 1)
                }
            };
            let own = own.ok_or(Error::Internal("a curve in a special fibre has no L-polynomial of its genus"))?;
            product = polynomial::product(&product, &in_power(&own, *degree));
        }
        Ok(product)
    }
}
