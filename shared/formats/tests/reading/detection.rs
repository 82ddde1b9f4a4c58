use crate::outcome::{read, reader, refusal, try_read};
use lodeway_formats::{ErrorKind, Format, Format::*};

const SAMPLES: [(Format, &str); 7] = [
    (Turtle, "@prefix : <http://e.org/> .\n:a :p :b .\n"),
    (TriG, "@prefix : <http://e.org/> .\n:g { :a :p :b }\n"),
    (
        NTriples,
        "<http://e.org/a> <http://e.org/p> <http://e.org/b> .\n",
    ),
    (
        NQuads,
        "<http://e.org/a> <http://e.org/p> <http://e.org/b> <http://e.org/g> .\n",
    ),
    (JsonLd, r#"{"@id": "a", "http://e.org/p": {"@id": "b"}}"#),
    (
        RdfXml,
        r#"<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e.org/">
           <r:Description r:about="a"><p r:resource="b"/></r:Description></r:RDF>"#,
    ),
    (
        Html,
        r#"<!DOCTYPE html><a about="a" rel="http://e.org/p" href="b">b</a>"#,
    ),
];

#[test]
fn every_format_is_read_under_every_name() {
    for (format, text) in SAMPLES {
        let expected = if matches!(format, TriG | NQuads) {
            ":g { :a :p :b }"
        } else {
            ":a :p :b ."
        };
        for extension in SAMPLES
            .map(|(format, _)| format.name())
            .into_iter()
            .chain(["txt"])
        {
            let outcome = read(&format!("data.{extension}"), text);
            outcome.assert_graph(expected).assert_faults(&[], &[]);
            let agrees = [
                (NTriples, "ttl"),
                (NTriples, "trig"),
                (NTriples, "nq"),
                (Turtle, "trig"),
            ];
            let read_as = if agrees.contains(&(format, extension)) {
                extension.parse().unwrap()
            } else {
                format
            };
            assert_eq!(outcome.report.format, read_as, "{format} in .{extension}");
            assert_eq!(outcome.report.guessed, read_as.name() != extension);
        }
    }
}

#[test]
fn turtle_under_a_vague_media_type_is_read_and_the_guess_recorded() {
    for media_type in ["text/plain", "application/octet-stream", ""] {
        let report = try_read(&reader("doc").media_type(media_type), SAMPLES[0].1)
            .unwrap()
            .report;
        assert_eq!((report.format, report.guessed), (Turtle, true));
    }
    let labelled = reader("doc.rdf").media_type("Text/Turtle; charset=utf-8");
    assert!(!try_read(&labelled, SAMPLES[0].1).unwrap().report.guessed);
}

#[test]
fn turtle_without_directives_is_told_from_n_triples() {
    let outcome = read(
        "data.nt",
        "<http://e.org/a> <http://e.org/p> 1 ;\n a <http://e.org/C> .",
    );
    assert_eq!(
        outcome.assert_graph(":a :p 1 ; a :C .").report.format,
        Turtle
    );
    for turtle in [
        "<a> <p> <b> .",
        "<a> <p> </a> .",
        "[] <p> 1 .",
        "{ <a> <p> 1 }",
        "<a><p><b>.",
    ] {
        assert_eq!(read("-", turtle).report.statements, 1, "{turtle}");
    }
}

#[test]
fn a_wider_syntax_is_noticed_deep_in_a_file() {
    let start = SAMPLES[2].1.repeat(30_000);
    for (name, format, tail) in [("a.nt", NQuads, 3), ("a.nt", Turtle, 0), ("a.ttl", TriG, 1)] {
        let report = read(name, [&start, SAMPLES[tail].1].concat()).report;
        assert_eq!(
            (report.format, report.statements, report.skipped),
            (format, 30_001, 0)
        );
    }
}

#[test]
fn a_given_format_is_held_to() {
    refusal(
        &reader("a").format(NTriples).strict(true),
        SAMPLES[3].1,
        ErrorKind::Syntax,
    );
    refusal(
        &reader("a").format(Turtle).strict(true),
        SAMPLES[1].1,
        ErrorKind::Syntax,
    );
    let error = refusal(&reader("a").format(Turtle), SAMPLES[5].1, ErrorKind::NotRdf);
    assert!(error.to_string().contains("looks like RDF/XML"), "{error}");
}

#[test]
fn other_content_is_not_rdf_whatever_its_name() {
    let others: [&[u8]; 11] = [
        b"<!DOCTYPE html>\n<html><head><title>502</title></head><body>Bad gateway.</body></html>",
        b"<html>\r\n<body><h1>Not found</h1></body></html>",
        b"<h1>Not found</h1>",
        br#"{"error": "try again later", "status": 503}"#,
        b"[1, 2, 3]",
        b"<?xml version='1.0'?><feed xmlns='http://www.w3.org/2005/Atom'><id>1</id></feed>",
        b"<Error><Code>AccessDenied</Code></Error>",
        b"id,name,site\n1,Ada,http://e.org/ada\n",
        b"Error: the service is unavailable.\n",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\xff\xfe",
        b"PK\x03\x04\x14\0\0\0\x08\0",
    ];
    for content in others {
        for name in ["a", "a.ttl", "a.nt", "a.rdf", "a.jsonld", "a.html"] {
            refusal(&reader(name), content, ErrorKind::NotRdf);
        }
    }
}

#[test]
fn empty_or_comment_only_input_has_no_statements() {
    for text in [
        "",
        " \r\n",
        "\u{feff}",
        "# nothing yet\n",
        "# nothing yet",
        "@prefix : <a> .",
    ] {
        for name in ["a", "a.ttl", "a.nq", "a.rdf", "a.jsonld", "a.html"] {
            read(name, text).assert_graph("").assert_faults(&[], &[]);
        }
    }
    read("a.rdf", "<!-- nothing yet -->").assert_graph("");
    read("a.jsonld", "[]").assert_graph("");
}

#[test]
fn names_and_media_types_map_to_formats() {
    for (format, _) in SAMPLES {
        assert_eq!(format.name().parse(), Ok(format));
        assert_eq!(Format::from_media_type(format.media_type()), Some(format));
    }
    assert_eq!("N-Triples".parse(), Ok(NTriples));
    assert!(
        "csv"
            .parse::<Format>()
            .unwrap_err()
            .to_string()
            .contains("ttl, nt, nq")
    );
    assert_eq!(Format::from_media_type("text/plain; charset=utf-8"), None);
    assert_eq!(Format::from_media_type("application/octet-stream"), None);
    for (name, format) in [
        ("v1.2/Onto.OWL.GZ", Some(RdfXml)),
        ("a.b.nq.zst", Some(NQuads)),
        ("a.n3.bz2", Some(Turtle)),
        ("page.xhtml", Some(Html)),
        ("a.ttl/readme", None),
        ("ttl", None),
        ("a.gz", None),
    ] {
        assert_eq!(Format::from_file_name(name), format, "{name}");
    }
}

#[test]
fn unlabelled_lines_with_turtles_shorthand_are_turtle() {
    for object in ["1", "true", "'x'", r#""""x""""#] {
        let line = format!("<urn:a> <urn:p> {object} .");
        let outcome = try_read(&reader("stdin").strict(true), &line).unwrap();
        assert_eq!(outcome.report.format, Format::Turtle);
        read("a.nt", &line)
            .assert_graph(&line)
            .assert_faults(&[], &[1]);
    }
}
