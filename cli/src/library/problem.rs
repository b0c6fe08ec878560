//! A scheme over one field, for programs that use this crate as a library.

use crate::host::failure::{Failure, Result};
use crate::input;
use crate::run::watch::Watch;
use crate::store::checkpoint::Checkpoint;
use crate::store::record::{Record, Subject, question_name, to_json};
use crate::system::{System, field_of};
use arithzeta_core::{Assumption, FiniteField, Goal, Monitor, Options, Prime, Scheme};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A finite field, with the text of its modulus for the results to repeat.
#[derive(Clone, Debug)]
pub struct Field {
    field: FiniteField,
    modulus: Option<String>,
}

impl Field {
    /// The field with p^`degree` elements. A `modulus` such as `"t^2+1"` names a generator for equations to use.
    pub fn new(p: u64, degree: usize, modulus: Option<&str>) -> Result<Self> {
        Ok(Self { field: field_of(Prime::new(p)?, Some(degree), modulus)?, modulus: modulus.map(String::from) })
    }
}

/// A scheme over one field, read as the command would read it.
#[derive(Clone, Debug)]
pub struct Problem {
    scheme: Scheme,
    subject: Subject,
    notes: Vec<String>,
}

impl Problem {
    fn new(system: &System, notes: Vec<String>, Field { field, modulus }: &Field) -> Result<Self> {
        if system.base.is_some() {
            return Err(Failure::input("this is over a number field, and a problem is over one finite field"));
        }
        let scheme = system.scheme(field)?;
        Ok(Self { subject: Subject::new(system, &scheme, modulus.as_deref()), scheme, notes })
    }

    /// Reads equations, or text that was pasted from another system. docs/input.md has the forms.
    pub fn from_text(text: &str, field: &Field) -> Result<Self> {
        let (system, notes) = input::read_texts(&[text.into()], System::default(), Some(&field.field))?;
        Self::new(&system, notes, field)
    }

    /// Reads a curve from its list of coefficients, as `--curve` does.
    pub fn from_curve(coefficients: &str, field: &Field) -> Result<Self> {
        let curve = input::read_curve(coefficients, &System::default(), Some(&field.field))?;
        Self::new(&curve, Vec::new(), field)
    }

    /// What the user should be told about how the text was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The scheme, which can be planned for, and gives its answers as numbers.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// Answers a question, as a result that can be stored and verified.
    pub fn solve(
        &self,
        goal: Goal,
        assumption: Option<Assumption>,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Record> {
        let answer = self.scheme.answer(goal, assumption, options, monitor)?;
        Ok(Record::of_scheme(self.subject.clone(), &self.scheme, &answer, options, monitor)?)
    }

    /// Answers a question with no assumption, and saves its progress in a file about once a second.
    ///
    /// Setting `stop` makes it save and fail with [`Status::Interrupted`](crate::Status::Interrupted). The same call
    /// then goes on from the file. A file that was made for another job, or by the command, is refused and left as it
    /// is.
    pub fn solve_with_checkpoint(
        &self,
        goal: Goal,
        options: &Options,
        path: &Path,
        stop: Arc<AtomicBool>,
    ) -> Result<Record> {
        let checkpoint = Checkpoint::open(path, &to_json(&(question_name(goal), &self.subject)))?;
        let mut watch = Watch::silent(Some(checkpoint), stop);
        if let Some(record) = watch.replay(0)? {
            return Ok(record);
        }
        let outcome = self.solve(goal, None, &options.clone().repertoire(watch.repertoire()), &mut watch);
        let record = watch.check().and(outcome)?;
        watch.keep(0, &record)?;
        watch.save()?;
        Ok(record)
    }
}
