//! Chooses among labels. The rules are in `docs/http.md`.

use crate::languages::{Languages, matches};

/// One label that a resource or a member of its sameAs set has. The least is the best.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Candidate {
    pub(crate) harvested: bool,
    /// The position of its property in the rules.
    pub(crate) rank: usize,
    pub(crate) text: String,
    /// In lower case; empty if it has none.
    pub(crate) language: String,
    pub(crate) alternative: bool,
    /// The member that has it, if it is not the resource's own.
    pub(crate) via: Option<String>,
}

/// The position of the resource's own label in the first language asked for, which nothing can beat.
pub(crate) fn unbeatable(own: &[Candidate], languages: &Languages) -> Option<usize> {
    let best = best_in(own, languages.iter().next().unwrap_or_default(), false)?;
    own.iter().position(|label| std::ptr::eq(label, best))
}

pub(crate) fn choose<'a>(
    own: &'a [Candidate],
    lent: &'a [Candidate],
    languages: &Languages,
    site_language: &str,
) -> Option<&'a Candidate> {
    if own.is_empty() && lent.is_empty() {
        return None;
    }
    [false, true].into_iter().find_map(|alternative| {
        let in_language = |language: &str| {
            best_in(own, language, alternative).or_else(|| best_in(lent, language, alternative))
        };
        let first_by_tag = |candidates: &'a [Candidate]| {
            let candidates = candidates.iter().filter(|c| c.alternative == alternative);
            candidates.min_by_key(|candidate| (&candidate.language, *candidate))
        };
        (languages
            .iter()
            .chain(["", site_language])
            .find_map(in_language))
        .or_else(|| first_by_tag(own))
        .or_else(|| first_by_tag(lent))
    })
}

fn best_in<'a>(
    candidates: &'a [Candidate],
    language: &str,
    alternative: bool,
) -> Option<&'a Candidate> {
    candidates
        .iter()
        .filter(|c| c.alternative == alternative && matches(&c.language, language))
        .min_by_key(|c| (c.harvested, c.rank, c.language != language, *c))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads `text@language`, with `!` for harvested, `~` for alternative and `2` for second rank.
    fn candidates(list: &str) -> Vec<Candidate> {
        let candidate = |label: &str| {
            let (text, language) = label.split_once('@').unwrap_or((label, ""));
            Candidate {
                harvested: text.contains('!'),
                rank: usize::from(text.contains('2')),
                text: text.to_owned(),
                language: language.to_owned(),
                alternative: text.contains('~'),
                via: None,
            }
        };
        list.split_whitespace().map(candidate).collect()
    }

    #[test]
    fn labels_are_chosen_by_language_then_origin_then_property() {
        for (own, lent, asked, expected) in [
            ("a@en b@fi", "", "fi,en", "b"),
            ("a@en", "b@fi", "fi,en", "b"),
            ("b2@fi", "a@fi", "fi", "b2"),
            ("a@de b@en-gb", "", "EN", "b"),
            ("a@de b@en", "", "en-GB", "b"),
            ("a@en b@en-gb", "", "en-GB", "b"),
            ("a@de b@fil", "", "fi", "a"),
            ("a@es b@cs c@en", "", "ru", "c"),
            ("a@en b", "", "ru", "b"),
            ("a@es b@cs", "c@ar", "ru", "b"),
            ("a@es", "b@en", "", "b"),
            ("a!@en b2@en", "", "en", "b2"),
            ("a2@en c@en b@en", "", "en", "b"),
            ("a~@fi b@de", "", "fi", "b"),
            ("a~@fi b~@de", "", "fi", "a~"),
        ] {
            let (own, lent, asked) = (candidates(own), candidates(lent), Languages::parse(asked));
            let chosen = choose(&own, &lent, &asked, "en");
            assert_eq!(
                chosen.map(|c| c.text.as_str()),
                Some(expected),
                "{own:?} {asked:?}"
            );
            assert!(unbeatable(&own, &asked).is_none_or(|first| Some(&own[first]) == chosen));
        }
    }
}
