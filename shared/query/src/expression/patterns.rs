//! `REGEX` and `REPLACE`, whose matching takes linear time.

use std::cell::RefCell;

use regex::{Regex, RegexBuilder};

const LARGEST_PATTERN: usize = 1 << 20;

/// The last pattern that a call used, which is nearly always its only one.
#[derive(Default)]
pub(super) struct Compiled(RefCell<Option<(String, String, Option<Regex>)>>);

impl Compiled {
    pub(super) fn with<T>(
        &self,
        pattern: &str,
        flags: &str,
        apply: impl FnOnce(&Regex) -> Option<T>,
    ) -> Option<T> {
        let mut last = self.0.borrow_mut();
        last.take_if(|last| (&*last.0, &*last.1) != (pattern, flags));
        let (_, _, regex) = last.get_or_insert_with(|| {
            (
                pattern.to_owned(),
                flags.to_owned(),
                compile(pattern, flags),
            )
        });
        apply(regex.as_ref()?)
    }
}

fn compile(pattern: &str, flags: &str) -> Option<Regex> {
    let pattern = if flags.contains('q') {
        regex::escape(pattern)
    } else {
        pattern.to_owned()
    };
    let mut builder = RegexBuilder::new(&pattern);
    for flag in flags.chars() {
        match flag {
            's' => builder.dot_matches_new_line(true),
            'm' => builder.multi_line(true),
            'i' => builder.case_insensitive(true),
            'x' => builder.ignore_whitespace(true),
            'q' => &mut builder,
            _ => return None,
        };
    }
    builder.size_limit(LARGEST_PATTERN).build().ok()
}

/// Replaces every match as XPath does. It stops once the result is longer than `most`.
pub(super) fn replace(regex: &Regex, text: &str, replacement: &str, most: usize) -> Option<String> {
    let (mut result, mut copied) = (String::new(), 0);
    for captures in regex.captures_iter(text) {
        let whole = captures.get(0)?;
        result.push_str(&text[copied..whole.start()]);
        copied = whole.end();
        let mut characters = replacement.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                _ if result.len() > most => return Some(result),
                '\\' => result.push(characters.next().filter(|next| "\\$".contains(*next))?),
                '$' => {
                    let mut group = characters.next()?.to_digit(10)? as usize;
                    while let Some(digit) = characters.peek().and_then(|next| next.to_digit(10))
                        && group * 10 + (digit as usize) < captures.len()
                    {
                        group = group * 10 + digit as usize;
                        characters.next();
                    }
                    result.push_str(captures.get(group).map_or("", |found| found.as_str()));
                }
                other => result.push(other),
            }
        }
    }
    Some(result + &text[copied..])
}
