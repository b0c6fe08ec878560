//! Numbers, sizes and times, as people write and read them.

use arithzeta_core::BigInteger;

pub(crate) const YEAR: f64 = 31557600.0;
/// A longer time is not shown as a number.
const LONGEST_SHOWN_SECONDS: f64 = 1e4 * YEAR;

/// A natural number such as `10007`, `1e6`, `2^20` or `2^31-1`.
pub(crate) fn natural(text: &str) -> Result<u64, String> {
    let digits = |text: &str| {
        text.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'_')
            .then(|| text.replace('_', "").parse::<u128>().ok())?
    };
    let term = |text: &str| match (text.split_once('^').or(text.split_once("**")), text.split_once(['e', 'E'])) {
        (Some((base, exponent)), _) => digits(base)?.checked_pow(digits(exponent)?.try_into().ok()?),
        (_, Some((mantissa, exponent))) => {
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let exponent = u32::try_from(digits(exponent)?).ok()?.checked_sub(fraction.len() as u32)?;
            digits(&[whole, fraction].concat())?.checked_mul(10u128.checked_pow(exponent)?)
        }
        _ => digits(text),
    };
    let text = text.trim();
    let value = match text.find(['+', '-']).map(|at| text.split_at(at)) {
        Some((left, right)) => term(left)
            .zip(term(&right[1..]))
            .and_then(|(x, y)| if right.starts_with('+') { x.checked_add(y) } else { x.checked_sub(y) }),
        None => term(text),
    };
    value
        .and_then(|value| value.try_into().ok())
        .ok_or("expected a natural number below 2^64, such as 10007, 1e6 or 2^31-1".into())
}

/// The argument of `-p`.
pub(crate) fn characteristic(text: &str) -> Result<u64, String> {
    natural(text).map_err(|_| "expected a prime below 2^62, such as 10007 or 2^31-1".into())
}

/// Reads a range that is written `A..B` or `..B`.
pub(crate) fn range(text: &str) -> Result<std::ops::Range<u64>, String> {
    let (start, end) = text.split_once("..").ok_or("expected A..B or ..B")?;
    let bound = |text| natural(text).map_err(|_| "expected a bound of at most 2^62, such as 1000, 1e6 or 2^20");
    let range = if start.trim().is_empty() { 0 } else { bound(start)? }..bound(end)?;
    match range.end {
        end if end <= range.start => Err("the range is empty".into()),
        end if end > arithzeta_core::Prime::LIMIT + 1 => Err("the range is past the limit of 2^62".into()),
        _ => Ok(range),
    }
}

pub(crate) fn size(text: &str) -> Result<usize, String> {
    natural(text).map(|n| n.try_into().unwrap_or(usize::MAX))
}

/// The number of elements of a field, as a power whose base need not be prime.
#[derive(Clone, Debug)]
pub(crate) struct FieldSize {
    pub(crate) base: BigInteger,
    pub(crate) exponent: usize,
}

pub(crate) fn field_size(text: &str) -> Result<FieldSize, String> {
    let power = text.trim().split_once('^').or(text.trim().split_once("**")).unwrap_or((text.trim(), "1"));
    let read =
        |(base, exponent): (&str, &str)| Some(FieldSize { base: base.parse().ok()?, exponent: exponent.parse().ok()? });
    let plain = || read((&natural(text).ok()?.to_string(), "1"));
    read(power).or_else(plain).ok_or("expected a power of a prime, such as 49 or 7^2".into())
}

/// A number followed by one of some units.
fn with_unit(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let scale = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?.1;
    let value = natural(number).map(|n| n as f64).ok().or(number.trim().parse().ok())?;
    (value >= 0.0).then_some(value * scale)
}

/// A size, or a percentage of the machine's memory.
pub(crate) fn memory(text: &str) -> Result<u64, String> {
    let Some(percent) = text.trim().strip_suffix('%') else { return bytes(text) };
    let percent = percent.trim().parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent));
    Ok((percent.ok_or("expected a percentage up to 100%")? / 100.0 * crate::host::memory::total_bytes() as f64) as u64)
}

pub(crate) fn slowdown(text: &str) -> Result<f64, String> {
    let most = arithzeta_core::Options::MOST_SLOWDOWN;
    let factor = text.trim().parse().ok().filter(|&factor| factor > 0.0 && factor <= most);
    factor.ok_or(format!("expected a positive number up to {most}"))
}

