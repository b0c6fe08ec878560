//! The end-to-end tests, as one program so that they link once.

mod cartier;
mod cases;
#[cfg(unix)]
mod censuses;
mod checkpoints;
mod fast_curves;
mod firmware;
mod first_rows;
mod function_fields;
mod fuzz;
mod graded_spaces;
mod heap_free;
mod input;
mod integer_schemes;
mod invariants;
mod l_functions;
mod l_series;
mod layers;
mod library;
mod limits;
mod local_data;
mod lpdata;
#[cfg(unix)]
mod manual;
mod matrices;
mod memory;
mod models;
mod number_fields;
mod output;
mod planner;
mod properties;
mod reductions;
mod releases;
mod remedies;
mod resume;
mod shards;
mod statements;
mod sweeps;
mod tiny_fields;
mod traces;
mod varieties;
mod verify;
mod word_limits;
