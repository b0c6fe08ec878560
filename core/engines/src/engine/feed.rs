//! Hands rows to an engine and their windows to the formula, and keeps the journal in between.

use super::recurrence::interface::{Bundle, Bundling};
use super::recurrence::serving;
use super::request::{Request, Row, WindowReceiver, deformation_depth};
use arithzeta_base::arith::field::base::BaseField;
use arithzeta_base::arith::residues::{ResidueRing, Residues};
use arithzeta_base::arith::ring::width::Width;
use arithzeta_base::poly::form::Face;
use arithzeta_base::poly::monomial;
use arithzeta_base::profile::{HAS_JOURNAL, Real};
use arithzeta_base::runtime::fault::Result;
use arithzeta_base::runtime::key::{Key, StateKind};
use arithzeta_base::runtime::resume::Contents;
use arithzeta_base::runtime::run::Run;

/// The journal key of some work on a face of a form, modulo p^`digits` in residues of some width.
pub(crate) fn face_key(kind: StateKind, field: BaseField<'_>, face: &Face<'_>, digits: u32, width: Width) -> Key {
    let sizes = [field.p, digits.into(), face.mask.into(), width.bytes() as u64];
    Key::new(kind).with_all(&sizes).with_all(field.modulus).with_all(face.form.terms)
}

/// The rows of a request that are still to be computed. Those that the journal has, or leaves to another process, never
/// reach the engine.
pub struct RowFeed<'a, 'r> {
    pub run: &'a mut Run<'r>,
    request: &'a Request<'a>,
    rows: &'a mut dyn Iterator<Item = Row>,
    /// How shards take rows, unless that is one by one. Then the level and the name of the last bundle that was met, with
    /// whether it is this process's.
    bundling: Option<Bundling>,
    last_bundle: Option<((u32, i16), bool)>,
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
    /// For a request with a selection: the ring of the engines' windows, and that of the delivered ones.
    #[cfg(feature = "full")]
    rings: Option<[ResidueRing; 2]>,
}

/// The journal key of a request, from which those of its rows are made.
fn request_key(request: &Request<'_>) -> Key {
    let key = |width| face_key(StateKind::Window, request.field, &request.face, request.digits, width);
    #[cfg(feature = "full")]
    if let Some(selection) = request.selection {
        return key(selection.width).with_all(selection.columns);
    }
    key(request.width)
}

impl<'a, 'r> RowFeed<'a, 'r> {
    /// `rows` lists all the rows of the request, which is planned to take `seconds`.
    pub fn new(
        request: &'a Request<'a>,
        seconds: Real,
        rows: &'a mut dyn Iterator<Item = Row>,
        recalled: &'a mut Residues,
        run: &'a mut Run<'r>,
        receiver: WindowReceiver<'a>,
    ) -> Self {
        let key = run.has_journal().then(|| request_key(request));
        let count = request.row_count();
        // This must not depend on the engine, since the machines of several shards may choose different ones.
        let bundling = key.and_then(|_| serving(request, run.options).into_iter().find_map(|found| found?.bundling()));
        Self {
            run,
            request,
            rows,
            bundling,
            last_bundle: None,
            left: count as usize,
            #[cfg(feature = "full")]
            waiting: None,
            key,
            row_seconds: seconds / count,
            recalled,
            receiver,
            #[cfg(feature = "full")]
            rings: request.selection.map(|selection| {
                [request.width, selection.width].map(|width| ResidueRing::new(width, request.field.p, request.digits))
            }),
        }
    }

    /// The journal key of the request, if there is a journal.
    pub(crate) fn request_key(&self) -> Option<Key> {
        if HAS_JOURNAL { self.key } else { None }
    }

    /// The journal key of a row's window, if there is a journal.
    pub fn key(&self, row: &Row) -> Option<Key> {
        Some(self.request_key()?.with(self.request.level(row).power).with_all(&row.point))
    }

    /// At most this many rows are still to come.
    pub fn left(&self) -> usize {
        self.left
    }

    fn window_bytes(&self, row: &Row) -> usize {
        self.request.delivered_bytes(self.request.level(row)) as usize
    }

    /// The measure by which rows are dealt out to shards: the steps of Theorem 4.1, times the entries of each. It must
    /// never change, or shards of different releases would not fit together.
    fn work(&self, row: &Row) -> Real {
        let level = self.request.level(row);
        let face = &self.request.face;
        let depth = deformation_depth(self.request.field.p, face, level.columns);
        level.power as Real * monomial::count(face.variables(), depth as i64)
    }

