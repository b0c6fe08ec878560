//! What a formula asks of an engine: windows of coefficients of powers of a form F, modulo p^λ.

use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::geometry::polytope::Polytope;
use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::monomial;
use arithzeta_base::poly::term::Exponents;
use arithzeta_base::profile::Real;
use arithzeta_base::runtime::error::Error;
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::workspace::room_for;
use bytemuck::Pod;
use bytemuck::Zeroable;

/// The rows that share one power of F.
///
/// A row is an interior point v of degree `rows` in the cone over the Newton polytope. Its *window* holds the
/// coefficient of x^(pv − u) in F^`power` for every interior point u of degree `columns`, in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub power: u64,
    pub rows: usize,
    pub columns: usize,
    /// The number of rows.
    pub count: Real,
}

/// The bounds that keep exponents within 15 bits, and the centres of windows within 63, even after F is multiplied by a
/// variable.
pub const MOST_DEGREE: usize = 16000;
const MOST_POWER_DEGREE: u64 = 1 << 61;

impl Level {
    /// The level with rows and columns of these degrees. `p·rows − columns` must be a multiple of the degree of the form,
    /// and not negative.
    pub fn new(p: u64, face: &Face<'_>, polytope: &Polytope, rows: usize, columns: usize) -> Result<Self> {
        Ok(Self { power: Self::power(p, face, rows, columns)?, rows, columns, count: polytope.count(rows) })
    }

    /// The power of the form in such a level.
    pub fn power(p: u64, face: &Face<'_>, rows: usize, columns: usize) -> Result<u64> {
        let total = p
            .checked_mul(rows as u64)
            .filter(|&total| total < MOST_POWER_DEGREE && rows.max(columns) < MOST_DEGREE)
            .ok_or(&Error::Unsupported("the powers of the equation that this needs are out of reach"))?;
        Ok((total - columns as u64) / face.degree() as u64)
    }
}

/// One row of a [`Request`].
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Row {
    /// Its level's place in the request.
    pub level: u32,
    /// Its place among the rows of its level.
    pub index: u32,
    /// The exponent vector v.
    pub point: Exponents,
}

/// Receives each row with its window, in any order. An entry of the window is its a coordinates over Z/p^λ.
pub(crate) type WindowReceiver<'a> = &'a mut dyn FnMut(&Row, &Residues);

/// A set of windows to compute.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub field: BaseField<'a>,
    pub face: Face<'a>,
    pub polytope: &'a Polytope,
    /// At least one, by decreasing power.
    pub levels: &'a [Level],
    /// The precision λ of the windows.
    pub digits: u32,
    /// The width of all residues. It must hold the digits that the recurrence loses too.
    pub width: Width,
    /// The rows and the columns, unless they are all that the polytope keeps and all interior points.
    #[cfg(feature = "full")]
    pub selection: Option<&'a crate::engine::selection::Selection<'a>>,
}

impl Request<'_> {
    /// The integers modulo p^`digits`, at the width of this request.
    pub fn ring(&self, digits: u32) -> ResidueRing {
        ResidueRing::new(self.width, self.field.p, digits)
    }

    pub fn level(&self, row: &Row) -> &Level {
        &self.levels[row.level as usize]
    }

    /// The rows of a level, in order.
    pub fn rows(&self, level: &Level) -> impl Iterator<Item = Exponents> + Clone {
        let kept = self.polytope.points(level.rows).map(|(_, point)| point);
        #[cfg(feature = "full")]
        let kept = {
            let selected = self.selection.map(|selection| selection.rows.points(level.rows));
            selected.into_iter().flatten().chain(self.selection.is_none().then_some(kept).into_iter().flatten())
        };
        kept
    }

    /// The bytes in which a window of this level is delivered.
    pub(crate) fn delivered_bytes(&self, level: &Level) -> Real {
        #[cfg(feature = "full")]
        if let Some(selection) = self.selection {
            return (selection.window_length(self.field.degree()) * selection.width.bytes()) as Real;
        }
        self.window_length(level) * self.width.bytes() as Real
    }

    /// The most of those over all levels.
    pub(crate) fn most_delivered_bytes(&self) -> Real {
        self.levels.iter().map(|level| self.delivered_bytes(level)).fold(0.0, Real::max)
    }

    /// Whether its width holds the digits that a recurrence loses.
    pub fn suits_recurrences(&self) -> bool {
        #[cfg(feature = "full")]
        if let Some(selection) = self.selection {
            return selection.suits_recurrences;
        }
        true
    }

    pub(crate) fn row_count(&self) -> Real {
        self.levels.iter().map(|level| level.count).sum()
    }

    /// The residues in the whole window of a row of this level.
    pub(crate) fn window_length(&self, level: &Level) -> Real {
        monomial::count_interior(self.face.variables(), level.columns) * self.field.degree() as Real
    }

    /// The width in which windows are delivered.
    pub(crate) fn delivered_width(&self) -> Width {
        #[cfg(feature = "full")]
        if let Some(selection) = self.selection {
            return selection.width;
        }
        self.width
    }

    pub(crate) fn widest_window(&self) -> Real {
        self.levels.iter().map(|level| self.window_length(level)).fold(0.0, Real::max)
    }

    /// The workspace of this many residues.
    pub fn room(&self, residues: Real) -> Real {
        room_for(self.width.bytes(), residues)
    }
}

/// The degree d of the form that Theorem 4.1 runs on. That form is x_0·F if p divides the degree of F, and otherwise F.
pub(crate) fn deformation_degree(p: u64, face: &Face<'_>) -> usize {
    face.degree() + usize::from((face.degree() as u64).is_multiple_of(p))
}

/// The degree h of the window that Theorem 4.1 carries in order to deliver columns of this degree. Levels of one depth can
/// share a request at no cost.
pub(crate) fn deformation_depth(p: u64, face: &Face<'_>, columns: usize) -> usize {
    columns.saturating_sub(face.variables()).max((deformation_degree(p, face) - 1) * face.variables() + 1)
}
