//! The table of methods, each with the release that brought it.
//!
//! A shard or a checkpoint holds the work of one plan. So the planner must be able to choose as each release did, and
//! whatever changes its choices is entered here. Code asks [`Options::has`](super::options::Options::has) for a method,
//! and never compares repertoires itself.

/// The methods that the planner may choose among. Work that a release has saved is of use only under the methods of
/// that release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Repertoire {
    /// Those of the first release.
    First = 1,
    /// Those of the second, which brought the Cartier formula and the strip recurrence among others.
    Second = 2,
    /// Those of the third, which brought monomial maps among others.
    Third = 3,
}

impl Repertoire {
    /// Those of every release, in order.
    pub const ALL: &[Self] = &[Self::First, Self::Second, Self::Third];
    /// Every method of this release.
    pub const LATEST: Self = Self::Third;

    /// Its number, for storing beside saved work.
    pub fn number(self) -> u32 {
        self as u32
    }
}

/// Something that the first release lacked, and that changes what the planner chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Frobenius on cohomology, and with it the tori of a Newton polytope.
    CartierFormula,
    /// The walk along strips, for plane curves.
    StripRecurrence,
    /// The recurrence in one variable with a level on each lane of a vector.
    LevelsAsLanes,
    /// The first rows of the Hasse–Witt matrix of a double cover, at many primes at once.
    FirstRows,
    /// Enumeration with a table of squares.
    TableOfSquares,
    /// Prices for linear algebra that were measured apart from those of the recurrences.
    MatrixPrices,
    /// Dropping a candidate for a pure factor unless its roots have exactly the right size.
    RootTest,
    /// The Jacobian of every curve that has a group law here, where that is quicker than more digits. Without it only a
    /// double cover by a sextic has one, and always uses it.
    Jacobians,
    /// The test of smoothness coset by coset.
    SplitRankTest,
    /// The closure of an affine hypersurface in a weighted projective space.
    WeightedClosures,
    /// The identities between counts that cut a scheme into simpler pieces, and the closed form of a quadric.
    Pieces,
    /// The projection of a curve to the plane.
    PlaneModels,
    /// Monomial maps that are bijections on points.
    MonomialMaps,
    /// Going on to the next shape when one refuses a system. For a hypersurface that was always done.
    NextShape,
    /// What a sweep proves once over the rationals, beyond the double covers that [`Self::FirstRows`] served.
    Inheritance,
    /// First rows for every cyclic cover, from half a period, and for plane curves and double planes.
    FirstRowsOfAllKinds,
    /// The count of an equation with few terms by Gauss sums.
    GaussSums,
    /// The first count from the trace of the Cartier formula, or within the bounds that a smooth section gives.
    TraceDigits,
    /// The Cartier formula for complete intersections, and for smooth schemes in a product of projective spaces.
    CayleyCones,
    /// The identities for a scheme that is fibred in quadrics, and for a linear equation in a torus.
    Fibrations,
    /// The pure factor of a threefold whose singular points are nodes.
    NodalThreefolds,
    /// Enumeration with tables of the roots of cubics, and by the conics of a cubic over F_2. Double covers in
    /// characteristic 2 are recognised, and formulas that cannot compete with a brief enumeration are not priced.
    TinyFields,
}

impl Method {
    /// The first repertoire that has it.
    pub const fn since(self) -> Repertoire {
        match self {
            Self::CartierFormula
            | Self::StripRecurrence
            | Self::LevelsAsLanes
            | Self::FirstRows
            | Self::TableOfSquares
            | Self::MatrixPrices
            | Self::RootTest
            | Self::Jacobians
            | Self::SplitRankTest
            | Self::WeightedClosures
            | Self::Pieces
            | Self::PlaneModels => Repertoire::Second,
            Self::MonomialMaps
            | Self::NextShape
            | Self::Inheritance
            | Self::FirstRowsOfAllKinds
            | Self::GaussSums
            | Self::TraceDigits
            | Self::CayleyCones
            | Self::Fibrations
            | Self::NodalThreefolds
            | Self::TinyFields => Repertoire::Third,
        }
    }
}
