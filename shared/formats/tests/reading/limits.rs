use crate::compression::{gzip, zstd};
use crate::json_ld::OneContext;
use crate::outcome::{read, reader, refusal, try_read};
use crate::rdf_xml::document;
use lodeway_formats::{ErrorKind, Limits, Reader};
use std::io::{self, Read};

fn limited(name: &str, set: impl FnOnce(&mut Limits)) -> Reader {
    let mut limits = Limits::default();
    set(&mut limits);
    reader(name).limits(limits)
}

/// Documents that nest `depth` deep, or within a few levels of it.
fn nested(depth: usize) -> [String; 8] {
    let wrap = |open: &str, core: &str, close: &str| {
        [&open.repeat(depth), core, &close.repeat(depth)].concat()
    };
    [
        format!("<a> <p> {} .", wrap("[ <p> ", "1", "]")),
        format!("<a> <p> {} .", wrap("[ <p> ", "<b c>", "]")),
        format!("<a> <p> {} .", wrap("(", "<b c>", ")")),
        wrap(r#"{"http://e.org/p": "#, "1", "}"),
        format!(
            r#"{{"http://e.org/p": {{"@type": "@json", "@value": {}}}}}"#,
            wrap(r#"{"a": "#, "1", "}")
        ),
        format!(r#"{{"http://e.org/p": 1, "@context": {}}}"#, {
            let open = r#"{"t": {"@id": "http://e.org/t", "@context": "#.repeat(depth.min(200) / 2);
            [open, "{}".into(), "}}".repeat(depth.min(200) / 2)].concat()
        })
        .replace(": 1,", &format!(": {},", wrap("[", "1", "]"))),
        document(&format!(
            "<C>{}</C>",
            wrap("<p rdf:parseType='Resource'>", "", "</p>")
        )),
        format!(
            "<html><body>{}",
            wrap("<div rel='http://e.org/p' typeof=''>", "", "</div>")
        ),
    ]
}

#[test]
fn nesting_up_to_the_limit_is_read_on_an_ordinary_stack() {
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    let read_all = || {
        for text in [8, 60, Limits::default().nesting - 4]
            .into_iter()
            .flat_map(nested)
        {
            assert!(read("a", text).report.statements > 0);
        }
    };
    thread.spawn(read_all).unwrap().join().unwrap();
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for text in nested(100_000) {
        let error = refusal(&reader("a"), text, ErrorKind::Limit);
        assert!(error.to_string().contains("1024"), "{error}");
    }
}

#[test]
fn a_long_chain_of_term_definitions_does_not_overflow_the_stack() {
    let links: String = (0..20_000)
        .map(|n| format!(r#""t{n}": "t{}", "#, n + 1))
        .collect();
    let context = format!(r#"{{{links} "t20000": "http://e.org/p"}}"#);
    let reader = reader("a.jsonld").contexts(OneContext::new(&context));
    for context in [&context, "\"context\""] {
        let text = format!(r#"{{"@context": {context}, "@id": "a", "t0": 1}}"#);
        try_read(&reader, text).unwrap().assert_graph(":a :p 1 .");
    }
}

#[test]
fn entities_that_multiply_or_recur_are_refused() {
    let tower = |ground: &str| -> String {
        let floors =
            (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)));
        format!("<!ENTITY e0 '{ground}'>{}", floors.collect::<String>())
    };
    let wide = format!("<!ENTITY e11 '{}'>", "x".repeat(100_000));
    for entities in [
        tower("ha"),
        tower(""),
        wide,
        "<!ENTITY e11 '&e11;'>".to_owned(),
    ] {
        let content = document(&"<C e:p='&e11;'/>".repeat(1000));
        refusal(
            &reader("a.rdf"),
            format!("<!DOCTYPE r [{entities}]>{content}"),
            ErrorKind::Limit,
        );
    }
}

#[test]
fn a_long_prefix_cannot_multiply_without_bound() {
    let prefix = format!("http://e.org/{}", "x".repeat(10_000));
    for text in [
        format!("@prefix : <{prefix}> . :a :p {} 1 .", "1,".repeat(2000)),
        format!(
            r#"{{"@id": "{prefix}", "{prefix}": [{} 1]}}"#,
            "1,".repeat(2000)
        ),
        document(&format!(
            "<C rdf:about='{prefix}' xmlns='{prefix}'>{}</C>",
            "<p/>".repeat(2000)
        )),
    ] {
        refusal(
            &limited("a", |it| it.statement_bytes = 100_000),
            text,
            ErrorKind::Limit,
        );
    }
}

#[test]
fn json_ld_is_refused_before_one_node_is_spelt_out_to_gigabytes() {
    let long = format!("x:{}/", "a".repeat(100_000));
    let many = format!(r#"[{}"p:a"]"#, r#""p:a","#.repeat(30_000));
    let chain: String = (0..10_000)
        .map(|n| format!(r#""t{}": "t{n}:{}/", "#, n + 1, "a".repeat(50)))
        .collect();
    for text in [
        format!(r#"{{"@context": {{"p": "{long}"}}, "@type": {many}}}"#),
        format!(r#"{{"@context": {{"@language": "{long}"}}, "x:p": {many}}}"#),
        format!(r#"{{"@id": "{long}", "x:p": {many}}}"#),
        format!(r#"{{"name": "{long}", "x:p": {many}, "@context": {{"name": "@id"}}}}"#),
        format!(r#"{{"{long}": {many}}}"#),
        format!(r#"{{"@context": {{{chain} "t0": "x:/"}}, "t1": 1}}"#),
    ] {
        let error = refusal(&reader("a.jsonld"), text, ErrorKind::Limit);
        assert!(error.to_string().contains("abbreviations"), "{error}");
    }
}

#[test]
fn the_terms_of_a_remote_context_count_towards_what_a_node_is_spelt_out_to() {
    let long = format!("x:{}/", "a".repeat(100_000));
    let many = format!(r#"[{}"p:a"]"#, r#""p:a","#.repeat(30_000));
    for (context, members) in [
        (
            format!(r#"{{"p": "{long}"}}"#),
            format!(r#""@type": {many}"#),
        ),
        (
            r#"{"name": "@id"}"#.to_owned(),
            format!(r#""name": "{long}", "x:p": {many}"#),
        ),
    ] {
        let reader = reader("a.jsonld").contexts(OneContext::new(&context));
        let text = format!(r#"{{"@context": "http://e.org/context", {members}}}"#);
        let error = refusal(&reader, text, ErrorKind::Limit);
        assert!(error.to_string().contains("abbreviations"), "{error}");
    }
}

#[test]
fn a_long_literal_in_json_ld_is_not_taken_for_something_that_repeats() {
    let (long, many) = ("a".repeat(100_000), "1,".repeat(30_000));
    let text = format!(r#"{{"@id": "a", "x:text": "{long}", "x:p": [{many} 2]}}"#);
    assert!(read("a.jsonld", text).report.statements >= 3);
}

#[test]
fn a_layer_of_compression_is_limited_though_the_next_gives_nothing() {
    let reader = limited("a.nt", |it| it.decompressed_bytes = 10_000);
    refusal(&reader, gzip(&gzip(b"").repeat(10_000)), ErrorKind::Limit);
}

#[test]
fn the_decompressed_size_is_limited() {
    let reader = limited("a.nt", |it| it.decompressed_bytes = 1000);
    refusal(
        &reader,
        gzip("# A comment\n".repeat(100).as_bytes()),
        ErrorKind::Limit,
    );
}

#[test]
fn a_compression_bomb_is_refused_by_its_ratio() {
    let bomb = zstd(format!("#{}\n", "x".repeat(100_000)).repeat(100).as_bytes()).repeat(10_000);
    let error = refusal(&reader("a.nt"), bomb, ErrorKind::Limit);
    assert!(error.to_string().contains("ratio"), "{error}");
}

fn openings() -> [String; 5] {
    let xml = document("<C><p>");
    [
        "<http://e.org/a> <http://e.org/p> \"".to_owned(),
        "@base <a> . <a> <p> '''".to_owned(),
        xml.trim_end_matches("</rdf:RDF>").to_owned(),
        r#"{"http://e.org/p": ""#.to_owned(),
        "<html><p property='http://e.org/p'>".to_owned(),
    ]
}

#[test]
fn an_endless_token_is_refused() {
    let reader = limited("a", |it| {
        (it.statement_bytes, it.buffered_bytes) = (1 << 20, 1 << 20)
    });
    for opening in openings() {
        let endless = opening.as_bytes().chain(io::repeat(b'x'));
        let error = reader
            .read(endless, |_: Vec<oxrdf::Quad>| Ok(()), drop)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn the_size_of_a_statement_is_limited_and_not_that_of_the_document() {
    let reader = limited("a", |it| it.statement_bytes = 10_000);
    let documents = |values: usize, statements: usize| {
        let turtle = format!("<a><p>{}<b>.", "1,".repeat(values));
        let xml = format!("<C>{}</C>", "<p>1</p>".repeat(values));
        let json = format!(
            r#"{{"@id": "a", "http://e.org/p": [{}1]}},"#,
            "1,".repeat(values)
        );
        [
            turtle.repeat(statements),
            document(&xml.repeat(statements)),
            format!("[{}{{}}]", json.repeat(statements)),
        ]
    };
    for text in documents(1, 5000) {
        assert_eq!(try_read(&reader, text).unwrap().report.statements, 10_000);
    }
    for text in documents(6000, 1) {
        refusal(&reader, text, ErrorKind::Limit);
    }
}

#[test]
fn a_literal_of_fifty_megabytes_is_read() {
    let value = "x".repeat(50_000_000);
    for (opening, closing) in openings()
        .iter()
        .zip(["\" .", "''' .", "</p></C></rdf:RDF>", "\"}"])
    {
        let quads = read("a", [opening, &value, closing].concat()).quads;
        let object = &quads.last().unwrap().object;
        assert!(matches!(object, oxrdf::Term::Literal(it) if it.value() == value));
    }
}
