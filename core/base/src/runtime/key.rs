//! The keys under which a journal keeps states.

/// What a journal key stands for. The numbers are part of the format of checkpoints and shards: a state whose layout
/// changes takes a new number, and no number is used again.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "some states belong to work on the heap"))]
pub enum StateKind {
    /// The residues of a finished window, whatever engine found them.
    Window = 1,
    /// A batch of rows on its way through the deformation recurrence.
    Batch = 2,
    /// The points on a range of fibres.
    Tally = 3,
    /// The two ends of the recurrence in one variable.
    UnivariateEnds = 4,
    /// A finished product over one period.
    Product = 5,
    /// The buffer of a [`Stage`](crate::runtime::resume::Stage).
    Stage = 6,
    /// The verdict of a finished stage, and its planned time.
    Verdict = 7,
    HarveyTraces = 8,
    CoverTraces = 9,
    GradedDeterminant = 10,
    RankTest = 11,
    Sieve = 12,
    ExpandedPower = 13,
    GroebnerBasis = 14,
    FactorsByDegree = 15,
    BivariateGcd = 16,
    SingularPoints = 17,
    Component = 18,
    KrylovSequence = 19,
    FixedDimensions = 20,
    BaseChange = 21,
    Forests = 22,
    /// The Cartier matrix from one eigenspace to the next, and the determinant on one orbit of them.
    CartierBlock = 23,
    CartierOrbit = 24,
    /// The rank test in a cone.
    ConeRankTest = 25,
    /// A power of a form on the points of its lattice.
    SparsePower = 26,
    /// The sums of multinomial coefficients for one row.
    Multinomials = 27,
    /// The giant steps through a progression of orders of a Jacobian.
    GiantSteps = 28,
    /// The first lines of the strips of a request, and a batch of strips.
    StripStarts = 29,
    StripBatch = 30,
    /// The coefficients of a Dirichlet series so far.
    DirichletSeries = 31,
    /// The ends of some levels of the recurrence in one variable, on the lanes of a vector.
    UnivariateBatch = 32,
    /// The power sums of the Euler factors that an L-function has needed so far.
    EulerSums = 33,
    /// The determinant of the graded formula on one orbit of cosets of a cone.
    GradedOrbit = 34,
    /// The sum of the traces of the fibres of an elliptic surface so far.
    FibreSum = 35,
    /// The excess of the singular conics of a cubic, on a range of lines.
    ConicTally = 36,
}

/// Builds a journal key: 128-bit FNV-1a over whole words, with a fold that carries high bits down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key(pub u128);

impl Key {
    /// Starts a key.
    pub fn new(layout: StateKind) -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d).then(layout)
    }

    /// The key of another kind of state that belongs to the same work.
    pub fn then(self, layout: StateKind) -> Self {
        self.with(layout as u64)
    }

    #[inline(never)]
    pub fn with(self, word: u64) -> Self {
        let mixed = (self.0 ^ u128::from(word)).wrapping_mul(1 << 88 | 0x13b);
        Self(mixed ^ mixed >> 61)
    }

    /// Adds a list of plain values, and its length.
    pub fn with_all<T: bytemuck::Pod>(self, values: &[T]) -> Self {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let words = bytes.chunks(8).map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
        words.fold(self.with(bytes.len() as u64), Self::with)
    }
}
