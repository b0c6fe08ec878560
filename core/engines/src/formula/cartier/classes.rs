//! The classes of some forms of one eigenspace, in the coordinates of its lattice.
//!
//! The forms may have their poles along another lift F + p·G of the cone's F. Expanding in powers of p·G gives
//!
//! ```text
//! e_u on that lift = Σ_j p^j/j! · Σ_v [x^v] G^j · e_(u+v).
//! ```
//!
//! Term j has the shape of term j of the [series](super::series) for ψ with κ = s, so the same bounds cut it off.

use super::base::LowLevels;
use super::base_size::MonomialBasis;
use super::descent::{Descent, DescentState, GeneratorSeconds};
use super::identities::{Identities, IdentityCosts};
use super::levels::{LevelPoints, LevelSizes};
use super::map::{CartierMap, MapSetting};
use super::matrix::WideTerm;
use super::row_sums::RowSums;
use arithzeta_base::arith::natural::split_natural;
use arithzeta_base::arith::residues::Residues;
use arithzeta_base::arith::vectors::Vectors;
use arithzeta_base::geometry::cones::eigenspace::Eigenspace;
use arithzeta_base::geometry::cones::relations::Relations;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::cost::Cost;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::resume::{STAGE_BYTES, Stage};
use arithzeta_base::runtime::run::Run;
use arithzeta_base::runtime::workspace::{Workspace, room};
use arithzeta_base::tuning;

/// The work in one eigenspace.
pub(super) struct Classes<'a> {
    map: CartierMap<'a>,
    /// The monomials of G, G², …, unless the series has only one term.
    powers: Option<LevelSizes<'a>>,
}

/// The polynomials p^j/j!·G^j for j ≥ 1, with a coefficient for each monomial of level j.
struct Powers<'a> {
    points: LevelPoints<'a>,
    entries: &'a Residues,
}

impl Powers<'_> {
    /// The terms of number j that are not zero.
    fn terms<'s>(&'s self, vectors: &'s Vectors<'_>, j: usize) -> impl Iterator<Item = (Exponents, &'s Residues)> {
        nonzero_terms(&self.points, j - 1, vectors, self.entries)
    }
}

/// The terms on one level, where each point has an entry.
fn nonzero_terms<'s>(
    points: &'s LevelPoints<'_>,
    level: usize,
    vectors: &'s Vectors<'_>,
    entries: &'s Residues,
) -> impl Iterator<Item = (Exponents, &'s Residues)> {
    let entry = move |index: usize| vectors.part(entries, points.sizes.start(level) + index, 1);
    let indices = (0..points.sizes.count(level)).filter(move |&index| !entry(index).is_zero());
    indices.map(move |index| (points.list(level).point(index), entry(index)))
}

fn product(u: &Exponents, v: &Exponents) -> Exponents {
    core::array::from_fn(|i| u[i] + v[i])
}

impl<'a> Classes<'a> {
    pub(super) fn new(setting: MapSetting<'a>, eigenspace: &'a Eigenspace, is_other_lift: bool) -> Result<Self> {
        let cone = setting.cone;
        let map = CartierMap::within(setting, eigenspace, is_other_lift)?;
        let top_degree = (map.series.terms - 1) * cone.degree();
        let powers = (top_degree > 0).then(|| LevelSizes::in_region(cone, cone.closed(Coset::default()), top_degree));
        Ok(Self { map, powers: powers.transpose()? })
    }

    /// The time to multiply two terms and find the place of their product.
    fn term_seconds(&self) -> Real {
        tuning::cartier::MONOMIAL + self.map.setting.costs().addition_seconds(1.0)
    }

    /// The cost of [`Self::write`], for forms that have some number of terms together.
    pub(super) fn cost(&self, form_terms: Real) -> Cost {
        let map = &self.map;
        let costs = map.setting.costs();
        let base = &map.target.base(&map.setting);
        let identities = &IdentityCosts::of(map.setting.cone, &map.target.divisors, costs);
        let state = map.layout(base, identities, &map.groups(1)).bytes();
        let [first, last, all] = self.powers.as_ref().map_or([0.0; 3], |sizes| {
            [sizes.count(0), sizes.count(sizes.len() - 1), sizes.start(sizes.len())].map(|count| count as Real)
        });
        let products = (all - last) * first + (all + 1.0) * form_terms;
        let expansion = Cost::of(costs.sums(last) + costs.entries(1.0), products * self.term_seconds());
        let descent = map.algebra_cost(base, identities).above(Descent::scratch_bytes(map.dimension(), costs));
        let lists = map.target.listing(&map.setting).bytes + identities.lists + room::<u64>(all);
        expansion.then(descent).above(lists + costs.entries(all) + STAGE_BYTES + state)
    }

