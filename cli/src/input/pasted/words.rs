//! Finds names in the text of a formula.

use std::ops::Range;

/// The places of the words of a text. A word begins with a letter or an underscore, and LaTeX's commands are none.
pub(super) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_letter = |c: char| c.is_alphabetic() || c == '_';
    let mut end = 0;
    let all = std::iter::from_fn(move || {
        let start = end + text[end..].find(is_letter)?;
        end = text[start..].find(|c: char| !is_letter(c) && !c.is_ascii_digit()).map_or(text.len(), |at| start + at);
        Some(start..end)
    });
    all.filter(|place| !text[..place.start].ends_with('\\'))
}

pub(in crate::input) fn has_word(text: &str, name: &str) -> bool {
    words(text).any(|place| &text[place] == name)
}

/// Whether a text is one word, such as `K` or `P2`.
pub(super) fn is_word(text: &str) -> bool {
    words(text).next() == Some(0..text.len())
}

/// The letters of a text, each with its index, as they are read where no names are listed: `xf_1` holds x and f1.
pub(super) fn letters(text: &str) -> impl Iterator<Item = String> {
    let is_read = |place: &Range<usize>| {
        let is_hexadecimal = text[..place.start].ends_with('0') && text[place.clone()].starts_with('x');
        !is_hexadecimal && &text[place.clone()] != "Mod"
    };
    let found = words(text)
        .filter(is_read)
        .flat_map(|place| text[place.clone()].char_indices().map(move |(at, c)| (place.start + at, c)));
    found.filter(|(_, c)| c.is_alphabetic()).map(|(at, letter)| {
        let after = &text[at + letter.len_utf8()..];
        let after = after.strip_prefix('_').unwrap_or(after);
        let index = after.strip_prefix(['{', '(', '[']).unwrap_or(after);
        std::iter::once(letter).chain(index.chars().take_while(char::is_ascii_digit)).collect()
    })
}

/// Whether a name occurs in a text, as a word or inside a product such as `xf`.
pub(super) fn mentions(text: &str, name: &str) -> bool {
    has_word(text, name) || letters(text).any(|letter| letter == name)
}

/// A text with another word in place of one.
pub(super) fn renamed(text: &str, old: &str, new: &str) -> String {
    let mut result = String::new();
    let mut end = 0;
    for place in words(text).filter(|place| &text[place.clone()] == old) {
        result.extend([&text[end..place.start], new]);
        end = place.end;
    }
    result + &text[end..]
}
