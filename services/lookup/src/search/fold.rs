//! Reduces text to what a search compares.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Names and search strings count up to this many characters.
pub(super) const LONGEST_TEXT: usize = 250;
const ARABIC_ARTICLE: &str = "ال";

/// The words of a text without case and accents, with one space between them.
pub fn fold(text: &str) -> String {
    let is_plain = |word: &[u8]| !word.is_empty() && word.iter().all(u8::is_ascii_alphanumeric);
    if text.len() <= LONGEST_TEXT && text.as_bytes().split(|&byte| byte == b' ').all(is_plain) {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len().min(LONGEST_TEXT));
    let push = |letter: char| {
        if let Some(plain) = plain_form(letter) {
            folded.push_str(plain);
        } else if let Some(digit) = arabic_digit(letter) {
            folded.push(digit);
        } else if letter.is_alphanumeric() || is_combining_mark(letter) {
            folded.push(letter);
        } else if !folded.is_empty() && !folded.ends_with(' ') {
            folded.push(' ');
        }
    };
    let letters = text.chars().take(LONGEST_TEXT);
    if text.is_ascii() {
        letters
            .map(|letter| letter.to_ascii_lowercase())
            .for_each(push);
    } else {
        letters.nfkd().flat_map(char::to_lowercase).for_each(push);
    }
    folded.truncate(folded.trim_end().len());
    if folded.is_empty() {
        // A name such as `€` has only its symbols to be found by.
        let symbols = text.chars().take(LONGEST_TEXT);
        folded.extend(symbols.filter(|each| !each.is_whitespace() && !each.is_control()));
    }
    folded
}

/// What people type for a letter that does not decompose. Accents and optional vowel points go, but
/// the marks of Indic and other scripts spell the word, and stay.
fn plain_form(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\0'..='\x7f' => return None,
        '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' => "",
        '\u{591}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{5c7}' => "",
        '\u{610}'..='\u{61a}' | '\u{640}' | '\u{64b}'..='\u{65f}' | '\u{670}' => "",
        '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' | 'ʾ' | 'ʿ' | 'ʻ' => "",
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ø' => "o",
        'ł' => "l",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ς' => "σ",
        'ٱ' => "ا",
        'ة' => "ه",
        'ى' | 'ی' => "ي",
        'ک' => "ك",
        _ => return None,
    })
}

fn arabic_digit(letter: char) -> Option<char> {
    let zero = ['٠', '۰']
        .into_iter()
        .find(|&zero| (zero as u32..zero as u32 + 10).contains(&(letter as u32)))?;
    char::from_digit(letter as u32 - zero as u32, 10)
}

/// Whether a letter's script puts no spaces between words: Thai, Lao, Burmese, Khmer, kana and Han.
fn is_unspaced(letter: char) -> bool {
    matches!(letter,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}'
        | '\u{3005}' | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{323af}')
}

/// The words of folded text. Where a script has no spaces, each letter starts a word of two, so that
/// any stretch of a name finds it.
pub(super) fn words(folded: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut rest in folded.split(' ') {
        while let Some(first) = rest.chars().next() {
            let after = first.len_utf8();
            let (end, next) = if is_unspaced(first) {
                let second = rest[after..].chars().next().filter(|&c| is_unspaced(c));
                (after + second.map_or(0, char::len_utf8), after)
            } else {
                let end = rest.find(is_unspaced).unwrap_or(rest.len());
                (end, end)
            };
            let word = &rest[..end];
            let stem = word.strip_prefix(ARABIC_ARTICLE);
            words.push(stem.filter(|stem| stem.chars().count() > 1).unwrap_or(word));
            rest = &rest[next..];
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn case_accents_and_punctuation_are_folded_away() {
        for (text, folded) in [
            ("  Côte d’Ivoire! ", "cote d ivoire"),
            ("STRAẞE, Łódź & Ærø", "strasse lodz aero"),
            ("İstanbul", "istanbul"),
            ("ΦΆΡΟΣ φάρος", "φαροσ φαροσ"),
            ("الإِسْكَنْدَرِيَّة ٢٠", "الاسكندريه 20"),
            ("ＡＢＣ ﬁn", "abc fin"),
            ("दिल्ली", "दिल्ली"),
            (" € ", "€"),
        ] {
            assert_eq!(fold(text), folded);
        }
    }

    #[test]
    fn unspaced_scripts_give_pairs_and_arabic_loses_its_article() {
        for (folded, expected) in [
            ("大灯塔", "大灯 灯塔 塔"),
            ("5g网络x", "5g 网络 络 x"),
            ("مناره الاسكندريه ال", "مناره اسكندريه ال"),
        ] {
            assert_eq!(words(folded).join(" "), expected);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_way_that_text_is_composed_or_cased_does_not_count(text in "[a-zà-žά-ώа-я가-각 -]{0,12}a") {
            let folded = fold(&text);
            prop_assert_eq!(&fold(&text.nfd().collect::<String>()), &folded);
            prop_assert_eq!(&fold(&text.to_uppercase()), &folded);
            prop_assert_eq!(&fold(&folded), &folded);
        }

        #[test]
        fn any_text_splits_into_words_that_are_not_empty(text in "\\PC{1,20}") {
            let folded = fold(&text);
            prop_assert!(words(&folded).iter().all(|word| !word.is_empty() && !word.contains(' ')));
        }
    }
}
