//! Limits on the text, since the parser recurses and backtracks without bounds.

use super::faults::fault_at;
use super::tokens::token_length;
use crate::Error;

const DEEPEST_NESTING: usize = 128;
/// Chains of operators and groups become trees as deep as they are long.
const MOST_OPERATORS: usize = 20_000;
/// The bytes that the parser may read over again.
const MOST_REREADING: u64 = 2_000_000;
/// The parser tries each of these in more than one form, reading the arguments for each.
const AMBIGUOUS: [&str; 5] = ["regex", "substr", "replace", "group_concat", "bnode"];

pub(super) fn check_shape(text: &str) -> Result<(), Error> {
    let bytes = text.as_bytes();
    // For each open bracket: how often its content is read, and whether a `!` awaits its operand.
    let mut levels = vec![(1_u64, 0_u32)];
    let (mut at, mut operators, mut reread, mut word) = (0, 0, 0_u64, "");
    while at < bytes.len() {
        let length = token_length(&bytes[at..]);
        let depth = levels.len();
        let (readings, negations) = &mut levels[depth - 1];
        let mut times = readings.saturating_mul(2_u64.saturating_pow(*negations));
        reread = reread.saturating_add((times - 1).saturating_mul(length as u64));
        match bytes[at] {
            b'(' | b'{' | b'[' => {
                let is_ambiguous = word.contains(':')
                    || word == "<"
                    || AMBIGUOUS.iter().any(|name| name.eq_ignore_ascii_case(word));
                if bytes[at] == b'(' && is_ambiguous {
                    times = times.saturating_mul(2);
                }
                (*negations, word) = (0, "");
                levels.push((times, 0));
                operators += usize::from(bytes[at] == b'{');
            }
            b')' | b'}' | b']' => {
                levels.truncate((depth - 1).max(1));
                word = "";
            }
            b'!' if bytes.get(at + 1) != Some(&b'=') => *negations += 1,
            b'&' | b'|' | b'+' | b'*' | b'/' | b'-' | b',' | b';' | b'.' | b'=' => {
                let is_signed = bytes[at] == b'-'
                    && at > 0
                    && bytes[at - 1] == b' '
                    && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
                operators += usize::from(!is_signed && !b",;.".contains(&bytes[at]));
                (*negations, word) = (0, "");
            }
            b'<' => word = "<",
            byte if !byte.is_ascii_whitespace() && byte != b'#' => {
                word = text.get(at..at + length).unwrap_or_default()
            }
            _ => {}
        }
        let excess = match () {
            () if levels.len() > DEEPEST_NESTING => {
                format!("brackets nest deeper than the limit of {DEEPEST_NESTING}")
            }
            () if operators > MOST_OPERATORS => {
                format!("there are more than the limit of {MOST_OPERATORS} operators and groups")
            }
            () if reread > MOST_REREADING.saturating_add(3 * text.len() as u64) => {
                "negations and function calls nest deeper than the limit".to_owned()
            }
            () => {
                at += length;
                continue;
            }
        };
        return Err(fault_at(text, at, excess));
    }
    Ok(())
}