    /// Whether a row with some key is this process's to do.
    fn claims(&mut self, row: &Row, key: Key) -> bool {
        let Some(bundling) = self.bundling else { return self.run.claims(key, self.work(row)) };
        let Bundle { name, rows } = bundling(self.request.level(row), row);
        match self.last_bundle {
            Some((last, is_claimed)) if last == (row.level, name) => is_claimed,
            _ => {
                let is_claimed = self.run.claims(key, rows * self.work(row));
                self.last_bundle = Some(((row.level, name), is_claimed));
                is_claimed
            }
        }
    }

    /// The next row that has to be computed.
    pub(crate) fn next(&mut self) -> Result<Option<Row>> {
        while let Some(row) = self.rows.next() {
            self.left -= 1;
            let Some(key) = self.key(&row) else { return Ok(Some(row)) };
            // The claim comes first, so that it is made for the same rows however many are recalled.
            let is_claimed = self.claims(&row, key);
            let bytes = self.window_bytes(&row);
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

    /// All the rows that have to be computed. They take the room of all the rows of the request.
    pub fn collect<'w>(
        &mut self,
        workspace: &mut arithzeta_base::runtime::workspace::Workspace<'w>,
    ) -> Result<&'w [Row]> {
        let rows = workspace.take::<Row>(self.request.row_count() as usize)?;
        let mut count = 0;
        while let Some(row) = self.next()? {
            rows[count] = row;
            count += 1;
        }
        Ok(&rows[..count])
    }

    /// The next rows that have to be computed, as far as they belong to one level, by increasing second exponent.
    /// `rows` has room for a level.
    #[cfg(feature = "full")]
    pub(crate) fn next_level<'b>(&mut self, rows: &'b mut [Row]) -> Result<Option<&'b mut [Row]>> {
        let mut count = 0;
        while let Some(row) = self.waiting.take().map_or_else(|| self.next(), |row| Ok(Some(row)))? {
            if count > 0 && row.level != rows[0].level {
                self.waiting = Some(row);
                break;
            }
            rows[count] = row;
            count += 1;
        }
        rows[..count].sort_unstable_by_key(|row| row.point[1]);
        Ok((count > 0).then(|| &mut rows[..count]))
    }

    /// Passes on a row's window, from the whole one at the start of `entries`.
    pub(crate) fn deliver(&mut self, row: &Row, entries: &mut Residues) {
        #[cfg(feature = "full")]
        if let Some([wide, _]) = self.rings {
            return self.deliver_whole(row, &wide, entries);
        }
        self.deliver_as_is(row, entries);
    }

    /// The same, for entries in some ring. Without a selection that must have the width of the request.
    #[cfg_attr(not(feature = "full"), expect(unused_variables, reason = "a small build has no selections"))]
    pub(crate) fn deliver_whole(&mut self, row: &Row, ring: &ResidueRing, entries: &mut Residues) {
        #[cfg(feature = "full")]
        if let Some(selection) = self.request.selection {
            let variables = self.request.face.variables();
            let places = selection.columns.iter().map(|u| monomial::position(variables, u, &[0; _], -1));
            return self.deliver_places(row, ring, entries, &mut { places });
        }
        self.deliver_as_is(row, entries);
    }

    /// Passes on a window whose selected columns are at some places of `entries`.
    #[cfg(feature = "full")]
    pub(crate) fn deliver_from(&mut self, row: &Row, entries: &Residues, places: &mut dyn Iterator<Item = usize>) {
        if let Some([wide, _]) = self.rings {
            self.deliver_places(row, &wide, entries, places);
        }
    }

    #[cfg(feature = "full")]
    fn deliver_places(
        &mut self,
        row: &Row,
        ring: &ResidueRing,
        entries: &Residues,
        places: &mut dyn Iterator<Item = usize>,
    ) {
        let a = self.request.field.degree();
        let window = core::mem::replace(&mut self.recalled, Residues::in_words(&mut []));
        if let Some([_, narrow]) = &self.rings {
            for (to, from) in places.flat_map(|place| place * a..(place + 1) * a).enumerate() {
                narrow.set(window, to, narrow.convert(ring, ring.get(entries, from)));
            }
        }
        self.deliver_as_is(row, window);
        self.recalled = window;
    }

    /// Passes on the start of `entries`, which has the columns and the width that the request delivers.
    pub(crate) fn deliver_as_is(&mut self, row: &Row, entries: &mut Residues) {
        let window = &mut entries.bytes_mut()[..self.window_bytes(row)];
        if let Some(key) = self.key(row) {
            self.run.record(key, window);
        }
        (self.receiver)(row, Residues::in_bytes(window));
    }
}
