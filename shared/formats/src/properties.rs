//! Property tests. They are here, not with the others, because they set the size of chunks.

use crate::{Format, ReadError, Reader, term};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, Quad};
use oxttl::{NQuadsParser, TriGParser};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const BASE: &str = "http://e.org/";

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn chunked(chunk_bytes: usize) -> Reader {
    Reader {
        chunk_bytes,
        ..Reader::new("a").base_iri(BASE).threads(2)
    }
}

/// The quads, and the lines of the statements that were skipped.
fn read(reader: &Reader, input: impl AsRef<[u8]>) -> Result<(Vec<Quad>, Vec<u64>), ReadError> {
    let (mut quads, mut skipped) = (Vec::new(), Vec::new());
    let accept = |batch: Vec<Quad>| {
        quads.extend(batch);
        Ok(())
    };
    reader.read(input.as_ref(), accept, |it| {
        skipped.extend(it.line.filter(|_| it.skipped))
    })?;
    Ok((quads, skipped))
}

fn canonical(quads: Vec<Quad>) -> Dataset {
    let mut dataset: Dataset = quads.into_iter().collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

fn by_oxttl(trig: &str) -> Dataset {
    let parser = TriGParser::new().with_base_iri(BASE).unwrap();
    canonical(parser.for_slice(trig).map(Result::unwrap).collect())
}

#[rustfmt::skip]
const OBJECTS: &[&str] = &[
    ":b", ":b.c", ":b\\.", ":b\\,\\(", "<b#c>", "<\\u0062>", "_:x", "_:x.y", "1", "-1.5", ".5", "1.e3",
    "true", "\"a. b\"", "'#<{'@prefix", "''", "\"\\\"\"@EN", "'''a.\n@prefix : <x> .\r\n''b'''",
    "\"\"\"\"q\\\"\"\"\"^^:t", "'é'^^<t>", "[ :p 1.0 ; :q (1 :b 'c') ; ]", "()",
];

fn trig() -> impl Strategy<Value = String> {
    let space = select(&[" ", "\n", "\r\n", "\r", " # a. \"b <c {\n"][..]);
    let triples = (
        select(&[":a", "<a>", "_:x", "[]"][..]),
        vec(select(OBJECTS), 1..4),
        space,
    )
        .prop_map(|(subject, objects, space)| {
            format!(
                "{subject} :p {} ;{space}a :C .{space}",
                objects.join(&format!(",{space}"))
            )
        });
    let graph = (
        select(&["", ":g", "GRAPH <h>", "graph _:g", "[]"][..]),
        vec(triples.clone(), 0..3),
    )
        .prop_map(|(name, triples)| format!("{name} {{{}}}", triples.concat()));
    let directive = select(
        &[
            "@prefix : <n/> .",
            "PREFIX : <m#>",
            "@base <b/> .",
            "base <../>",
        ][..],
    );
    vec(
        prop_oneof![3 => triples, 1 => graph, 1 => directive.prop_map(String::from)],
        0..8,
    )
    .prop_map(|parts| format!("@prefix : <> . {}\n", parts.join(" ")))
}

fn iri_text() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => "https?://[a-z.]{0,4}(/[a-z#?:@%0-9é]{0,3})?",
        1 => "(https?://|[a-z]:|)([a-c/:@#?%0-9\\[\\]]|[ -~é\u{fff0}]|\\\\u0041){0,8}",
    ]
}

fn line() -> impl Strategy<Value = String> {
    let iri = || iri_text().prop_map(|iri| format!("<{iri}>"));
    let node = || prop_oneof![4 => iri(), 1 => "_:[a-c0-9.:é-]{0,3}"];
    let string = r#""([a-c é\t\r"]|\\[tn"'\\q]|\\u(00e9|D834|0x)|\\U0001D11E){0,3}""#;
    let suffix = prop_oneof![
        "|@(en|EN-gb|en-|1| en)",
        iri().prop_map(|iri| format!("^^{iri}"))
    ];
    let object = prop_oneof![node(), (string, suffix).prop_map(|(a, b)| a + &b)];
    let graph = prop_oneof![Just(String::new()), node()];
    (
        node(),
        iri(),
        object,
        graph,
        "[ \t]?",
        r"\.|\.| \. #x|\. \.|",
    )
        .prop_map(|(s, p, o, g, space, end)| [s, p, o, g, end].join(&space) + "\n")
}

#[rustfmt::skip]
const DAMAGED_OBJECTS: &[&str] = &[
    "<a b>", "<a", "\"a", "'a", "\"a \"b\" c\"", "\"\\x\"", "x:a", ":a(b)", "a b c", "@", "^^", ")", "",
    "\"a\"@", "\"a\"^^", "<a<b>", "1 2", "=>", "{a}", "_:", "\"a\"@a_b",
];

