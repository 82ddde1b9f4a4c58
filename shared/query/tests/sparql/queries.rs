use lodeway_query::{DefaultGraph, Explanation, Query};

use crate::{Data, PROLOGUE};

#[test]
fn the_default_graph_is_the_union_without_duplicates_unless_it_is_the_stored_one() {
    let mut data = Data::new(":a :p 1 . :g { :a :p 1, 2 } :h { :a :p 2 }");
    let count = "SELECT (COUNT(*) AS ?n) { ?s :p ?o }";

    assert_eq!(data.rows(count), "2");
    assert_eq!(data.rows("SELECT ?g { GRAPH ?g { ?s :p 1 } }"), "<x:g>");
    data.options.default_graph = DefaultGraph::Stored;
    assert_eq!(data.rows(count), "1");
}

#[test]
fn expressions_see_literals_as_they_are_stored() {
    let data = Data::new(r#":a :p "25.00"^^xsd:decimal ; :q "+1"^^xsd:int ."#);
    for (expression, expected) in [
        ("STR(?d)", "\"25.00\""),
        ("DATATYPE(?i) = xsd:int", "true"),
        ("STR(COALESCE(?none, IF(true, ?i, 0)))", "\"+1\""),
        ("STR(MAX(?d))", "\"25.00\""),
        ("sameTerm(?i, 1)", "false"),
        ("?i = 1 && ?d = 25", "true"),
        ("10 - 4 - 3", "3"),
        ("REPLACE('a.b', '.', '$', 'q')", "\"a$b\""),
        ("DAY('2020-02-28'^^xsd:date + 'P2D'^^xsd:duration)", "1"),
    ] {
        assert_eq!(
            data.rows(&format!(
                "SELECT ({expression} AS ?x) {{ :a :p ?d ; :q ?i }}"
            )),
            expected,
            "{expression}"
        );
    }
}

fn steps(plan: &Explanation) -> Vec<String> {
    let own = format!("{} = {}", plan.step, plan.rows);
    std::iter::once(own)
        .chain(plan.steps.iter().flat_map(steps))
        .collect()
}

#[test]
fn the_planner_starts_from_the_rarest_pattern_and_takes_its_short_cuts() {
    let data = Data::new(
        &(0..2_000)
            .map(|n| format!(":s{n} :value {n} ; :kind :k{} .", n.min(2)))
            .collect::<String>(),
    );
    for (query, step) in [
        (
            "SELECT * { ?s :value ?v ; :kind :k1 }",
            "scan ?s <x:value> ?v = 1",
        ),
        (
            "SELECT * { ?s :kind ?k ; :value ?v FILTER(?v < 3) }",
            "scan ?s <x:kind> ?k = 3",
        ),
        (
            "SELECT * { ?s :value ?v FILTER(?s IN (:s1, :s2)) }",
            "scan ?s <x:value> ?v = 2",
        ),
        (
            "SELECT * { ?s :kind ?k ; :value ?v }",
            "hash join ?s <x:value> ?v = 2000",
        ),
        (
            "SELECT ?k (COUNT(*) AS ?n) { ?s :kind ?k } GROUP BY ?k",
            "count from the index = 3",
        ),
        (
            "SELECT * { ?s :value ?v } ORDER BY DESC(?v) LIMIT 2 OFFSET 1",
            "top 3 = 3",
        ),
        (
            "SELECT * { ?s :value 7 . ?t :value ?v FILTER(?s = ?t) }",
            "scan ?t <x:value> ?v = 1",
        ),
        (
            "SELECT * { ?s :value ?v } LIMIT 5",
            "scan ?s <x:value> ?v = 5",
        ),
    ] {
        let parsed = Query::parse(&format!("{PROLOGUE}{query}"), None).unwrap();
        let steps = steps(
            &parsed
                .explain(&data.store.snapshot(), &data.options)
                .unwrap(),
        );
        assert!(steps.contains(&step.to_owned()), "{steps:#?}");
    }
}

#[test]
fn a_star_keeps_the_order_of_the_text() {
    let data = Data::new(":a :p true .");
    assert_eq!(
        data.rows("SELECT DISTINCT * { ?s ?TRUE TRUE, ?o }"),
        "<x:a> <x:p> true"
    );
}

#[test]
fn a_mistake_is_named_with_its_place() {
    for (query, message) in [
        (
            "SELECT * {\n?s skos:note ?o }",
            "line 2, column 4: the prefix `skos:` is not declared",
        ),
        (
            "SELECT * { ?s ?p ?o ?a ?b ?c }",
            "column 21: cannot read on from `?a ?b ?c }`",
        ),
        (
            "SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }",
            ": The SELECT contains a variable that is unbound",
        ),
        (
            "SELECT * { ?s ?p ?o LATERAL { ?s ?p ?x } }",
            "column 21: `LATERAL` is not part of SPARQL 1.1",
        ),
        (
            "ASK { ?s ?p ?object {} FILTER(isTriple(?s)) }",
            "column 31: `isTriple` is not part of SPARQL 1.1",
        ),
        ("ASK {", "column 6: the text ends too early"),
    ] {
        let error = Query::parse(query, None).err().unwrap().to_string();
        assert!(error.ends_with(message), "{error}");
    }
}

#[test]
fn a_bind_is_blamed_only_if_its_variable_is_in_scope() {
    let fault = |before: &str, after: &str| {
        let query = format!("SELECT * {{ {before}\nBIND(1 AS ?o) }} {after}");
        Query::parse(&query, None).err().unwrap().to_string()
    };
    for before in [
        "?s ?p $o",
        "BIND(2 AS ?o)",
        "VALUES (?s ?o) {}",
        "OPTIONAL { GRAPH ?o {} }",
        "{ SELECT * { ?s ?p ?o } }",
        "{ SELECT (COUNT(*) AS ?o) {} }",
    ] {
        let error = fault(before, "LIMIT 1");
        let message = "line 2, column 11: BIND assigns `?o`, which is already in scope";
        assert!(error.ends_with(message), "{error}");
    }
    for before in [
        "FILTER(?o)",
        "FILTER NOT EXISTS { ?s ?p ?o }",
        "MINUS { ?s ?p ?o }",
        "{ SELECT ?s { ?s ?p ?o } ORDER BY ?o }",
    ] {
        let error = fault(before, "LIMIT none");
        assert!(!error.contains("in scope"), "{error}");
    }
}
