//! Finds the keys of a line of JSON that mean nothing here, such as a misspelt one.

use crate::input::results::Item;
use serde::de::IgnoredAny;
use serde_json::Value;
use std::collections::BTreeMap;

/// The keys that `dirichlet`, `lfunction` and `picard` all print, and those of each alone.
const GLOBAL_KEYS: &str = "format label field ambient variables weights blocks equations proved basis";
const SERIES_KEYS: &str = "terms genus series bad_primes coefficients";
const LFUNCTION_KEYS: &str =
    "terms genus gamma_factors conductor conductor_proved root_number analytic_rank leading_coefficient defect local";
const PICARD_KEYS: &str = "upper_bound lower_bound witnesses primes_tried";

/// The keys that have a value in `given`, and are missing from what was read of it.
fn lost(given: &Value, read: &Value) -> Vec<String> {
    let fields = given.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let lost_in = |(key, value): (&String, &Value)| match read.get(key) {
        Some(inner) => lost(value, inner).iter().map(|part| format!("{key}.{part}")).collect(),
        None => vec![key.clone()],
    };
    fields.flat_map(lost_in).collect()
}

/// The remark for an item that was read from this JSON, if some of its keys were passed over.
pub(super) fn remark(item: &Item, json: &str) -> Option<String> {
    let keys = match item {
        Item::Record(record) => lost(&serde_json::from_str(json).ok()?, &serde_json::to_value(record).ok()?),
        Item::FunctionField(record) => lost(&serde_json::from_str(json).ok()?, &serde_json::to_value(record).ok()?),
        Item::Matrix(record) => lost(&serde_json::from_str(json).ok()?, &serde_json::to_value(record).ok()?),
        Item::Series(_) | Item::LFunction(_) | Item::Picard(_) => {
            let own = match item {
                Item::Series(_) => SERIES_KEYS,
                Item::LFunction(_) => LFUNCTION_KEYS,
                _ => PICARD_KEYS,
            };
            let keys = serde_json::from_str::<BTreeMap<String, IgnoredAny>>(json).ok()?.into_keys();
            keys.filter(|key| GLOBAL_KEYS.split(' ').chain(own.split(' ')).all(|known| known != key)).collect()
        }
        _ => return None,
    };
    match &keys[..] {
        [] => None,
        [key] => Some(format!("the key `{key}` is not known, and was not checked")),
        _ => Some(format!("the keys `{}` are not known, and were not checked", keys.join("`, `"))),
    }
}
