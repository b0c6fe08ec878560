//! The command `verify`: recompute claims, and never call one confirmed that was not.

pub(crate) mod check;
mod claim;
pub(crate) mod finding;
mod function_field;
mod invariants;
mod lfunction;
mod matrix;
mod picard;
mod route;
mod series;
mod unknown_keys;

use crate::args::Verify;
use crate::host::caller::Caller;
use crate::host::failure::{Failure, Result, Status};
use crate::host::terminal::{inert, print, say};
use crate::input;
use crate::input::lines::Lines;
use crate::input::results::{Item, Results};
use crate::output::text;
use crate::run::machine::Machine;
use crate::run::watch::Watch;
use crate::store::record::{Subject, to_json};
use arithzeta_core::Options;
use check::{check, claim_or_finding};
use claim::Claim;
use finding::{Finding, Verdict};
use rayon::prelude::*;
use serde::Serialize;

/// Lines are checked side by side only if each then has this much memory, and takes no longer than this.
const SHARE_BYTES: u64 = 1 << 22;
const SHARE_SECONDS: f64 = 2.0;
const LINES_PER_THREAD: usize = 8;

/// Where a claim was read, and what its reader should be told beside its verdict.
struct Origin {
    place: String,
    remark: Option<String>,
    /// The scheme, where the arguments gave it.
    subject: Option<Subject>,
}

struct Verifier<'a> {
    arguments: &'a Verify,
    machine: Machine,
    /// The lines that have been read and not yet reported.
    waiting: Vec<(Origin, std::result::Result<Claim, Finding>)>,
    /// How many lines got each verdict.
    tally: [usize; 5],
}

