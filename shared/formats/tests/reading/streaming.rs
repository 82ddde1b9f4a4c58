use crate::outcome::{reader, try_read};
use crate::rdf_xml::document;
use lodeway_formats::{Batch, ErrorKind};
use oxrdf::{Quad, QuadRef};
use std::io::{self, Read};
use std::thread::{self, ThreadId};

/// The threads that its quads were pushed on.
#[derive(Default)]
struct Threads(Vec<ThreadId>);

impl Batch for Threads {
    fn push(&mut self, _: QuadRef<'_>) {
        self.0.push(thread::current().id());
    }
}

/// Repeats a line for ever.
struct Endless(&'static str);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(place) = buffer.get_mut(..self.0.len()) else {
            buffer.fill(b' ');
            return Ok(buffer.len());
        };
        place.copy_from_slice(self.0.as_bytes());
        Ok(place.len())
    }
}

const LINE: &str = "<http://e.org/a> <http://e.org/p> <http://e.org/b> .\n";

/// Several chunks in each syntax. Statement `n` has the value `n`, and a bad IRI follows the last.
fn numbered(count: usize) -> [String; 5] {
    let padding = " ".repeat(1000);
    let all =
        |line: &dyn Fn(usize) -> String| (0..count).map(|n| line(n) + "\n").collect::<String>();
    let turtle = all(&|n| format!("_:s :p '{n}'{padding}.")) + "_:s :p <a b> .";
    [
        all(&|n| format!("_:s <http://e.org/p> \"{n}\"{padding}."))
            + "_:s <http://e.org/p> <a b> .",
        format!("@prefix : <> . {turtle}"),
        format!("@prefix : <> . :g {{ {turtle} }}"),
        document(
            &(all(&|n| {
                format!(
                    "<rdf:Description rdf:nodeID='s' e:p='{n}' xml:base='{}'/>",
                    "x".repeat(1000)
                )
            }) + "<C rdf:about='a b'/>"),
        ),
        format!(
            r#"[{}{{"@id": "a b", "@type": "C"}}]"#,
            all(&|n| format!(r#"{{"@id": "_:s", "http://e.org/p": "{n}"{padding}}},"#))
        ),
    ]
}

#[test]
fn chunks_arrive_in_order_with_their_lines_graphs_and_labels() {
    for text in numbered(4000) {
        for threads in [1, 3] {
            let outcome = try_read(&reader("a").threads(threads), &text).unwrap();
            outcome.assert_faults(&[4001], &[]);
            assert_eq!(outcome.quads.len(), 4000);
            for (n, quad) in outcome.quads.iter().enumerate() {
                let object = oxrdf::Literal::from(n.to_string()).into();
                assert_eq!(
                    *quad,
                    Quad {
                        object,
                        ..outcome.quads[0].clone()
                    }
                );
            }
        }
    }
}

#[test]
fn only_a_document_of_several_chunks_leaves_the_calling_thread() {
    for (count, is_small) in [(10, true), (4000, false)] {
        for text in numbered(count) {
            let mut batches = 0;
            let accept = |batch: Threads| {
                batches += 1;
                assert!(
                    batch
                        .0
                        .iter()
                        .all(|&id| (id == thread::current().id()) == is_small)
                );
                Ok(())
            };
            reader("a")
                .threads(2)
                .read(text.as_bytes(), accept, drop)
                .unwrap();
            assert_eq!(batches == 1, is_small);
        }
    }
}

#[test]
fn a_failed_accept_stops_the_reading_and_gives_its_error_back() {
    let accept = |_: Vec<Quad>| Err(io::ErrorKind::StorageFull.into());
    let error = reader("a.nt")
        .threads(3)
        .read(Endless(LINE), accept, drop)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Rejected);
    assert_eq!(error.into_io().kind(), io::ErrorKind::StorageFull);
}

#[test]
fn an_endless_file_of_errors_is_given_up() {
    for name in ["a.nt", "a.ttl"] {
        let input = LINE
            .as_bytes()
            .chain(Endless("<http://e.org/a b> <http://e.org/p> _:b .\n"));
        let error = reader(name)
            .threads(2)
            .read(input, |_: Vec<Quad>| Ok(()), drop)
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::MostlyErrors, Some(2))
        );
    }
}

#[test]
fn a_failing_input_is_an_io_error_even_under_compression() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let text = LINE.repeat(50_000).into_bytes();
    for bytes in [crate::compression::gzip(&text), text] {
        let input = bytes[..bytes.len() - 9].chain(Failing);
        let error = reader("a.nt")
            .read(input, |_: Threads| Ok(()), drop)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert_eq!(error.into_io().kind(), io::ErrorKind::ConnectionReset);
    }
}
