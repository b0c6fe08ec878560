//! What is stored for another process to read: results, shards and checkpoints.

mod answers;
pub(crate) mod checkpoint;
pub(crate) mod function_field;
pub(crate) mod invariants;
pub(crate) mod matrix;
pub(crate) mod over_field;
pub(crate) mod picard;
pub(crate) mod record;
pub(crate) mod series;
pub(crate) mod shard;
