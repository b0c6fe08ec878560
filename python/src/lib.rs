//! The module `arithzeta._native`. It runs the commands of the crate `arithzeta`, and the Python code beside it reads
//! their JSON.

#![cfg(feature = "extension")]

use arithzeta::{Event, Failure, Record, Running, Status};
use arithzeta_core::limits;
use pyo3::prelude::*;
use std::time::Duration;

pyo3::import_exception!(arithzeta.errors, InputError);
pyo3::import_exception!(arithzeta.errors, RefusedError);
pyo3::import_exception!(arithzeta.errors, InternalError);

fn exception(failure: Failure) -> PyErr {
    let message = failure.explanation().trim_start_matches("error: ").to_string();
    match failure.status() {
        Status::BadInput => InputError::new_err(message),
        Status::Refused => RefusedError::new_err(message),
        _ => InternalError::new_err(message),
    }
}

/// A command that is at work on threads of its own. It stops when it is deleted.
#[pyclass(frozen, module = "arithzeta._native")]
struct Command(Running);

#[pymethods]
impl Command {
    /// With no input, it asks for each part of that.
    #[new]
    fn new(arguments: Vec<String>, input: Option<&[u8]>) -> PyResult<Self> {
        let with_input = |input: &[u8]| Running::start_without_summary(&arguments, input.into());
        input.map_or_else(|| Running::start_fed(&arguments), with_input).map(Self).map_err(exception)
    }

    fn feed(&self, part: &[u8]) {
        self.0.feed(part.into());
    }

    /// Waits for at most some milliseconds, without the interpreter's lock. It returns the kind of an event, with its text.
    fn wait(&self, python: Python<'_>, milliseconds: u64) -> PyResult<(&'static str, String)> {
        Ok(match python.detach(|| self.0.next_event(Duration::from_millis(milliseconds))) {
            Some(Event::Output(text)) => ("output", text),
            Some(Event::Note(text)) => ("note", text),
            Some(Event::Input) => ("input", String::new()),
            Some(Event::Finished(outcome)) => outcome.map(|()| ("end", String::new())).map_err(exception)?,
            _ => ("nothing", String::new()),
        })
    }

    /// The share of the present stage that is done, and the seconds that are left.
    fn estimate(&self) -> Option<(f64, f64)> {
        self.0.estimate().map(|estimate| (estimate.done, estimate.seconds_left))
    }

    fn stop(&self) {
        self.0.stop();
    }
}

/// A line of JSON, as the command shows that result to people.
#[pyfunction]
fn report(line: &str) -> PyResult<String> {
    Record::from_json(line).map(|record| record.to_text()).map_err(exception)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Command>()?;
    module.add("MAX_COUNTS", limits::MAX_COUNTS)?;
    module.add("MAX_ANSWER_BITS", limits::MAX_ANSWER_BITS)?;
    module.add_function(wrap_pyfunction!(report, module)?)
}