    fn powers<'s, 'w: 's>(
        &self,
        sizes: &'s LevelSizes<'_>,
        difference: &[WideTerm],
        vectors: &Vectors<'_>,
        run: &mut Run<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Powers<'s>> {
        let ring = vectors.ring;
        let points = LevelPoints::new(sizes, workspace)?;
        let entries = vectors.take(sizes.start(sizes.len()), workspace)?;
        let mut scope = workspace.scope();
        let sums = vectors.take_sums(sizes.count(sizes.len() - 1), &mut scope)?;
        for term in difference {
            term.write(ring, vectors.part_mut(entries, points.number(0, &term.monomial)?, 1));
        }
        for level in 1..sizes.len() {
            sums.fill(0);
            let (lower, own) = ring.split(entries, sizes.start(level) * vectors.a);
            for (y, factor) in nonzero_terms(&points, 0, vectors, lower) {
                for (v, entry) in nonzero_terms(&points, level - 1, vectors, lower) {
                    let index = points.list(level).index_of(&product(&v, &y))?;
                    vectors.add_multiple(vectors.sums(sums, index, 1), factor, entry);
                }
                run.progress(sizes.count(level - 1) as Real * self.term_seconds())?;
            }
            vectors.finish(sums, vectors.part_mut(own, 0, sizes.count(level)));
        }
        let mut unit = ring.one();
        let mut valuation = 0;
        for j in 1..=sizes.len() {
            let (lost, rest) = split_natural(j as u64, ring.p());
            unit = ring.mul(unit, ring.invert(ring.natural(rest))?);
            valuation = valuation + 1 - u64::from(lost);
            let own = vectors.part_mut(entries, sizes.start(j - 1), sizes.count(j - 1));
            ring.scale(own, ring.mul(unit, ring.p_power(valuation)));
        }
        Ok(Powers { points, entries })
    }

    /// Adds the terms that the series of some forms have on one level to the vectors of that level.
    fn add_level(
        &self,
        rows: &RowSums<'_>,
        level: usize,
        (forms, powers): (&[&[WideTerm]], Option<&Powers<'_>>),
        sums: &mut [u64],
        mut workspace: Workspace<'_>,
    ) -> Result<()> {
        let vectors = rows.vectors;
        let sizes = &self.map.target.sizes;
        let factor = vectors.take(1, &mut workspace)?;
        for (column, form) in forms.iter().enumerate() {
            let mut add = |u: &Exponents, add_to: &dyn Fn(&mut [u64])| {
                let vector = rows.vector_of(rows.points.number(level, u)?, &(level..level + 1), sums);
                add_to(vectors.sums(vector, column, 1));
                Result::Ok(())
            };
            for term in *form {
                term.write(vectors.ring, factor);
                let degree = term.monomial.iter().map(|&e| e as usize).sum();
                match (level.checked_sub(sizes.below(degree)), powers) {
                    (Some(0), _) => add(&term.monomial, &|sum| vectors.add_integer_multiple(sum, 1, factor))?,
                    (Some(j), Some(powers)) if j < self.map.series.terms => {
                        for (v, entry) in powers.terms(vectors, j) {
                            add(&product(&term.monomial, &v), &|sum| vectors.add_multiple(sum, factor, entry))?;
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Writes a row of coordinates for each of b forms, which are sums of the e_u, and returns the digits that are right.
    /// `difference` is G.
    pub(super) fn write(
        &self,
        relations: &Relations<'_>,
        (forms, difference): (&[&[WideTerm]], &[WideTerm]),
        matrix: &mut Residues,
        run: &mut Run<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<u32> {
        let map = &self.map;
        let vectors = relations.vectors;
        let costs = map.setting.costs();
        let b = map.dimension();
        let groups = map.groups(1);
        let base = &map.target.base(&map.setting);
        let identity_costs = &IdentityCosts::of(map.setting.cone, &map.target.divisors, costs);
        let layout = map.layout(base, identity_costs, &groups);
        let points = &LevelPoints::new(&map.target.sizes, &mut workspace)?;
        let identities = &Identities::new(relations, &map.target.divisors, &mut workspace)?;
        let mut stage = Stage::new(layout.bytes() as usize, None, run, &mut workspace)?;
        let powers = self.powers.as_ref().map(|sizes| self.powers(sizes, difference, vectors, run, &mut workspace));
        let powers = powers.transpose()?;
        let low_levels = LowLevels { size: base, relations, points, open: &|words| layout.base(words) };
        low_levels.write(&mut stage, run, workspace.scope())?;
        if groups.sizes.len() > base.levels {
            identities.write(&mut stage, &|words| layout.descent(words).identities, run, workspace.scope())?;
        }
        let descent = Descent {
            rows: RowSums { groups, points, vectors, conjugates: Residues::in_words(&mut []) },
            base,
            identities,
            seconds: GeneratorSeconds::of(b, base, identity_costs, costs),
            open: &|words| -> DescentState<'_> { layout.descent(words) },
        };
        layout.descent(stage.entries()).vectors.fill(0);
        for group in groups.groups() {
            let sums = layout.descent(stage.entries()).vectors;
            self.add_level(&descent.rows, group.start, (forms, powers.as_ref()), sums, workspace.scope())?;
            descent.lower(&group, &mut stage, run, workspace.scope())?;
        }
        let (basis, images) = layout.basis_and_images(stage.entries());
        let basis = MonomialBasis::open(b, basis);
        for i in 0..b {
            for (j, &class) in basis.coordinates.iter().enumerate() {
                let sum = vectors.sums(images, i * base.classes + class as usize, 1);
                vectors.finish(sum, vectors.part_mut(matrix, i * b + j, 1));
            }
        }
        let digits = map.setting.wanted.min(basis.digits[0] as u32);
        stage.finish(run);
        Ok(digits)
    }
}
