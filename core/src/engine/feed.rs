//! Hands rows to an engine and windows to the caller, keeping the journal in between.

use super::{Request, Row, Sink};
use crate::arith::field::base::BaseField;
use crate::arith::ring::Ring;
use crate::poly::form::Face;
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::real::Real;
use crate::runtime::run::Run;

/// The journal key of some work on a face of a form, modulo p^`digits` in the ring `R`.
pub(crate) fn face_key<R: Ring>(layout: StateKind, field: BaseField<'_>, face: &Face<'_>, digits: u32) -> Key {
    let sizes = [field.p, digits.into(), face.mask.into(), size_of::<R::Elem>() as u64];
    Key::new(layout).with_all(&sizes).with_all(field.modulus).with_all(face.form.terms)
}

pub(crate) struct Feed<'a, 'r, R: Ring> {
    pub(crate) run: &'a mut Run<'r>,
    request: &'a Request<'a>,
    rows: &'a mut dyn Iterator<Item = Row>,
    /// The rows not handed out yet.
    left: usize,
    /// The first row of the next level, if [`Self::next_level`] has met it.
    #[cfg(feature = "full")]
    waiting: Option<Row>,
    /// Identifies the request, if there is a journal.
    key: Option<Key>,
    /// The planned time of one row, for reporting those that are recalled.
    row_seconds: Real,
    recalled: &'a mut [R::Elem],
    sink: Sink<'a, R>,
}

impl<'a, 'r, R: Ring> Feed<'a, 'r, R> {
    pub(crate) fn new(
        request: &'a Request<'a>,
        seconds: Real,
        (rows, recalled): (&'a mut dyn Iterator<Item = Row>, &'a mut [R::Elem]),
        run: &'a mut Run<'r>,
        sink: Sink<'a, R>,
    ) -> Self {
        let key =
            run.has_journal().then(|| face_key::<R>(StateKind::Window, request.field, &request.face, request.digits));
        let count = request.row_count();
        Self {
            run,
            request,
            rows,
            left: count as usize,
            #[cfg(feature = "full")]
            waiting: None,
            key,
            row_seconds: seconds / count,
            recalled,
            sink,
        }
    }

    /// The journal key of the request, if there is a journal.
    pub(crate) fn request_key(&self) -> Option<Key> {
        self.key.filter(|_| crate::FULL)
    }

    /// The journal key of a row's window, if there is a journal.
    pub(crate) fn key(&self, row: &Row) -> Option<Key> {
        Some(self.request_key()?.with(self.request.levels[row.level as usize].power).with_all(&row.point))
    }

    /// At most this many rows are still to come.
    pub(crate) fn left(&self) -> usize {
        self.left
    }

    fn window(&self, row: &Row) -> usize {
        self.request.window(&self.request.levels[row.level as usize]) as usize
    }

    /// The next row that has to be computed. Those before it have been recalled, or left to another process.
    pub(crate) fn next(&mut self) -> Result<Option<Row>> {
        while let Some(row) = self.rows.next() {
            self.left -= 1;
            let Some(key) = self.key(&row) else { return Ok(Some(row)) };
            let length = self.window(&row);
            // The claim comes first, so that it is made for the same rows however many are recalled.
            let claimed = self.run.claims(key, self.request.work(&row));
            if self.run.recall(key, bytemuck::cast_slice_mut(&mut self.recalled[..length])) {
                (self.sink)(&row, &self.recalled[..length]);
            } else if claimed {
                return Ok(Some(row));
            } else {
                self.run.skip();
            }
            self.run.progress(self.row_seconds)?;
        }
        Ok(None)
    }

    /// The next rows that have to be computed, as far as they belong to one level. `rows` has room for a level.
    #[cfg(feature = "full")]
    pub(crate) fn next_level<'b>(&mut self, rows: &'b mut [Row]) -> Result<Option<&'b mut [Row]>> {
        let mut count = 0;
        while let Some(row) = self.waiting.take().map_or_else(|| self.next(), |row| Ok(Some(row)))? {
            if count > 0 && row.level != rows[0].level {
                self.waiting = Some(row);
                break;
            }
            (rows[count], count) = (row, count + 1);
        }
        Ok((count > 0).then(|| &mut rows[..count]))
    }

    /// Passes on a row's window, which is the start of `entries`.
    pub(crate) fn deliver(&mut self, row: &Row, entries: &[R::Elem]) {
        let window = &entries[..self.window(row)];
        if let Some(key) = self.key(row) {
            self.run.record(key, bytemuck::cast_slice(window));
        }
        (self.sink)(row, window);
    }
}

impl Request<'_> {
    /// The steps of the recurrence for a row, times the entries of each.
    fn work(&self, row: &Row) -> Real {
        let level = &self.levels[row.level as usize];
        let depth = crate::engine::linear::geometry::depth(self.field.p, &self.face, level.columns);
        level.power as Real * crate::poly::monomial::count(self.face.variables(), depth as i64)
    }
}
