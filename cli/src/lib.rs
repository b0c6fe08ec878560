//! All that surrounds `arithzeta-core` on a computer with files: users' text, stored results, `verify` and checkpoints.
//!
//! ```
//! use arithzeta::{Field, Problem, Record, Verdict, verify};
//! use arithzeta_core::{Goal, Options};
//!
//! let (field, options) = (Field::new(101, 1, None)?, Options::default());
//! let line = Problem::from_curve("[0,-1,1,-10,-20]", &field)?.solve(Goal::Zeta, None, &options, &mut ())?.to_json();
//! assert!(line.contains(r#""lpoly":["1","-2","101"]"#));
//! assert_eq!(verify(&Record::from_json(&line)?, &options, &mut ())?.verdict, Verdict::Confirmed);
//! # Ok::<(), arithzeta::Failure>(())
//! ```

#![forbid(unsafe_code)]

mod args;
mod commands;
mod host;
mod input;
mod library;
mod output;
mod run;
mod store;
mod system;

pub use commands::run_command_line;
pub use commands::verify::check::verify;
pub use commands::verify::finding::{Finding, Verdict};
pub use host::caller::{Estimate, Event};
pub use host::failure::{Failure, Result, Status};
pub use library::problem::{Field, Problem};
pub use library::running::Running;
pub use store::record::Record;
