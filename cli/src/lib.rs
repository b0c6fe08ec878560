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
mod calibration;
mod caller;
mod checkpoint;
mod command;
mod compute;
mod dirichlet;
mod failure;
mod input;
mod lock;
mod machine;
mod memory;
mod merge;
mod one_prime;
mod output;
mod plan;
mod plot;
mod problem;
mod progress;
mod quantity;
mod record;
mod remedies;
mod running;
mod shard;
mod system;
mod terminal;
mod verify;
mod watch;

pub use caller::{Estimate, Event};
pub use command::run_command_line;
pub use failure::{Failure, Result, Status};
pub use problem::{Field, Problem};
pub use record::Record;
pub use running::Running;
pub use verify::check::verify;
pub use verify::finding::{Finding, Verdict};
