use std::sync::atomic::Ordering;
use std::time::Duration;

use lodeway_query::Error;

use crate::Data;

const VAST: &str = "{ ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h . ?i :p ?j }";

fn data() -> Data {
    Data::new(
        &(0..300)
            .map(|n| format!(":s{n} :p {n} ."))
            .collect::<String>(),
    )
}

#[test]
fn time_and_cancelling_stop_a_query_wherever_it_is() {
    let mut data = data();
    data.options.time = Duration::from_millis(100);
    let endless = [
        format!("SELECT (COUNT(*) AS ?n) {VAST}"),
        format!("SELECT * {{ FILTER NOT EXISTS {{ {VAST} FILTER(RAND() > 2) }} }}"),
        format!("SELECT * {VAST} ORDER BY ?b LIMIT 1"),
    ];
    for query in &endless {
        assert!(
            matches!(data.try_rows(query), Err(Error::Time(_))),
            "{query}"
        );
    }
    data.options.cancelled.store(true, Ordering::Relaxed);
    assert!(matches!(data.try_rows(&endless[0]), Err(Error::Cancelled)));
}

#[test]
fn whatever_gathers_rows_or_text_is_held_to_the_memory_limit() {
    let mut data = data();
    data.options.memory = 1 << 20;
    let doubling: String = (0..40)
        .map(|n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{})", n + 1))
        .collect();
    for query in [
        format!("SELECT * {VAST} ORDER BY ?b"),
        format!("SELECT (COUNT(*) AS ?n) {{ SELECT DISTINCT * {VAST} }}"),
        format!("SELECT (COUNT(*) AS ?n) {VAST} GROUP BY ?a ?c ?e ?g ?i"),
        format!("SELECT (GROUP_CONCAT(?b) AS ?n) {VAST}"),
        format!("SELECT * {{ :s1 :p ?b {{ SELECT * {VAST} }} }}"),
        format!("SELECT ?v40 {{ BIND('x' AS ?v0) {doubling} }}"),
    ] {
        assert!(
            matches!(data.try_rows(&query), Err(Error::Memory(_))),
            "{query}"
        );
    }
    assert!(matches!(
        data.update(&format!("INSERT {{ [] :q ?b }} WHERE {VAST}")),
        Err(Error::Memory(_))
    ));
}

#[test]
fn any_nesting_is_either_answered_or_refused_by_a_limit() {
    let data = data();
    for (start, open, core, close, end) in [
        ("", "{", "", "}", ""),
        ("", "OPTIONAL { ?s :none ?o ", "", "}", ""),
        ("", "FILTER NOT EXISTS {", "", "}", ""),
        ("", "FILTER (!EXISTS {", "", "})", ""),
        ("", "{ SELECT * {", "", "}}", ""),
        ("", "{} UNION ", "{}", "", ""),
        ("?s :none ", "[ :p ", "1", "]", ""),
        ("?s :none ", "(", "1", ")", ""),
        (":a ", "(", ":p", ")*", " ?o"),
        ("FILTER(", "(", "1", ")", ")"),
        ("FILTER(", "!(", "1", ")", ")"),
        ("FILTER(", "1 + ", "1", "", ")"),
        ("FILTER(", "1 IN (", "1", ")", ")"),
        ("FILTER(", "STR(", "1", ")", ")"),
        ("FILTER(", "xsd:string(", "1", ")", ")"),
        ("FILTER(", "SUBSTR(", "'a'", ", 1)", ")"),
        ("FILTER(", "REPLACE(", "'a'", ", 'a', 'b')", ")"),
        ("FILTER(", "REGEX(", "'a'", ", 'a')", ")"),
    ] {
        for depth in [5, 40, 120, 15_000, 100_000] {
            let query = format!(
                "SELECT * {{ {start}{}{core}{}{end} }}",
                open.repeat(depth),
                close.repeat(depth)
            );
            match data.try_rows(&query) {
                Ok(_) => assert!(depth < 100_000),
                Err(error) => assert!(
                    depth > 5 && error.to_string().contains("limit"),
                    "{open} {depth}: {error}"
                ),
            }
        }
    }
}

#[track_caller]
fn assert_refused(data: &Data, query: &str, words: &str) {
    let error = data.try_rows(query).unwrap_err().to_string();
    assert!(error.contains(words), "{query:.60}: {error}");
}

