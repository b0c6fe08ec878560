//! The plan and the answer for one scheme over one field.
//!
//! The `tree` engine serves ranges of primes, so where it is named, this is a sweep of one prime.

use crate::args::Question;
use crate::host::failure::Result;
use crate::run::watch::Watch;
use crate::system::System;
use arithzeta_core::{Algorithm, Answer, Error, Journal, Monitor, Options, Plan, Prime, Scheme, Sink, Sweep};
use std::ops::ControlFlow;

const UNSERVED: Error = Error::Unsupported("the tree engine cannot serve this prime");

const NOT_RATIONAL: Error = Error::Input("the tree engine needs equations over the rationals");

/// The outer error is in the equations, and the inner one is the core's verdict on the job.
type Verdict<T> = Result<arithzeta_core::Result<T>>;

pub(crate) struct OnePrime<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) question: &'a Question,
    pub(crate) options: &'a Options,
}

/// The sink of a sweep of one prime.
struct Only<'a> {
    watch: &'a mut dyn Monitor,
    found: arithzeta_core::Result<Answer>,
}

impl Monitor for Only<'_> {
    fn progress(&mut self, seconds: f64) -> ControlFlow<()> {
        self.watch.progress(seconds)
    }

    fn journal(&mut self) -> Option<&mut dyn Journal> {
        self.watch.journal()
    }
}

impl Sink for Only<'_> {
    fn answer(&mut self, _: Prime, answer: arithzeta_core::Result<Answer>) -> ControlFlow<()> {
        self.found = answer;
        ControlFlow::Continue(())
    }
}

impl OnePrime<'_> {
    pub(crate) fn is_by_tree(&self) -> bool {
        self.question.job().resources.algorithm == Some(Algorithm::Tree) && self.scheme.field().degree() == 1
    }

    /// The plan of the sweep of this prime. No other engine may stand in for the tree.
    fn tree_plan(&self, sweep: &Sweep<'_>) -> arithzeta_core::Result<Plan> {
        let p = self.scheme.field().p().get();
        let plan = sweep.plan(p..p + 1, self.options)?;
        if plan.algorithm == Algorithm::Tree { Ok(plan) } else { Err(UNSERVED) }
    }

    pub(crate) fn plan(&self, watch: &mut Watch) -> Verdict<Plan> {
        if self.is_by_tree() {
            return self
                .system
                .with_sweep(self.question.goal(), self.question.assumption(), |sweep| Ok(self.tree_plan(sweep)));
        }
        Ok(self.scheme.plan_with(self.question.goal(), self.question.assumption(), self.options, watch))
    }

    /// The answer where the tree engine is named.
    pub(crate) fn answer_by_tree(&self, watch: &mut dyn Monitor) -> arithzeta_core::Result<Answer> {
        let found = self.system.with_sweep(self.question.goal(), self.question.assumption(), |sweep| {
            let mut only = Only { watch, found: Err(UNSERVED) };
            let ran = self.tree_plan(sweep).and_then(|plan| {
                only.watch.plan(&plan);
                sweep.run([self.scheme.field().p()].into_iter(), self.options, &mut only)
            });
            let is_tree = |answer: &Answer| answer.plan().algorithm == Algorithm::Tree;
            Ok(ran.and(only.found).and_then(|answer| if is_tree(&answer) { Ok(answer) } else { Err(UNSERVED) }))
        });
        found.unwrap_or(Err(NOT_RATIONAL))
    }
}
