//! How much slower this machine is than the one that the core's estimates are for.
//!
//! Two tiny jobs are timed, and only when a long estimate is to be shown or held against the time limit. The factor scales
//! all estimates alike, so it never changes which method is chosen.

use arithzeta_core::{Algorithm, Hypersurface, Kernel, Options, Prime, Reading, Workspace};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

const CURVE: &str = "x^3 + 2x^2*y - 3x*y^2 + 5y^3 + x^2*z + 7x*y*z - y^2*z + 4x*z^2 - 6y*z^2 + 9z^3";
/// The jobs count its points. One runs in vectors, and the other does not. Each has its prime, and the measured ratio of
/// its time to its estimate on the reference machine.
const JOBS: [(Algorithm, u64, f64); 2] = [(Algorithm::Linear, 4001, 0.65), (Algorithm::Enumerate, 1009, 1.0)];
/// The quickest of this many runs counts, since the first is slowed by cold caches, and any by other processes.
const RUNS: usize = 4;
const WORKSPACE_WORDS: usize = 2048;
/// No machine is taken to be faster than this.
const LEAST_SLOWDOWN: f64 = 0.25;
/// A shorter estimate is shown as it is.
const LONG_SECONDS: f64 = 0.05;

static KERNEL: OnceLock<Option<Kernel>> = OnceLock::new();
static MEASURED: OnceLock<f64> = OnceLock::new();
/// The bits of the factor that the latest command was given, or zero.
static GIVEN: AtomicU64 = AtomicU64::new(0);

/// Sets the factor if the user gave one, and otherwise the kernel to measure it with.
pub(crate) fn prepare(slowdown: Option<f64>, kernel: Option<Kernel>) {
    KERNEL.get_or_init(|| kernel);
    GIVEN.store(slowdown.map_or(0, f64::to_bits), Ordering::Relaxed);
}

/// The time of a job over its estimate.
fn ratio(engine: Algorithm, p: u64) -> arithzeta_core::Result<f64> {
    let options = Options::default().algorithm(Some(engine));
    let options = KERNEL.get().copied().flatten().into_iter().fold(options, Options::kernel);
    let mut words = vec![0; WORKSPACE_WORDS];
    let mut workspace = Workspace::new(&mut words);
    let curve = Hypersurface::parse(CURVE, Prime::new(p)?.into(), Reading::default(), &mut workspace)?;
    (0..RUNS).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        let estimate = curve.count(1, &options, &mut (), &mut workspace.scope())?.plan.seconds;
        Ok(least.min(start.elapsed().as_secs_f64() / estimate))
    })
}

pub(crate) fn slowdown() -> f64 {
    if let bits @ 1.. = GIVEN.load(Ordering::Relaxed) {
        return f64::from_bits(bits);
    }
    *MEASURED.get_or_init(|| {
        let [vector, scalar] = JOBS.map(|(engine, p, usual)| ratio(engine, p).map_or(1.0, |ratio| ratio / usual));
        (vector * scalar).sqrt().clamp(LEAST_SLOWDOWN, Options::MOST_SLOWDOWN)
    })
}

/// An estimate of the core, for this machine.
pub(crate) fn scaled(seconds: f64) -> f64 {
    if seconds < LONG_SECONDS { seconds } else { seconds * slowdown() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_jobs_run_in_their_workspace() {
        for (engine, p, _) in JOBS {
            assert!(ratio(engine, p).unwrap().is_finite());
        }
    }
}