#[test]
fn nesting_cannot_hide_in_what_looks_like_a_string_or_an_iri() {
    let (data, deep) = (data(), "(".repeat(400_000));
    for start in ["?s ?p ('''a' ", r"?s ?p :a.\' FILTER", "FILTER(1<"] {
        assert_refused(&data, &format!("ASK {{ {start}{deep}1>0) }}"), "limit");
    }
    for start in ["FILTER(1<'>'&&", "FILTER(1<1#>'\n&&"] {
        assert_refused(&data, &format!("ASK {{ {start}{deep}1) }}"), "syntax");
    }
}

#[test]
fn comparisons_and_iris_that_look_alike_keep_their_meaning() {
    let data = Data::new("<x:s#1> <x:p#1> (1 <x:it's>) .");
    for pattern in [
        "FILTER(?n<2&&?n>0)",
        "FILTER(?n<2)FILTER(?n>0)",
        "FILTER(STR(?n)<'2'&&?n>0)",
        "FILTER(EXISTS { ?s <x:p#1> (?n <x:it's>) })",
    ] {
        let query = format!("SELECT ?n {{ BIND(1 AS ?n) {pattern} }}");
        assert_eq!(data.rows(&query), "1", "{pattern}");
    }
}

#[test]
fn the_longest_chain_of_operators_fits_the_stack() {
    let query = format!("SELECT (0{} AS ?n) {{}}", "+1".repeat(19_990));
    assert_eq!(data().rows(&query), "19990");
}

#[test]
fn long_chains_and_lists_are_refused_before_they_are_parsed() {
    let data = data();
    let variables: String = (0..2_001).map(|n| format!("?v{n} ")).collect();
    let long = format!("<x:{}>", "a".repeat(100_000));
    let (ones, prefixed) = (",1".repeat(20_000), "p: ".repeat(20_000));
    for (query, words) in [
        (
            format!("ASK {{ FILTER(1{}) }}", " -1".repeat(20_001)),
            "operators",
        ),
        (
            format!("ASK {{ FILTER(1<1{}>1) }}", "&&1".repeat(20_001)),
            "operators",
        ),
        (
            format!("ASK {{}} GROUP BY {}", "(1)".repeat(20_001)),
            "operators",
        ),
        (format!("DESCRIBE {}", ":a ".repeat(30_001)), "terms"),
        (format!("SELECT {variables} {{}}"), "variables"),
        (format!("ASK {{ {long} :p 1{ones} }}"), "abbreviations"),
        (
            format!("PREFIX p: {long} ASK {{ VALUES ?x {{ {prefixed} }} }}"),
            "abbreviations",
        ),
        (format!("ASK {{ {} }}", "<<".repeat(1_000)), "not supported"),
    ] {
        assert_refused(&data, &query, words);
    }
}

#[test]
fn what_would_keep_the_parser_busy_or_fill_the_memory_is_refused() {
    let data = data();
    let variables: String = (0..1_999).map(|n| format!("?v{n} ")).collect();
    let reread = |pattern: String| {
        let (open, close) = ("!(".repeat(5), ")".repeat(5));
        format!("ASK {{ FILTER({open}EXISTS {{ {pattern} }}{close}) }}")
    };
    let long = |bytes: usize| format!("<x:{}>", "a".repeat(bytes));
    let (stars, ends) = ("SELECT * {".repeat(100), "}".repeat(100));
    let (sums, names) = ("SUM(p:1) + ".repeat(5_000), "p: ".repeat(200));
    let repeated = format!("{}a{}", "(".repeat(120), ")*".repeat(120));
    let (steps, services) = ("/a".repeat(2_000), "SERVICE SILENTa-b: { ".repeat(40));
    for (query, words) in [
        (
            format!("ASK {{ ?s ?p ?o {} }}", "~{| ?p ?o ".repeat(40)),
            "not supported",
        ),
        (
            format!(
                "PREFIX DISTINCT: <x:> SELECT ({}",
                "SUM(DISTINCT: + ".repeat(40)
            ),
            "limit",
        ),
        (
            format!("PREFIX a-b: <x:> PREFIX SILENTa-b: <x:> ASK {{ {services}"),
            "limit",
        ),
        (
            reread(format!("{stars} VALUES ({variables}) {{}} {ends}")),
            "work of parsing",
        ),
        (
            format!("PREFIX p: {} SELECT ({sums} 1 AS ?n) {{}}", long(4_000)),
            "work of parsing",
        ),
        (
            format!(
                "PREFIX p: {} {}",
                long(100_000),
                reread(format!("VALUES ?a {{ {names} }}"))
            ),
            "work of parsing",
        ),
        (
            format!("ASK {{ ?s a{steps} 1{} }}", ",1".repeat(500)),
            "abbreviations",
        ),
        (
            format!("ASK {{ ?s {repeated} 1{} }}", ",1".repeat(20_000)),
            "abbreviations",
        ),
    ] {
        assert_refused(&data, &query, words);
    }
    let (graph, triples) = (long(100_000), ":s :p 1 . ".repeat(1_000));
    for update in [
        format!("INSERT DATA {{ GRAPH {graph} {{ {triples} }} }}"),
        format!("WITH {graph} INSERT {{ {triples} }} WHERE {{}}"),
    ] {
        let error = data.update(&update).unwrap_err().to_string();
        assert!(error.contains("abbreviations"), "{error}");
    }
}

