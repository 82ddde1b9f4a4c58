use crate::outcome::{read, reader, refusal, try_read};
use encoding_rs::{Encoding, ISO_8859_7, SHIFT_JIS, WINDOWS_1252};
use lodeway_formats::ErrorKind;

fn documents(value: &str) -> [(&'static str, String); 5] {
    let rdf = r#"xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e.org/""#;
    [
        ("a.ttl", format!("# A comment\n<a> <p>\n\"{value}\" .\n")),
        (
            "a.nt",
            format!("# A comment\n\n<http://e.org/a> <http://e.org/p> \"{value}\" .\n"),
        ),
        (
            "a.jsonld",
            format!("{{\n\"@id\": \"a\",\n\"http://e.org/p\": \"{value}\"}}"),
        ),
        (
            "a.rdf",
            format!("<r:RDF {rdf}>\n<r:Description\nr:about='a' e:p='{value}'/></r:RDF>"),
        ),
        (
            "a.html",
            format!("<html>\n<p about='a'\nproperty='http://e.org/p'>{value}</p>"),
        ),
    ]
}

fn encode(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

#[test]
fn marks_utf_16_and_line_ends_do_not_change_the_graph() {
    for (name, text) in documents("Åsa 𝄞") {
        for (mark, line_end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
            let text = [mark, &text.replace('\n', line_end)].concat();
            let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [little, big, text.into_bytes()] {
                read(name, bytes)
                    .assert_graph(r#":a :p "Åsa 𝄞" ."#)
                    .assert_faults(&[], &[]);
            }
        }
    }
}

#[test]
fn the_charset_parameter_is_followed() {
    for (name, text) in documents("東京") {
        let reader = reader(name)
            .media_type("text/plain; Charset=\"Shift_JIS\"")
            .strict(true);
        try_read(&reader, encode(SHIFT_JIS, &text))
            .unwrap()
            .assert_graph(r#":a :p "東京" ."#);
    }
}

#[test]
fn declarations_in_xml_and_html_are_followed() {
    let [.., (_, xml), (_, html)] = documents("λόγος");
    for text in [
        format!("<?xml version='1.0' encoding='ISO-8859-7'?>{xml}"),
        html.replace("<html>", "<html><meta charset=iso-8859-7>"),
        html.replace(
            "<html>",
            "<html><META http-equiv='Content-Type' content='text/html; charset=greek'>",
        ),
    ] {
        let outcome = read("a", encode(ISO_8859_7, &text));
        outcome
            .assert_graph(r#":a :p "λόγος" ."#)
            .assert_faults(&[], &[]);
    }
}

#[test]
fn a_page_quoted_in_a_literal_declares_nothing() {
    read("a.ttl", "<a> <p> 'é <meta charset=greek>' .")
        .assert_graph(":a :p 'é <meta charset=greek>' .");
}

#[test]
fn undeclared_legacy_bytes_are_windows_1252_with_a_warning_or_refused_by_name() {
    for (name, text) in documents("„Fuß“ €") {
        let bytes = encode(WINDOWS_1252, &text);
        read(name, &bytes)
            .assert_graph(r#":a :p "„Fuß“ €" ."#)
            .assert_faults(&[], &[3]);
        let error = refusal(&reader(name).strict(true), &bytes, ErrorKind::Encoding);
        assert!(
            error.to_string().contains("Windows-1252") && error.line() == Some(3),
            "{error}"
        );
    }
}

#[test]
fn a_legacy_byte_deep_in_a_stream_is_placed_and_spoils_no_other_line() {
    let line = "<http://e.org/a> <http://e.org/p> \"ünïcödé\" .\r\n";
    let legacy = encode(WINDOWS_1252, &line.replace("ünïcödé", "café"));
    let outcome = read(
        "a.nt",
        [line.repeat(50_000).as_bytes(), &legacy, line.as_bytes()].concat(),
    );
    outcome
        .assert_graph(r#":a :p "ünïcödé", "café" ."#)
        .assert_faults(&[], &[50_001]);
}

#[test]
fn lines_are_numbered_alike_with_any_line_end() {
    let good = "<http://e.org/a> <http://e.org/p> \"x\" .\n".repeat(30_000);
    let text = format!("{good}<http://e.org/a b> <http://e.org/p> \"x\" .\n{good}");
    for line_end in ["\n", "\r\n", "\r"] {
        for name in ["a.nt", "a.ttl"] {
            let text = text.replace('\n', line_end);
            read(name, &text).assert_faults(&[30_001], &[]);
            let error = refusal(&reader(name).strict(true), text, ErrorKind::Syntax);
            assert_eq!(error.line(), Some(30_001));
        }
    }
}

#[test]
fn only_markup_normalises_line_ends_in_literals() {
    read("a.ttl", "<a> <p> '''x\r\ny''' .").assert_graph(r#":a :p "x\r\ny" ."#);
    let [.., (_, html)] = documents("x\r\ny");
    read("a.html", html).assert_graph(r#":a :p "x\ny" ."#);
}

#[test]
fn text_that_breaks_its_encoding_is_refused_by_name() {
    let error = refusal(
        &reader("a.ttl"),
        b"\xff\xfe#\0\n\0\0\xd8#\0",
        ErrorKind::Encoding,
    );
    assert_eq!(error.to_string(), "a.ttl:2: the text is not valid UTF-16LE");
    refusal(&reader("a.ttl"), b"\xff\xfe#\0\n", ErrorKind::CutShort);
    let error = refusal(
        &reader("a.ttl"),
        b"\xff\xfe\0\0#\0\0\0",
        ErrorKind::Encoding,
    );
    assert!(error.to_string().contains("UTF-32"));
}
