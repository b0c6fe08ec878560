//! The plan of one member of a job, and that of a whole family from a few of its fibres.

use super::sweep::{sweep_of, sweep_plan};
use super::{Extent, member_limit};
use crate::args::Question;
use crate::host::failure::{Failure, Result, Status};
use crate::input::members::{Read, Reader};
use crate::run::one_prime::OnePrime;
use crate::run::remedies::{self, Refused};
use crate::run::watch::Watch;
use crate::store::record::Subject;
use crate::system::Parameters;
use arithzeta_core::{Options, Plan};
use std::num::NonZero;
use std::time::Instant;

/// The places of the fibres that are priced, as shares of the way through a family. Special fibres tend to come first.
const SAMPLES: [f64; 8] = [0.618, 0.854, 0.382, 0.944, 0.236, 0.764, 0.472, 0.09];
/// Pricing ends once this many have a plan, or one has and this long has passed.
const ENOUGH_SAMPLES: usize = 3;
const SAMPLING_SECONDS: f64 = 0.5;
/// What a fibre costs beside its plan.
const FIBRE_SECONDS: f64 = 5e-5;

/// A plan, with what it is for.
pub(crate) struct Priced {
    pub(crate) subject: Subject,
    /// The places of its sweep, if it is one.
    pub(crate) extent: Option<Extent>,
    pub(crate) plan: Plan,
}

/// The plan for a member, unless `--only` passes it over. If it is the only one, that is the plan of one of its shards.
pub(crate) fn price_member(
    reader: &Reader,
    read: &Read,
    question: &Question,
    options: &Options,
) -> Result<Option<Priced>> {
    let job = question.job();
    let system = &read.system;
    let mut watch = Watch::new(None);
    let Some(scheme) = &read.scheme else {
        let extent = Extent::of(question, system, reader.field.as_ref())?;
        let Some(sweep) = sweep_of(system, reader.origin, question, options, &mut watch)? else { return Ok(None) };
        let plan = sweep_plan(&sweep, &extent, question, options, &mut watch).map_err(|refusal| refusal.failure)?;
        return Ok(Some(Priced { subject: Subject::new(system, sweep.generic(), None), extent: Some(extent), plan }));
    };
    let parts = job.shard.filter(|_| !reader.origin.is_list()).map_or(1.0, |shard| shard.count.into());
    let options = &options.clone().time_limit(member_limit(job) * parts);
    watch.begin_job(member_limit(job));
    let is_wanted = if job.census.only.is_some() { scheme.is_smooth(options, &mut watch) } else { Ok(true) };
    let plan = match is_wanted {
        Ok(false) => return Ok(None),
        Ok(true) => OnePrime { system, scheme, question, options }.plan(&mut watch)?,
        Err(error) => Err(error),
    };
    watch.check()?;
    let explain = |error| match reader.origin.outlasts_faults() {
        true => Failure::from(error),
        false => remedies::explain(error, Refused::Scheme(scheme), question, options),
    };
    let mut plan = plan.map_err(explain)?;
    plan.seconds /= parts;
    Ok(Some(Priced { subject: Subject::new(system, scheme, reader.modulus.as_deref()), extent: None, plan }))
}

/// The plan of a typical fibre among some, with the time of them all, or of those in a shard. The inner error is for a family
/// whose samples have no plan, and the outer one for a family that would take too long.
pub(crate) fn price_family(
    reader: &Reader,
    count: u64,
    question: &Question,
    options: &Options,
) -> Result<Result<Priced>> {
    let job = question.job();
    let start = Instant::now();
    // At one field the fibres run side by side, and a sweep has all the threads.
    let is_sweep = job.primes.is_some() || job.source.base.is_some();
    let workers = if is_sweep { 1 } else { options.threads.min(count as usize) };
    let own = if workers > 1 { options.clone().threads(NonZero::<usize>::MIN, options.join) } else { options.clone() };
    let mut numbers: Vec<u64> = Vec::new();
    let mut samples = Vec::new();
    let mut obstacle = Failure::refused("the fibres that were looked at are all singular");
    for number in SAMPLES.map(|share| 1 + (share * count as f64) as u64) {
        if samples.len() == ENOUGH_SAMPLES || !numbers.is_empty() && start.elapsed().as_secs_f64() > SAMPLING_SECONDS {
            break;
        } else if numbers.contains(&number) {
            continue;
        }
        numbers.push(number);
        let fibre = &Reader::fibre(number);
        match reader.read(fibre).and_then(|read| price_member(reader, &read, question, &own)) {
            Ok(priced) => samples.extend(priced),
            Err(failure) if matches!(failure.status, Status::Refused | Status::BadInput) => {
                obstacle = reader.blame(fibre, failure)
            }
            Err(failure) => return Err(failure),
        }
    }
    if samples.is_empty() {
        return Ok(Err(obstacle));
    }
    samples.sort_by(|x, y| x.plan.seconds.total_cmp(&y.plan.seconds));
    let Priced { subject, extent, mut plan } = samples.swap_remove((samples.len() - 1) / 2);
    let shards = job.shard.filter(|_| !is_sweep).map_or(1, |shard| shard.count);
    let turns = count.div_ceil(shards.into()).div_ceil(workers as u64) as f64;
    plan.seconds = turns * (plan.seconds + FIBRE_SECONDS);
    plan.worst_seconds = plan.worst_seconds.map(|seconds| turns * (seconds + FIBRE_SECONDS));
    plan.bytes = plan.bytes.saturating_mul(workers as u64).min(options.memory as u64);
    options.check_time(plan.seconds).map_err(|error| {
        Failure::from(error)
            .within(format!("{count} fibres"))
            .hint("a longer --time-limit, fewer values or --shard would help")
    })?;
    let equations = reader.family.as_ref().map(|family| family.whole.equations.clone()).unwrap_or_default();
    Ok(Ok(Priced { subject: Subject { equations, parameters: Parameters::new(), ..subject }, extent, plan }))
}
