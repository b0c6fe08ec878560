//! The generators of one coset, level by level.

use crate::engine::request::MOST_DEGREE;
use arithzeta_base::geometry::cones::cone::Cone;
use arithzeta_base::poly::lattice::Coset;
use arithzeta_base::poly::point_list::{Packing, PointList};
use arithzeta_base::poly::region::Region;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::{Fault, Result};
use arithzeta_base::runtime::workspace::Workspace;

/// The most levels of the Cartier formula.
const MOST_LEVELS: usize = 256;
pub(crate) const OUT_OF_REACH: Fault = &Error::Unsupported("the Cartier formula would need too many monomials");

/// The numbers of the generators of a coset, on its lowest levels. They are numbered from zero on the lowest level.
#[derive(Clone)]
pub(crate) struct LevelSizes<'a> {
    pub region: Region<'a>,
    lowest_degree: usize,
    d: usize,
    /// The number of the first generator of each level, and then the number of them all.
    starts: heapless::Vec<u32, { MOST_LEVELS + 1 }>,
}

impl<'a> LevelSizes<'a> {
    /// For the levels up to some degree.
    pub(crate) fn new(cone: &Cone<'a>, coset: Coset, top_degree: usize) -> Result<Self> {
        Self::in_region(cone, cone.generators(coset), top_degree)
    }

    /// The same for the points of some region of a coset.
    pub(crate) fn in_region(cone: &Cone<'_>, region: Region<'a>, top_degree: usize) -> Result<Self> {
        let lowest_degree = cone.lowest_degree(&region.coset);
        let d = cone.degree();
        if top_degree >= MOST_DEGREE || !region.is_listable(top_degree) {
            return Err(OUT_OF_REACH);
        }
        Packing::new(cone.variables(), top_degree)?;
        let mut starts = heapless::Vec::from_array([0]);
        let mut total = 0u32;
        for degree in (lowest_degree..=top_degree).step_by(d) {
            total = u32::try_from(region.count(degree))
                .ok()
                .and_then(|count| total.checked_add(count))
                .ok_or(OUT_OF_REACH)?;
            starts.push(total).map_err(|_| OUT_OF_REACH)?;
        }
        Ok(Self { region, lowest_degree, d, starts })
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn degree(&self, level: usize) -> usize {
        self.lowest_degree + level * self.d
    }

    /// The number of levels whose degree is less than some degree. If that is the degree of a level, it is that level.
    pub(crate) fn below(&self, degree: usize) -> usize {
        degree.saturating_sub(self.lowest_degree).div_ceil(self.d)
    }

    /// The number of generators on the levels below one.
    pub(crate) fn start(&self, level: usize) -> usize {
        self.starts[level] as usize
    }

    pub(crate) fn count(&self, level: usize) -> usize {
        self.start(level + 1) - self.start(level)
    }
}

/// The generators themselves.
pub(crate) struct LevelPoints<'a> {
    pub sizes: &'a LevelSizes<'a>,
    packing: Packing,
    words: &'a [u64],
}

impl<'a> LevelPoints<'a> {
    /// It takes a word of the workspace for each.
    pub(crate) fn new<'w: 'a>(sizes: &'a LevelSizes<'a>, workspace: &mut Workspace<'w>) -> Result<Self> {
        let packing = Packing::new(sizes.region.lattice.variables, 0)?;
        let words = workspace.take(sizes.start(sizes.len()))?;
        let points = (0..sizes.len()).flat_map(|level| sizes.region.points(sizes.degree(level)));
        words.iter_mut().zip(points).for_each(|(word, u)| *word = packing.pack(&u));
        Ok(Self { sizes, packing, words })
    }

    pub(crate) fn list(&self, level: usize) -> PointList<'a> {
        let words = &self.words[self.sizes.start(level)..self.sizes.start(level + 1)];
        PointList { packing: self.packing, degree: self.sizes.degree(level), words }
    }

    /// The number of a generator of some level.
    pub(crate) fn number(&self, level: usize, u: &Exponents) -> Result<usize> {
        Ok(self.sizes.start(level) + self.list(level).index_of(u)?)
    }
}
