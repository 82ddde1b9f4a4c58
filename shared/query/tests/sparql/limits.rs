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
