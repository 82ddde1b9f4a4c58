//! Counts the attributes of a tag that the tokenizer has not finished.
//!
//! The tokenizer compares each attribute with all before it and shows nothing until the tag
//! ends, which is too late. Where the tag began is unknown, so every `<` is followed as a
//! candidate; candidates in the same state are merged, which keeps the scan linear.

#[derive(Clone, Copy)]
enum State {
    Opened,
    TagName,
    BeforeName,
    Name,
    AfterName,
    BeforeValue,
    Unquoted,
    SingleQuoted,
    DoubleQuoted,
}

const STATES: usize = State::DoubleQuoted as usize + 1;

#[derive(Default)]
pub(super) struct OpenTag {
    /// For each state, the candidate in it with the most attributes.
    candidates: [Option<(State, usize)>; STATES],
}

impl OpenTag {
    pub(super) fn scan(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let mut next = [None; STATES];
            for &(state, count) in self.candidates.iter().flatten() {
                let Some(successor) = state.after(byte) else {
                    continue;
                };
                let begins_name = matches!(successor, State::Name) && !matches!(state, State::Name);
                let count = count + usize::from(begins_name);
                let slot = &mut next[successor as usize];
                if slot.is_none_or(|(_, most)| most < count) {
                    *slot = Some((successor, count));
                }
            }
            if byte == b'<' {
                next[State::Opened as usize] = Some((State::Opened, 0));
            }
            self.candidates = next;
        }
    }

    pub(super) fn attributes(&self) -> usize {
        let counts = self.candidates.iter().flatten().map(|&(_, count)| count);
        counts.max().unwrap_or(0)
    }
}

impl State {
    /// The next state, or `None` once outside the tag.
    fn after(self, byte: u8) -> Option<Self> {
        let space = byte.is_ascii_whitespace();
        Some(match (self, byte) {
            (Self::SingleQuoted, b'\'') | (Self::DoubleQuoted, b'"') => Self::BeforeName,
            (Self::SingleQuoted | Self::DoubleQuoted, _) | (Self::Opened, b'/') => self,
            (Self::Opened, _) if byte.is_ascii_alphabetic() => Self::TagName,
            (Self::Opened, _) | (_, b'>') => return None,
            (Self::BeforeValue, b'\'') => Self::SingleQuoted,
            (Self::BeforeValue, b'"') => Self::DoubleQuoted,
            (Self::BeforeValue, _) if space => self,
            (Self::Name | Self::AfterName, _) if space => Self::AfterName,
            _ if space => Self::BeforeName,
            (Self::BeforeValue | Self::Unquoted, _) => Self::Unquoted,
            (_, b'/') => Self::BeforeName,
            (Self::TagName, _) => self,
            (Self::Name | Self::AfterName, b'=') => Self::BeforeValue,
            _ => Self::Name,
        })
    }
}
