//! Makes words of identifiers and numbers.

use std::borrow::{Borrow, Cow};

use isolang::Language;
use percent_encoding::percent_decode_str;
use unicode_width::UnicodeWidthChar;

/// Names of widely used terms that splitting alone would leave obscure.
const PLAINER: [(&str, &str); 8] = [
    ("prefLabel", "preferred label"),
    ("altLabel", "alternative label"),
    ("subClassOf", "subclass of"),
    ("subPropertyOf", "subproperty of"),
    ("lat", "latitude"),
    ("long", "longitude"),
    ("inScheme", "in scheme"),
    ("sameAs", "same as"),
];

pub(super) fn without_scheme(iri: &str) -> &str {
    let rest = iri.strip_prefix("https://").or(iri.strip_prefix("http://"));
    rest.unwrap_or(iri)
}

/// A base's host and path, or only its host if that is long.
pub(super) fn site_name(base: &str) -> &str {
    let name = without_scheme(base)
        .trim_end_matches('/')
        .trim_start_matches("www.");
    match name.len() {
        ..=32 => name,
        _ => name.split('/').next().unwrap_or(name),
    }
}

pub(super) fn host_of(iri: &str) -> Option<&str> {
    crate::base::site_of(iri).map(without_scheme)
}

pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    percent_decode_str(text)
        .decode_utf8()
        .unwrap_or(text.into())
}

pub(super) fn local_name(iri: &str) -> Cow<'_, str> {
    let iri = iri.trim_end_matches(['/', '#']);
    unescaped(iri.rsplit(['/', '#']).next().unwrap_or(iri))
}

/// Splits a term's name such as `dateOfBirth` into words. One with no words, such as `P31`, gives `None`.
pub(super) fn in_words(name: &str) -> Option<String> {
    if let Some((_, plain)) = PLAINER.iter().find(|(known, _)| *known == name) {
        return Some((*plain).to_owned());
    }
    let mut letters = name.chars().filter(|letter| letter.is_alphabetic());
    if letters.nth(1).is_none() || name.contains(':') {
        return None;
    }
    let mut words = String::with_capacity(name.len() + 4);
    let (mut letters, mut last) = (name.chars().peekable(), ' ');
    while let Some(letter) = letters.next() {
        let starts_word = letter.is_uppercase() && last.is_lowercase();
        if starts_word {
            words.push(' ');
        }
        match letter {
            '_' => words.push(' '),
            // A run of capitals is an abbreviation, and stays.
            _ if starts_word && letters.peek().is_some_and(|next| next.is_lowercase()) => {
                words.extend(letter.to_lowercase());
            }
            _ => words.push(letter),
        }
        last = letter;
    }
    Some(words)
}

/// Cuts text to so many columns, where a Chinese character takes two. A long text ends with a whole word.
pub(super) fn clipped(text: &str, columns: usize) -> String {
    if text.len() <= columns {
        return text.to_owned();
    }
    let mut width = 0;
    let end = text.char_indices().find(|(_, letter)| {
        width += letter.width().unwrap_or(1);
        width > columns
    });
    let Some((end, _)) = end else {
        return text.to_owned();
    };
    let gap = text[..end].rfind(' ').filter(|gap| end - gap < columns / 8);
    format!("{}…", text[..gap.unwrap_or(end)].trim_end())
}

/// Writes 1234567 as 1,234,567. Compiled templates pass it a reference.
pub(super) fn grouped<N: Borrow<u64>>(number: N) -> String {
    let number = *number.borrow();
    match number {
        ..1_000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1_000), number % 1_000),
    }
}

/// What a language calls itself, with the tag's further parts after it.
pub(super) fn language_name(tag: &str) -> String {
    let (primary, rest) = tag.split_once('-').unwrap_or((tag, ""));
    let language = Language::from_639_1(primary).or_else(|| Language::from_639_3(primary));
    let Some(language) = language else {
        return tag.to_owned();
    };
    let name = language.to_autonym().unwrap_or(language.to_name());
    let name = name.split([',', '(']).next().unwrap_or(name);
    let name = name.trim_matches([' ', '\u{200e}']);
    match rest {
        "" => name.to_owned(),
        rest => format!("{name} ({rest})"),
    }
}

/// A key that sorts as people expect: without regard to case or accents, and `2` before `10`.
pub(super) fn sort_key(text: &str) -> String {
    let folded = lodeway_lookup::fold(text);
    if !folded.bytes().any(|byte| byte.is_ascii_digit()) {
        return folded;
    }
    let mut key = String::with_capacity(folded.len() + 4);
    let mut rest = &*folded;
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        let digits = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        key.push_str(&rest[..start]);
        key.extend(['0', char::from(b'0' + digits.min(40) as u8)]);
        key.push_str(&rest[start..start + digits]);
        rest = &rest[start + digits..];
    }
    key + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_terms_become_words() {
        for (name, words) in [
            ("dateOfBirth", Some("date of birth")),
            ("ConceptScheme", Some("Concept scheme")),
            ("downloadURL", Some("download URL")),
            ("has_part", Some("has part")),
            ("P31", None),
        ] {
            assert_eq!(in_words(name).as_deref(), words);
        }
    }

    #[test]
    fn names_sort_without_case_and_accents_and_with_numbers_by_size() {
        let mut names = ["Zoo", "Item 10", "Äpfel", "item 2", "9 lives"];
        names.sort_by_key(|name| sort_key(name));
        assert_eq!(names, ["9 lives", "Äpfel", "item 2", "Item 10", "Zoo"]);
    }

    #[test]
    fn numbers_languages_and_long_names_are_put_for_a_reader() {
        assert_eq!(grouped(1_002_030), "1,002,030");
        assert_eq!(
            ["de-ch", "fi", "x-a"].map(language_name),
            ["Deutsch (ch)", "suomi", "x-a"]
        );
        assert_eq!(
            [clipped("亚历山大", 5), clipped("abcde", 5)],
            ["亚历…", "abcde"]
        );
    }
}