#[rustfmt::skip]
const SAMPLES: &[&str] = &[
    "@prefix : <é> .\n:g { :a :p [ :q (1.5 'é'@en) ], \"\"\"x\"\"\"^^:t ; a _:b . }\r\n<a> <p> :b\\, .",
    "<http://e.org/a> <http://e.org/p> \"é\\n\"@en <a:g> .\r\n_:b <a:p> \"1\"^^<a:t> .\n",
    r#"{"@context": {"@vocab": "a:", "l": {"@container": "@list"}}, "@graph": [{"@id": "é", "@type": "C",
        "l": [1, {"@value": "x", "@language": "en"}]}, {"@reverse": {"p": {"@id": "_:b"}}}]}"#,
    "<!DOCTYPE r [<!ENTITY é 'a:'>]><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='&é;'>\r\n\
     <C r:ID='é' xml:base='b' q='1'><p r:parseType='Literal'><b/></p><p xml:lang='en'>&#233;</p></C><C>\
     <r:li r:parseType='Collection'><C r:nodeID='n'/></r:li></C></r:RDF>",
    "<html><p about='é' property='a:p'>x</p><script type='application/ld+json'>{\"a:p\": 1}</script>",
];

fn mangled_document() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), select(&b"<>\"'\\{}[]().,;:@&#/ \r\n"[..])];
    (
        select(SAMPLES),
        vec((any::<Index>(), 0..6_usize, vec(byte, 0..3)), 1..4),
    )
        .prop_map(|(sample, edits)| {
            let mut bytes = sample.as_bytes().to_vec();
            for (place, removed, inserted) in edits {
                let start = place.index(bytes.len());
                bytes.splice(start..(start + removed).min(bytes.len()), inserted);
            }
            bytes
        })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn chunked_reading_equals_oxttl(text in trig(), chunk_bytes in 1..200_usize) {
        let reader = chunked(chunk_bytes).format(Format::TriG);
        let (quads, _) = read(&reader.strict(true), &text).unwrap();
        prop_assert_eq!(canonical(quads), by_oxttl(&text));
    }

    #[test]
    fn the_recovering_parser_equals_oxttl_on_sound_statements(text in trig()) {
        let (quads, skipped) = read(&chunked(1 << 20), format!("{text} .")).unwrap();
        prop_assert_eq!((canonical(quads), skipped), (by_oxttl(&text), vec![]));
    }

    #[test]
    fn a_damaged_statement_never_costs_its_neighbours(
        before in trig(),
        after in trig(),
        damage in select(DAMAGED_OBJECTS),
        separator in select(&[",", "; :q", ". :b :q"][..]),
        chunk_bytes in 1..400_usize,
    ) {
        let damaged = format!("{before}:a :p 1 ;\n:r {damage} {separator}\n2 .\n{after}");
        // An unclosed token takes the rest of its line, so the separator's terms go to the next.
        let damaged = damaged.replace("; :q\n2", ";\n:q 2").replace(". :b :q\n2", ".\n:b :q 2");
        let kept = if separator == "," { "; :r" } else { separator };
        let sound = format!("{before}:a :p 1 {kept} 2 .\n{after}");
        let (quads, skipped) = read(&chunked(chunk_bytes), damaged).unwrap();
        let line = crate::input::count_line_ends(before.as_bytes()) + 2;
        prop_assert_eq!((canonical(quads), skipped), (by_oxttl(&sound), vec![line]));
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn the_iri_short_cut_agrees_with_oxiri(iri in iri_text()) {
        prop_assert_eq!(term::iri::is_valid(&iri), oxiri::Iri::parse(&*iri).is_ok());
    }

    #[test]
    fn the_fast_path_agrees_with_oxttl(line in line(), chunk_bytes in 1..100_usize) {
        let text = line.repeat(2);
        let reader = chunked(chunk_bytes).threads(1).format(Format::NQuads).strict(true);
        let expected: Result<Vec<_>, _> = NQuadsParser::new().for_slice(&text).collect();
        prop_assert_eq!(read(&reader, &text).ok().map(|(quads, _)| quads), expected.ok());
    }

    #[test]
    fn arbitrary_bytes_never_panic_or_give_an_unwritable_quad(
        bytes in prop_oneof![9 => mangled_document(), 1 => vec(any::<u8>(), 0..60)],
        format in proptest::option::weighted(0.2, select(&["ttl", "nq", "jsonld", "rdf", "html"][..])),
        strict: bool,
        chunk_bytes in 1..300_usize,
    ) {
        let format = format.map(|name| name.parse().unwrap());
        let reader = Reader { format, ..chunked(chunk_bytes).threads(1).strict(strict) };
        for quad in read(&reader, bytes).map(|(quads, _)| quads).unwrap_or_default() {
            prop_assert!(term::check(quad.as_ref()).is_ok(), "{quad}");
            let written = format!("{quad} .\n");
            let again: Result<Vec<_>, _> = NQuadsParser::new().lenient().for_slice(&written).collect();
            prop_assert_eq!(again.ok(), Some(vec![quad]));
        }
    }
}
