//! A commit's own record: a checksum, a JSON header on one line, and the end of its body.

use std::io;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::damaged;
use crate::{Error, Revision};

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) revision: Revision,
    pub(super) time: Timestamp,
    pub(super) author: String,
    /// The checksum of the commit before, which chains the history.
    pub(super) previous: u64,
    /// The checksum of each chunk.
    pub(super) chunks: Vec<u64>,
}

/// A commit record that is ready to be written.
pub(crate) struct Sealed {
    pub(super) revision: Revision,
    pub(super) bytes: Vec<u8>,
    pub(crate) chain: u64,
}

pub(super) struct Opened<'a> {
    pub(super) header: Header,
    pub(super) tail: &'a [u8],
    pub(super) chain: u64,
}

pub(super) fn checksum(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

pub(super) fn seal(header: &Header, tail: &[u8]) -> io::Result<Sealed> {
    let mut bytes = vec![0; 8];
    serde_json::to_writer(&mut bytes, header)?;
    bytes.push(b'\n');
    bytes.extend_from_slice(tail);
    let chain = checksum(&bytes[8..]);
    bytes[..8].copy_from_slice(&chain.to_be_bytes());
    Ok(Sealed {
        revision: header.revision,
        bytes,
        chain,
    })
}

pub(super) fn open(revision: Revision, bytes: &[u8]) -> Result<Opened<'_>, Error> {
    let read = || {
        let (chain, rest) = bytes.split_first_chunk()?;
        let chain = Some(u64::from_be_bytes(*chain)).filter(|&chain| chain == checksum(rest))?;
        let line = rest.iter().position(|&byte| byte == b'\n')?;
        let header: Header = serde_json::from_slice(&rest[..line]).ok()?;
        (header.revision == revision).then(|| Opened {
            header,
            tail: &rest[line + 1..],
            chain,
        })
    };
    read().ok_or_else(|| damaged(revision, "fails its checksum"))
}