fn bytes(text: &str) -> Result<u64, String> {
    let mut units = vec![(String::new(), 1.0), ("B".into(), 1.0)];
    for (power, prefix) in (1..).zip(["K", "M", "G", "T"]) {
        let binary = 1024f64.powi(power);
        let decimal = 1000f64.powi(power);
        units.extend([(prefix.into(), binary), (format!("{prefix}iB"), binary), (format!("{prefix}B"), decimal)]);
    }
    let units: Vec<_> = units.iter().map(|(name, scale)| (name.as_str(), *scale)).collect();
    with_unit(text, &units)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size such as 4096, 64KiB, 200MB or 1.5GiB".into())
}

pub(crate) fn seconds(text: &str) -> Result<f64, String> {
    let units = [("", 1.0), ("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];
    let unlimited = (text.trim() == "none").then_some(f64::INFINITY);
    unlimited.or(with_unit(text, &units)).ok_or("expected a time such as 90s, 30m, 2h or 7d, or none".into())
}

/// A value in the largest unit that it fills, to about three digits.
fn scaled(value: f64, units: &[(&str, f64)]) -> String {
    let (name, scale) = units.iter().rfind(|(_, scale)| value >= *scale).unwrap_or(&units[0]);
    match value / scale {
        large @ 1e5.. => format!("{large:.1e} {name}"),
        value => format!("{value:.*} {name}", usize::from(value < 100.0 && *scale > 1.0 || value < 10.0)),
    }
}

pub(crate) fn show_bytes(bytes: u64) -> String {
    if bytes < 1024 {
        format!("{bytes} B")
    } else {
        scaled(bytes as f64, &[("KiB", 1024.0), ("MiB", 1048576.0), ("GiB", 1073741824.0)])
    }
}

pub(crate) fn show_seconds(seconds: f64) -> String {
    if seconds > LONGEST_SHOWN_SECONDS {
        return "more than ten thousand years".into();
    }
    scaled(
        seconds.max(1e-4),
        &[("ms", 1e-3), ("s", 1.0), ("minutes", 60.0), ("hours", 3600.0), ("days", 86400.0), ("years", YEAR)],
    )
}

/// The same for a time that is only an estimate.
pub(crate) fn show_estimate(seconds: f64) -> String {
    let about = if seconds > LONGEST_SHOWN_SECONDS { "" } else { "about " };
    format!("{about}{}", show_seconds(seconds))
}

/// A list of weights such as `1,1,1,3`, with or without brackets.
pub(crate) fn weights(text: &str) -> Result<Vec<u32>, String> {
    let words = text.trim().trim_matches(['(', ')', '[', ']']).split([',', ' ']).filter(|word| !word.is_empty());
    let weights: Option<Vec<u32>> = words.map(|word| word.parse().ok()).collect();
    weights.filter(|weights| !weights.is_empty()).ok_or_else(|| "weights are positive integers, such as 1,1,1,3".into())
}

/// A natural number in decimal, or a product of powers such as 2^6*3^8.
pub(crate) fn natural_of_any_size(text: &str) -> Result<arithzeta_core::BigInteger, String> {
    let product = text.split('*').try_fold(1u128, |product, factor| {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        product.checked_mul(base.trim().parse::<u128>().ok()?.checked_pow(exponent.trim().parse().ok()?)?)
    });
    let digits = product
        .filter(|&n| n > 0)
        .ok_or("a positive integer below 2^128 is expected, such as 169 or 13^2")?
        .to_string();
    digits.parse().map_err(|error: arithzeta_core::Error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_read_exactly_or_refused() {
        for (text, value) in [
            ("1e6", 1000000),
            ("2^31-1", 2147483647),
            ("2.5e3", 2500),
            ("1e18+9", 1000000000000000009),
            ("1_009", 1009),
        ] {
            assert_eq!(natural(text), Ok(value));
        }
        for text in ["", "-7", "1.5", "1.25e1", "2^64", "1e99999999999", "3-5", "0x11", "7 7"] {
            assert!(natural(text).is_err(), "{text}");
        }
        assert_eq!(
            ["64B", "32KiB", "1.5 MiB", "2MB", "1g", "2^10"].map(bytes),
            [64, 32768, 1572864, 2000000, 1 << 30, 1024].map(Ok)
        );
        assert_eq!(["90", "2h", "none", "500ms"].map(seconds), [90.0, 7200.0, f64::INFINITY, 0.5].map(Ok));
        assert!(bytes("-1").is_err() && bytes("lots").is_err() && seconds("nan").is_err());
    }
}
