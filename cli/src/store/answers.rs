//! Writes an answer into a result. A sweep writes each prime over the last, so that it takes no new memory.

use super::record::{Claims, Factor, Number, Picard, Provenance, Record, Subject, engine_name};
use arithzeta_core::{Answer, BigInteger, CurveOverRationals, Monitor, Options, Place, Plan, Scheme, ZetaFunction};
use std::fmt::Write;

fn write_numbers(list: &mut Vec<Number>, values: &[BigInteger]) {
    list.clear();
    list.extend(values.iter().cloned().map(Number));
}

fn set_numbers(list: &mut Option<Vec<Number>>, values: Option<&[BigInteger]>) {
    match values {
        Some(values) => write_numbers(list.get_or_insert_default(), values),
        None => *list = None,
    }
}

fn set_text(text: &mut Option<String>, value: Option<&str>) {
    match value {
        Some(value) => value.clone_into(text.get_or_insert_default()),
        None => *text = None,
    }
}

/// Writes the LMFDB's label for the isogeny class of a Jacobian: g, q, and a_1..a_g in base 26, where a leading `a` is a minus.
fn write_isogeny_label(label: &mut String, order: &BigInteger, lpoly: &[BigInteger]) -> Option<()> {
    let genus = Some(lpoly.len() / 2).filter(|&genus| genus > 0)?;
    label.clear();
    label.reserve(4 * lpoly.len());
    *label += itoa::Buffer::new().format(genus);
    label.push('.');
    match order.to_i64() {
        Some(word) => *label += itoa::Buffer::new().format(word),
        None => write!(label, "{order}").ok()?,
    }
    for (i, coefficient) in lpoly[1..=genus].iter().enumerate() {
        let value = coefficient.to_i64()?;
        label.push(if i == 0 { '.' } else { '_' });
        label.extend((value < 0).then_some('a'));
        let size = value.unsigned_abs();
        let places = (0..=size.checked_ilog(26).unwrap_or(0)).rev();
        label.extend(places.map(|place| char::from(b'a' + (size / 26u64.pow(place) % 26) as u8)));
    }
    Some(())
}

impl Provenance {
    pub(crate) fn planned(plan: &Plan) -> Self {
        let mut provenance = Self::default();
        provenance.set_plan(plan);
        provenance
    }

    fn set_plan(&mut self, plan: &Plan) {
        set_text(&mut self.algorithm, Some(engine_name(plan)));
        set_text(&mut self.formula, plan.formula.map(|formula| formula.name()));
        set_text(&mut self.recurrence, plan.recurrence.map(|recurrence| recurrence.name()));
        self.digits = Some(plan.digits);
        self.workspace_bytes = Some(plan.bytes);
    }
}

impl Claims {
    fn set_good_reduction(&mut self, zeta: &ZetaFunction) {
        self.good_reduction = Some(true);
        self.conductor_exponent = Some(0);
        set_numbers(&mut self.euler_factor, zeta.lpoly.as_deref());
    }

    /// Writes all that a zeta function over the field of some order claims by itself.
    fn set_zeta(&mut self, order: &BigInteger, zeta: &ZetaFunction) {
        set_numbers(&mut self.numerator, Some(&zeta.numerator));
        set_numbers(&mut self.denominator, Some(&zeta.denominator));
        set_numbers(&mut self.lpoly, zeta.lpoly.as_deref());
        self.genus = zeta.genus;
        let lpoly = zeta.genus.and(zeta.lpoly.as_deref());
        if lpoly
            .and_then(|lpoly| write_isogeny_label(self.isogeny_label.get_or_insert_default(), order, lpoly))
            .is_none()
        {
            self.isogeny_label = None;
        }
        self.model_points = zeta.model_points.clone().map(Number);
        self.jacobian_order = zeta.jacobian_order.clone().map(Number);
        self.picard = zeta.picard.as_ref().map(|picard| Picard {
            cyclotomic: picard.cyclotomic.clone(),
            over_field: picard.over_field,
            over_closure: picard.over_closure,
            discriminant: None,
            resolved_over_closure: None,
        });
        let factors = self.factors.get_or_insert_default();
        factors.resize_with(zeta.factors.len(), || Factor { coefficients: Vec::new(), exponent: 0 });
        for (own, factor) in factors.iter_mut().zip(&zeta.factors) {
            write_numbers(&mut own.coefficients, &factor.coefficients);
            own.exponent = factor.exponent;
        }
    }
}

impl Record {
    /// A result with no answer yet.
    pub(crate) fn about(subject: Subject) -> Self {
        Self { subject, ..Self::default() }
    }

    /// Writes an answer over one of the same kind, with what it shows about a curve over a number field. The residue field
    /// of the place has some order.
    pub(crate) fn set_answer(
        &mut self,
        (place, order): (Place, &BigInteger),
        answer: &Answer,
        curve: Option<&CurveOverRationals>,
        (options, monitor): (&Options, &mut dyn Monitor),
    ) -> arithzeta_core::Result<()> {
        let Self { subject, claims, provenance } = self;
        subject.p = place.characteristic().get();
        let (proved, basis) = match answer {
            Answer::Counts(found) => {
                set_numbers(&mut claims.counts, Some(&found.counts));
                claims.smooth_model = found.is_of_smooth_model().then_some(true);
                (true, &found.basis)
            }
            Answer::Zeta(zeta) => {
                claims.set_zeta(order, zeta);
                if curve.is_some_and(|curve| curve.keeps_its_genus(zeta)) {
                    claims.set_good_reduction(zeta);
                } else {
                    let reduction = curve
                        .map(|curve| curve.reduction_at(place, zeta, options, monitor))
                        .transpose()?
                        .unwrap_or_default();
                    claims.good_reduction = reduction.is_good;
                    claims.conductor_exponent = reduction.conductor_exponent;
                    set_numbers(&mut claims.euler_factor, reduction.euler_factor.as_deref());
                }
                (zeta.proved, &zeta.basis)
            }
            _ => return Err(arithzeta_core::Error::Unsupported("this kind of answer cannot be written")),
        };
        provenance.proved = Some(proved);
        set_text(&mut provenance.basis, Some(basis));
        provenance.set_plan(answer.plan());
        Ok(())
    }

    /// The result for one scheme over one field.
    pub(crate) fn of_scheme(
        subject: Subject,
        scheme: &Scheme,
        answer: &Answer,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> arithzeta_core::Result<Self> {
        let of_curve = if let Answer::Zeta(zeta) = answer { zeta.genus.map(|_| zeta) } else { None };
        let plainly_good = of_curve.filter(|zeta| CurveOverRationals::is_plainly_good(scheme, zeta));
        let curve = if of_curve.is_some() && plainly_good.is_none() { subject.curve(scheme) } else { None };
        let field = scheme.field();
        let mut record = Self::about(subject);
        record.set_answer((field.p().into(), &field.order()), answer, curve.as_ref(), (options, monitor))?;
        plainly_good.into_iter().for_each(|zeta| record.claims.set_good_reduction(zeta));
        Ok(record)
    }
}