impl Verifier<'_> {
    fn workers(&self) -> usize {
        self.machine.threads.get().min((self.machine.bytes / SHARE_BYTES) as usize).max(1)
    }

    fn add(&mut self, origin: Origin, claim: Result<Option<Claim>>) -> Result<()> {
        self.waiting.push((origin, claim_or_finding(claim)));
        if self.waiting.len() > (self.workers() - 1) * 2 * LINES_PER_THREAD { self.drain() } else { Ok(()) }
    }

    /// Makes a check with the whole machine. `p` is the prime of its claim.
    fn check_alone(
        &self,
        p: Option<u64>,
        check: impl FnOnce(&Options, &mut Watch) -> Result<Finding>,
    ) -> Result<Finding> {
        let mut watch = Watch::new(None);
        watch.begin_job(self.arguments.resources.time_limit);
        let finding = check(&self.machine.options(), &mut watch);
        watch.progress.clear();
        watch.check().err().map_or(finding, |stop| Ok(Finding { verdict: Verdict::Unchecked, p, detail: stop.message }))
    }

    fn report(&mut self, Origin { place, remark, subject }: Origin, mut finding: Finding) -> Result<()> {
        self.tally[finding.verdict as usize] += 1;
        finding.detail.extend(remark.map(|remark| format!("; {remark}")));
        let word = ["no claim", "confirmed", "NOT CHECKED", "UNREADABLE", "WRONG"][finding.verdict as usize];
        let prime = finding.p.map_or(String::new(), |p| format!(", p = {p}"));
        if self.arguments.json {
            let equations = subject.as_ref().map(|subject| &subject.equations[..]);
            return print(&to_json(&Line { place: &place, finding: &finding, equations }));
        }
        subject.iter().for_each(|subject| say(text::heading(subject, None).trim_end()));
        print(&(inert(&format!("{place}{prime}: {word}: {}", finding.detail)) + "\n"))
    }

    fn drain(&mut self) -> Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        let is_named = self.arguments.resources.names_method();
        let shared = self
            .machine
            .share(self.machine.threads.get())
            .time_limit(SHARE_SECONDS.min(self.arguments.resources.time_limit));
        let quick = |claim: &Claim| {
            check(claim, &shared, is_named, &mut ()).ok().filter(|finding| finding.verdict != Verdict::Unchecked)
        };
        let early: Vec<_> = if waiting.len() > 1 {
            waiting.par_iter().map(|(_, claim)| quick(claim.as_ref().ok()?)).collect()
        } else {
            vec![None]
        };
        for ((origin, claim), early) in waiting.into_iter().zip(early) {
            let finding = match (claim, early) {
                (Err(finding), _) | (_, Some(finding)) => finding,
                (Ok(claim), None) => self
                    .check_alone(Some(claim.field.p().get()), |options, watch| check(&claim, options, is_named, watch))
                    .map_err(|failure| failure.within(&origin.place))?,
            };
            self.report(origin, finding)?;
        }
        Ok(())
    }

    /// Checks a claim about all the primes, after those that wait.
    fn add_global(
        &mut self,
        origin: Origin,
        check: impl FnOnce(&Options, &mut Watch) -> Result<Finding>,
    ) -> Result<()> {
        self.drain()?;
        let finding = self.check_alone(None, check).map_err(|failure| failure.within(&origin.place))?;
        self.report(origin, finding)
    }

    fn read(&mut self, path: &str) -> Result<()> {
        let is_named = self.arguments.resources.names_method();
        let mut results = Results::of_whole_tables(Lines::open(path.as_ref())?);
        while let Some(item) = results.next()? {
            let remark = item.as_ref().ok().and_then(|item| unknown_keys::remark(item, results.json()));
            let origin = Origin { place: results.lines.place(), remark, subject: None };
            match &item {
                Ok(Item::Header(table)) => {
                    if let Some((stated, found)) =
                        table.stated_genus.zip(table.found_genus()).filter(|(stated, found)| stated != found)
                    {
                        let why = format!("the header gives the genus {stated}, but the curve has genus {found}");
                        self.add(origin, Err(Failure::input(why)))?;
                    }
                }
                Ok(Item::Series(claim)) => {
                    self.add_global(origin, |options, watch| series::check(claim, options, is_named, watch))?;
                }
                Ok(Item::LFunction(claim)) => {
                    self.add_global(origin, |options, watch| lfunction::check(claim, options, is_named, watch))?;
                }
                Ok(Item::FunctionField(claim)) => {
                    self.add_global(origin, |options, watch| function_field::check(claim, options, watch))?;
                }
                Ok(Item::Matrix(claim)) => {
                    self.add_global(origin, |options, watch| matrix::check(claim, options, watch))?;
                }
                Ok(Item::Picard(claim)) => {
                    self.add_global(origin, |options, watch| picard::check(claim, options, is_named, watch))?;
                }
                _ => self.add(origin, item.and_then(Claim::of))?,
            }
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Line<'a> {
    place: &'a str,
    #[serde(flatten)]
    finding: &'a Finding,
    #[serde(skip_serializing_if = "Option::is_none")]
    equations: Option<&'a [String]>,
}

pub(crate) fn verify(arguments: &Verify) -> Result<()> {
    let source = &arguments.source;
    let field = &arguments.field;
    let mut verifier =
        Verifier { arguments, machine: Machine::new(&arguments.resources)?, waiting: Vec::new(), tally: [0; 5] };
    let has_job_options = [&source.curve, &source.vars, &field.modulus].iter().any(|option| option.is_some())
        || source.file.is_some()
        || source.curves.is_some()
        || source.ambient.is_some()
        || source.weights.is_some()
        || source.base.is_some()
        || field.p.is_some()
        || field.q.is_some();
    let outcome = match &arguments.lpoly {
        Some(lpoly) => {
            let field = input::field(field)?;
            let (lpoly, order) = input::lpoly::lpoly(lpoly)?;
            input::members::for_each_system(source, &arguments.resources, Some(&field), |system| {
                let is_prime_field = field.degree() == 1 && field.generator().is_none();
                let (subject, ideals) = match &system.base {
                    Some(base) if is_prime_field => (
                        Subject { p: field.p().get(), ..Subject::over_rationals(system)? },
                        base.field.above(field.p())?,
                    ),
                    Some(_) => return Err(Failure::input("over a number field, -p P names the prime ideals above P")),
                    None => {
                        (Subject::new(system, &system.scheme(&field)?, arguments.field.modulus.as_deref()), Vec::new())
                    }
                };
                let subject = Some(subject);
                let genus = is_prime_field.then(|| system.generic_genus(&verifier.machine.options())).flatten();
                let claim = Claim { ideals, ..Claim::of_lpoly(system.clone(), field.clone(), &lpoly, genus) };
                verifier
                    .add(Origin { place: format!("the claim, read {order}"), remark: None, subject }, Ok(Some(claim)))
            })
        }
        None if has_job_options || source.equations.is_empty() => {
            Err(Failure::input("verify takes files of results, or equations with a field and --lpoly"))
        }
        None => source.equations.iter().try_for_each(|path| verifier.read(path)),
    };
    // What was read before an error is still checked, and a wrong result matters more than the error.
    let outcome = verifier.drain().and(outcome).map_err(|failure| {
        if failure.status == Status::Closed {
            Failure::refused("the output was closed before everything was checked")
        } else {
            failure
        }
    });
    let [idle, confirmed, unchecked, unreadable, wrong] = verifier.tally;
    let summary = format!(
        "{confirmed} confirmed, {wrong} wrong, {unchecked} not checked, {unreadable} unreadable, {idle} with no claim"
    );
    match (wrong, unreadable, unchecked, confirmed) {
        _ if Caller::with(|_| ()).is_some() && verifier.tally != [0; 5] => outcome,
        (1.., ..) => Err(Failure::new(Status::Wrong, summary)),
        _ if outcome.is_err() => outcome,
        (_, 1.., ..) => Err(Failure::input(summary)),
        (_, _, 1.., _) => Err(Failure::refused(summary)),
        (.., 0) => Err(Failure::input("there is no claim to check")),
        _ => {
            say(summary);
            Ok(())
        }
    }
}
