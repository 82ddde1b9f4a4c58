//! IRIs that are made of a row's key, and can be taken apart again.

use std::fmt::Write;

use percent_encoding::percent_decode_str;

/// The text before each value of a key.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Template {
    pub(crate) parts: Vec<String>,
    /// Whether it gives the label of a blank node.
    pub(crate) is_blank: bool,
}

impl Template {
    /// `None` if a value is missing.
    pub(crate) fn fill<T: AsRef<str>>(
        &self,
        values: impl IntoIterator<Item = Option<T>>,
    ) -> Option<String> {
        let mut text = String::with_capacity(self.parts[0].len() + 16);
        for (part, value) in self.parts.iter().zip(values) {
            text.push_str(part);
            match self.is_blank {
                true => text.push_str(&crate::value::hex(value?.as_ref().as_bytes())),
                false => escape(value?.as_ref(), &mut text),
            }
        }
        Some(text)
    }

    /// The values in an IRI, however it is escaped.
    pub(crate) fn take_apart(&self, iri: &str) -> Option<Vec<String>> {
        let decode = |text: &str| Some(percent_decode_str(text).decode_utf8().ok()?.into_owned());
        // Every separator in a value or a name is escaped, so the last slash ends the table's part.
        let (folder, first) = self.parts[0].rsplit_once('/').filter(|_| !self.is_blank)?;
        let (start, key) = iri
            .rsplit_once('/')
            .filter(|(_, key)| !key.contains(['#', '?']))?;
        if start != folder && decode(start) != decode(folder) {
            return None;
        }
        let pieces = Vec::from_iter(key.split([',', ';']));
        let leads = [first]
            .into_iter()
            .chain(self.parts[1..].iter().map(|part| &part[1..]));
        let values = pieces
            .iter()
            .zip(leads)
            .map(|(piece, lead)| Some(decode(piece)?.strip_prefix(&decode(lead)?)?.to_owned()));
        values
            .collect::<Option<_>>()
            .filter(|_| pieces.len() == self.parts.len())
    }
}

pub(crate) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    escape(text, &mut escaped);
    escaped
}

/// Keeps what RFC 3987 calls unreserved, unless it would be a segment that means another folder.
/// Unlike the rule for CSV, it keeps wide spaces and invisible marks. Minted IRIs depend on each.
fn escape(text: &str, out: &mut String) {
    let is_unreserved = |letter: char| match u32::from(letter) {
        ..0x80 => letter.is_ascii_alphanumeric() || "-._~".contains(letter),
        0xa0..=0xd7ff | 0xf900..=0xfdcf | 0xfdf0..=0xffef => true,
        code => {
            code & 0xffff < 0xfffe
                && ((0x1_0000..0xe_0000).contains(&code) || (0xe_1000..0xf_0000).contains(&code))
        }
    };
    let is_dots = matches!(text, "." | "..");
    for letter in text.chars() {
        match is_unreserved(letter) && !is_dots {
            true => out.push(letter),
            false => letter
                .encode_utf8(&mut [0; 4])
                .bytes()
                .for_each(|byte| _ = write!(out, "%{byte:02X}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_key_gives_an_iri_from_which_it_comes_back(table in any::<String>(), key in [any::<String>(), any::<String>()]) {
            let template = Template { parts: vec![format!("http://x/{}/", escaped(&table)), ",".to_owned()], is_blank: false };
            let iri = template.fill(key.iter().map(Some)).expect("no value is missing");

            prop_assert!(oxrdf::NamedNodeRef::new(&iri).is_ok());
            prop_assert_eq!(template.take_apart(&iri), Some(key.to_vec()));
        }
    }
}
