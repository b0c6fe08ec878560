//! Regular expressions that are compiled when they are first used.

/// The regular expression with this text.
macro_rules! pattern {
    ($text:literal) => {{
        static COMPILED: std::sync::LazyLock<regex_lite::Regex> =
            std::sync::LazyLock::new(|| regex_lite::Regex::new($text).expect("the pattern is a valid literal"));
        &*COMPILED
    }};
}
pub(crate) use pattern;
