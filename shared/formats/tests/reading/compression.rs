use crate::outcome::{read, reader, refusal};
use lodeway_formats::ErrorKind;
use std::io::Write;

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 1).unwrap()
}

type Compress = fn(&[u8]) -> Vec<u8>;
const COMPRESSIONS: [Compress; 4] = [gzip, bzip2, zstd, xz];

#[test]
fn compression_is_recognised_by_content_and_every_member_is_read() {
    for compress in COMPRESSIONS {
        let members = [
            compress(b"<a> <p> 1 .\n<a> <"),
            compress(b""),
            compress(b"p> 2 ."),
        ];
        read("data.ttl", members.concat()).assert_graph(":a :p 1, 2 .");
    }
}

#[test]
fn a_name_that_claims_compression_is_not_believed() {
    read("data.ttl.gz", "<a> <p> 1 .").assert_graph(":a :p 1 .");
}

#[test]
fn a_file_compressed_twice_is_read() {
    read("data.ttl.gz", gzip(&gzip(b"<a> <p> 1 ."))).assert_graph(":a :p 1 .");
}

#[test]
fn a_truncated_stream_is_cut_short_wherever_it_ends() {
    for compress in COMPRESSIONS {
        let whole = compress(b"<a> <p> 1 .\n<a> <p> 2 .\n");
        for length in 8..whole.len() {
            refusal(&reader("data.ttl"), &whole[..length], ErrorKind::CutShort);
        }
    }
}

#[test]
fn a_wrong_checksum_refuses_the_input() {
    let mut bytes = gzip(b"<a> <p> 1 .");
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    let error = refusal(&reader("data.ttl"), bytes, ErrorKind::Syntax);
    assert!(error.to_string().contains("damaged gzip"), "{error}");
}