#[test]
fn a_dozen_nested_replacements_and_a_long_negated_list_are_answered() {
    let data = Data::new("");
    let (open, close) = ("REPLACE(".repeat(12), ", 'a', 'b')".repeat(12));
    let query = format!("SELECT (STRLEN({open}'a'{close}) AS ?n) {{}}");
    assert_eq!(data.rows(&query), "1");
    let list = ", :a".repeat(20_000);
    let query = format!("SELECT ?n {{ BIND(1 AS ?n) FILTER(!(?n IN (:a{list}))) }}");
    assert_eq!(data.rows(&query), "1");
}

#[test]
fn the_commas_of_an_expression_repeat_nothing() {
    let data = Data::new("");
    let (tests, list) = ("FILTER(?n / 1 = 1) ".repeat(20), ",1".repeat(20_000));
    let query = format!("SELECT ?n {{ BIND(1 AS ?n) {tests} FILTER(?n IN (1{list})) }}");
    assert_eq!(data.rows(&query), "1");

    let long = format!("<x:{}>", "a".repeat(100_000));
    for iri in ["<x:a,b>", "<x:a(b>"] {
        let query = format!("ASK {{ {long} :p (1 {iri}){list} }}");
        assert_refused(&data, &query, "abbreviations");
    }
}

#[test]
fn distinct_as_a_keyword_leaves_room_for_as_many_nested_calls() {
    let (open, close) = ("REPLACE(".repeat(15), ", 'a', 'b')".repeat(15));
    let query = format!("SELECT (COUNT(DISTINCT {open}'a'{close}) AS ?n) {{}}");
    assert_eq!(Data::new("").rows(&query), "1");
}

#[test]
fn a_long_literal_is_not_taken_for_the_name_of_a_graph() {
    let data = Data::new("");
    let (long, triples) = ("a".repeat(100_000), ":s :p 1 . ".repeat(1_000));
    data.update(&format!(
        "DELETE {{ :s :p '{long}' }} INSERT {{ {triples} }} WHERE {{}}"
    ))
    .unwrap();
    assert_eq!(data.rows("SELECT ?o { ?s ?p ?o }"), "1");
}

#[test]
fn data_counts_as_neither_terms_nor_operators() {
    let data = Data::new("");
    let values = "(-1 'a'@en-GB) ".repeat(31_000);
    let query = format!("SELECT (COUNT(*) AS ?n) {{ VALUES (?a ?b) {{ {values} }} }}");
    assert_eq!(data.rows(&query), "31000");
    let triples = ":s :p 'a'@en-GB . ".repeat(31_000);
    data.update(&format!("INSERT DATA {{ {triples} }}"))
        .unwrap();
    assert_eq!(data.rows("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"), "1");
}

#[test]
fn regular_expressions_are_held_to_time_and_memory() {
    let mut data = data();
    let text = "a".repeat(500_000);
    let slow = format!("ASK {{ FILTER REGEX('{text}', '(a{{1,100}}){{1,100}}[bc]') }}");
    assert_refused(&data, &slow, "steps");

    data.options.memory = 1 << 20;
    let many = format!("ASK {{ {} }}", "FILTER REGEX('a', 'a') ".repeat(100));
    assert!(matches!(data.try_rows(&many), Err(Error::Memory(_))));

    (data.options.memory, data.options.time) = (64 << 20, Duration::from_millis(100));
    let quadratic = format!("ASK {{ FILTER(REPLACE('{text}', '.*b|a', '') = '') }}");
    assert!(matches!(data.try_rows(&quadratic), Err(Error::Time(_))));
}
