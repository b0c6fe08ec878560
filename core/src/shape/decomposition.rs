//! What an analysis finds: a zeta function as known cells and jobs for the formulas, with the theorems that it rests on.

use super::theorem::{AFFINE_SPACES, Cohomology, FACTORED, Theorem};
use crate::job::Job;
use alloc::vec;
use alloc::vec::Vec;
use arithzeta_base::zeta::cells::Cells;
use arithzeta_base::zeta::lefschetz::LefschetzPolynomial;
use core::fmt;

/// The theorems that a decomposition rests on. They display as the reason why its answer is the only one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Theorems {
    /// The theorem about the scheme itself or its closure, unless it was cut up first.
    pub(crate) own: Option<&'static Theorem>,
    /// The theorems about the pieces that were cut from it.
    pieces: Vec<&'static Theorem>,
    /// Whether a Jacobian has dropped some of the candidates.
    pub(crate) has_jacobian: bool,
    /// Whether the scheme is a curve that was carried to another model.
    pub(crate) has_other_model: bool,
    /// Whether the pieces are more than its boundary, though it has a theorem of its own.
    pub(crate) are_pieces_inside: bool,
}

impl Theorems {
    pub(crate) fn of(own: &'static Theorem) -> Self {
        Self { own: Some(own), ..Self::default() }
    }

    /// For a curve that was carried to another model, and some finite pieces.
    pub(crate) fn of_other_model(model: &'static Theorem) -> Self {
        Self { pieces: vec![model, &FACTORED], has_other_model: true, ..Self::default() }
    }

    pub(crate) fn include(&self, theorem: &'static Theorem) -> bool {
        self.own.iter().chain(&self.pieces).any(|used| used.is(theorem))
    }

    /// Whether the scheme or its closure was found to be smooth.
    pub(crate) fn is_about_smooth_scheme(&self) -> bool {
        self.own.is_some_and(|own| own.cohomology == Cohomology::Smooth)
    }

    pub(crate) fn is_own(&self, theorem: &'static Theorem) -> bool {
        self.own.is_some_and(|own| own.is(theorem))
    }
}

/// What holds for a piece is never said of the whole.
impl fmt::Display for Theorems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.own {
            Some(own) => own.clause,
            None if self.has_other_model => {
                "a checked birational map carries it to a simpler curve, but for finitely many points"
            }
            None if self.pieces.is_empty() => AFFINE_SPACES.clause,
            None => "its counts are sums of those of smaller pieces",
        })?;
        let piece = if self.own.is_some() && !self.are_pieces_inside { "a piece at its boundary" } else { "one piece" };
        self.pieces.iter().try_for_each(|theorem| write!(f, "; for {piece}, {}", theorem.clause))?;
        f.write_str(if self.has_jacobian { "; the order of the Jacobian ruled out the other candidates" } else { "" })
    }
}

/// The factor of the pure part of a cohomology.
#[derive(Clone, Copy)]
pub(crate) enum PureFactor {
    One,
    /// It is what the first job finds.
    FirstJob,
}

/// A zeta function as known cells, and jobs each with the class that multiplies it.
#[derive(Default)]
pub(crate) struct Decomposition {
    pub(crate) cells: Cells,
    pub(crate) jobs: Vec<(Job, LefschetzPolynomial)>,
    pub(crate) theorems: Theorems,
    /// Whether the scheme is a projective cone over a connected base.
    pub(crate) is_connected_cone: bool,
    /// Whether it is a curve that is known to be connected.
    pub(crate) is_connected: bool,
    /// What was proved about the cohomology of the whole, though the theorems are about its pieces.
    pub(crate) examined: Option<Cohomology>,
    /// For a nondegenerate hypersurface in a torus, where the pure factor of its middle cohomology is.
    pub(crate) pure_factor: Option<PureFactor>,
    /// Whether a bound on the genus was taken on trust.
    pub(crate) is_assumed: bool,
}

impl Decomposition {
    /// One that needs no job.
    pub(crate) fn known(cells: Cells, own: &'static Theorem) -> Self {
        Self { cells, theorems: Theorems::of(own), ..Self::default() }
    }

    /// One that is a single job.
    pub(crate) fn of_job(job: Job, own: &'static Theorem) -> Self {
        Self { jobs: vec![(job, LefschetzPolynomial::point())], ..Self::known(Cells::default(), own) }
    }

    /// Adds the product of a class and a piece.
    pub(crate) fn add(&mut self, piece: Self, class: &[i64]) {
        self.cells.add(&piece.cells, class);
        self.jobs.reserve_exact(piece.jobs.len());
        self.jobs.extend(piece.jobs.into_iter().map(|(job, own)| (job, own.product(class))));
        for theorem in piece.theorems.own.into_iter().chain(piece.theorems.pieces) {
            if !theorem.is(&AFFINE_SPACES) && !self.theorems.pieces.iter().any(|used| used.is(theorem)) {
                self.theorems.pieces.push(theorem);
            }
        }
        self.is_assumed |= piece.is_assumed;
    }

    /// What it proves about the cohomology, if the scheme is projective.
    pub(crate) fn cohomology(&self) -> Cohomology {
        match self.theorems.own {
            _ if self.is_assumed => Cohomology::Unknown,
            // The only equations in projective space that can all be solved are those of a linear space.
            Some(own) if own.is(&AFFINE_SPACES) && self.cells.size().0 > 0 => Cohomology::Smooth,
            Some(own) if own.cohomology != Cohomology::Unknown => own.cohomology,
            _ if let Some(examined) = self.examined => examined,
            _ if self.is_connected_cone => Cohomology::ConnectedCone,
            _ => Cohomology::Unknown,
        }
    }

    /// The genus of a curve, if only L-polynomials are left to find.
    pub(crate) fn genus(&self) -> Option<usize> {
        if self.cells.size().1 != 1 || self.jobs.iter().any(|(_, class)| class.0 != [1]) {
            return None;
        }
        self.jobs.iter().map(|(job, _)| job.sought.genus()).sum()
    }

    /// About the bytes that it holds.
    pub(crate) fn bytes(&self) -> f64 {
        self.jobs.iter().map(|(job, _)| job.bytes()).sum::<f64>() + (self.cells.bytes() + 2 * size_of::<Self>()) as f64
    }
}
