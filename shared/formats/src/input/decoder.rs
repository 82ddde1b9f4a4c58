//! Decodes blocks of bytes, which may end in the middle of a character.

use crate::{ErrorKind, ReadError};
use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

pub(super) enum Decoder {
    /// UTF-8, with Windows-1252 for the bytes that are not.
    Utf8,
    Declared(encoding_rs::Decoder),
}

impl Decoder {
    pub(super) fn new(encoding: &'static Encoding) -> Self {
        if encoding == UTF_8 {
            Self::Utf8
        } else {
            Self::Declared(encoding.new_decoder_without_bom_handling())
        }
    }

    /// Moves all whole characters from `bytes` to `text`. If any were taken for Windows-1252,
    /// returns where in `text` the line of the first one starts.
    pub(super) fn decode(
        &mut self,
        bytes: &mut Vec<u8>,
        text: &mut String,
        is_last: bool,
    ) -> Result<Option<usize>, ReadError> {
        let Self::Declared(decoder) = self else {
            let whole = if is_last {
                bytes.len()
            } else {
                whole_characters(bytes)
            };
            let recoded = decode_utf8(&bytes[..whole], text);
            bytes.drain(..whole);
            return Ok(recoded);
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        text.reserve(room.unwrap_or_default());
        let name = decoder.encoding().name();
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, false);
        bytes.clear();
        if result != DecoderResult::InputEmpty {
            let cause = format!("the text is not valid {name}");
            return Err(ReadError::new(ErrorKind::Encoding, cause));
        }
        if is_last {
            text.reserve(16);
            let (result, _) = decoder.decode_to_string_without_replacement(&[], text, true);
            if result != DecoderResult::InputEmpty {
                return Err(ReadError::cut_short(format_args!("a {name} character")));
            }
        }
        Ok(None)
    }
}

/// The length of `bytes` without a last character that may be incomplete.
fn whole_characters(bytes: &[u8]) -> usize {
    let mut tail = bytes.len().saturating_sub(3)..bytes.len();
    tail.rfind(|&at| bytes[at] >= 0xc0).unwrap_or(bytes.len())
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Option<usize> {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return None;
    }
    // Each line is judged alone, because dumps are often joined from sources in both encodings.
    let mut first_recoded = None;
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        if let Ok(valid) = str::from_utf8(line) {
            text.push_str(valid);
        } else {
            first_recoded.get_or_insert(text.len());
            recode_line(line, text);
        }
    }
    first_recoded
}

/// Some pairs of Windows-1252, like `ß“`, happen to be UTF-8. So a line's valid sequences are only
/// believed when they outnumber its stray bytes.
fn recode_line(line: &[u8], text: &mut String) {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut sequences, mut strays) = (0, 0);
    for part in line.utf8_chunks() {
        sequences += part.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += part.invalid().len();
    }
    if sequences <= strays {
        return text.push_str(&legacy(line));
    }
    for part in line.utf8_chunks() {
        text.push_str(part.valid());
        text.push_str(&legacy(part.invalid()));
    }
}
