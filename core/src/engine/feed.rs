//! Hands rows to an engine and their windows to the formula, and keeps the journal in between.

use super::request::{Request, Row, WindowReceiver, deformation_depth};
use crate::arith::field::base::BaseField;
use crate::arith::residues::Residues;
use crate::arith::ring::width::Width;
use crate::poly::form::Face;
use crate::poly::monomial;
use crate::profile::{HAS_JOURNAL, Real};
use crate::runtime::fault::Result;
use crate::runtime::key::{Key, StateKind};
use crate::runtime::resume::Contents;
use crate::runtime::run::Run;

/// The journal key of some work on a face of a form, modulo p^`digits` in residues of some width.
pub(crate) fn face_key(kind: StateKind, field: BaseField<'_>, face: &Face<'_>, digits: u32, width: Width) -> Key {
    let sizes = [field.p, digits.into(), face.mask.into(), width.bytes() as u64];
    Key::new(kind).with_all(&sizes).with_all(field.modulus).with_all(face.form.terms)
}

/// The rows of a request that are still to be computed. Those that the journal has, or leaves to another process, never
/// reach the engine.
pub(crate) struct RowFeed<'a, 'r> {
    pub(crate) run: &'a mut Run<'r>,
    request: &'a Request<'a>,
    rows: &'a mut dyn Iterator<Item = Row>,
    /// The number of rows not handed out yet.
    left: usize,
    /// The first row of the next level, if [`Self::next_level`] has met it.
    #[cfg(feature = "full")]
    waiting: Option<Row>,
    /// Identifies the request, if there is a journal.
    key: Option<Key>,
    /// The planned time of one row, for reporting those that are recalled.
    row_seconds: Real,
    /// Room for the widest window.
    recalled: &'a mut Residues,
    receiver: WindowReceiver<'a>,
}

impl<'a, 'r> RowFeed<'a, 'r> {
    /// `rows` lists all the rows of the request, which is planned to take `seconds`.
    pub(crate) fn new(
        request: &'a Request<'a>,
        seconds: Real,
        rows: &'a mut dyn Iterator<Item = Row>,
        recalled: &'a mut Residues,
        run: &'a mut Run<'r>,
        receiver: WindowReceiver<'a>,
    ) -> Self {
        let key = || face_key(StateKind::Window, request.field, &request.face, request.digits, request.width);
        let (key, count) = (run.has_journal().then(key), request.row_count());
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
            receiver,
        }
    }

    /// The journal key of the request, if there is a journal.
    pub(crate) fn request_key(&self) -> Option<Key> {
        self.key.filter(|_| HAS_JOURNAL)
    }

    /// The journal key of a row's window, if there is a journal.
    pub(crate) fn key(&self, row: &Row) -> Option<Key> {
        Some(self.request_key()?.with(self.request.level(row).power).with_all(&row.point))
    }

    /// At most this many rows are still to come.
    pub(crate) fn left(&self) -> usize {
        self.left
    }

    fn window_bytes(&self, row: &Row) -> usize {
        self.request.window_length(self.request.level(row)) as usize * self.request.width.bytes()
    }

    /// The measure by which rows are dealt out to shards: the steps of Theorem 4.1, times the entries of each. It must
    /// never change, or shards of different releases would not fit together.
    fn work(&self, row: &Row) -> Real {
        let (level, face) = (self.request.level(row), &self.request.face);
        let depth = deformation_depth(self.request.field.p, face, level.columns);
        level.power as Real * monomial::count(face.variables(), depth as i64)
    }

    /// The next row that has to be computed.
    pub(crate) fn next(&mut self) -> Result<Option<Row>> {
        while let Some(row) = self.rows.next() {
            self.left -= 1;
            let Some(key) = self.key(&row) else { return Ok(Some(row)) };
            // The claim comes first, so that it is made for the same rows however many are recalled.
            let (is_claimed, bytes) = (self.run.claims(key, self.work(&row)), self.window_bytes(&row));
            let window = &mut self.recalled.bytes_mut()[..bytes];
            if self.run.recall(key, window) {
                (self.receiver)(&row, Residues::in_bytes(window));
            } else if is_claimed {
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
    pub(crate) fn deliver(&mut self, row: &Row, entries: &mut Residues) {
        let window = &mut entries.bytes_mut()[..self.window_bytes(row)];
        if let Some(key) = self.key(row) {
            self.run.record(key, window);
        }
        (self.receiver)(row, Residues::in_bytes(window));
    }
}
