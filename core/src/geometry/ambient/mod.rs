//! The ambient spaces that equations can be solved in.

mod affine;
pub(crate) mod interface;
mod projective;
mod torus;

use super::space::Space;

/// Defines [`Ambient`] from the list of the modules that describe each space. A module's name is the name of its space.
macro_rules! ambient_spaces {
    ($(#[doc = $doc:literal] $variant:ident in $module:ident;)+) => {
        /// The space in which equations are solved.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub enum Ambient {
            $(#[doc = $doc] $variant,)+
        }

        impl Ambient {
            /// Every kind of space.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name used on the command line and in results.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($module),)+
                }
            }

            pub(crate) fn kind(self) -> &'static interface::AmbientKind {
                match self {
                    $(Self::$variant => &$module::KIND,)+
                }
            }
        }
    };
}

ambient_spaces! {
    /// Projective space. The equations must be homogeneous.
    Projective in projective;
    /// Affine space.
    Affine in affine;
    /// Affine space with every coordinate nonzero. Exponents may be negative.
    Torus in torus;
}

impl Ambient {
    /// The part of a projective space that stands for it, when it has this many coordinates.
    pub(crate) fn space(self, coordinates: usize) -> Space {
        (self.kind().space)(coordinates)
    }
}
