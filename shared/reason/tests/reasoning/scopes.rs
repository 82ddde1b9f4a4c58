use lodeway_reason::Entailment::{Owl, Rdfs};
use lodeway_reason::{ReasonError, Reasoner, Scope};
use lodeway_store::Origin;

use crate::{Bench, iri, pattern_of};

fn harvested() -> Origin {
    Origin::Harvested {
        host: Some("other.example".to_owned()),
    }
}

#[test]
fn a_harvested_graph_gives_facts_but_no_schema() {
    let bench = Bench::new(":Wine rdfs:subClassOf :Drink . :port a :Wine . :Poison a rdfs:Class .");
    bench.put(
        "other",
        harvested(),
        ":Wine rdfs:subClassOf :Poison ; owl:sameAs :Poison . :sherry a :Wine .",
    );

    for entailment in [Rdfs, Owl] {
        assert_eq!(bench.ask(entailment, Scope::All, "? type Poison"), "");
        assert_eq!(
            bench.ask(entailment, Scope::All, "? type Drink"),
            "port type Drink, sherry type Drink"
        );
        assert_eq!(
            bench.ask(entailment, Scope::Own, "? type Drink"),
            "port type Drink"
        );
    }
}

#[test]
fn the_schema_comes_from_the_named_graphs_and_follows_their_changes() {
    let mut bench = Bench::new(":Wine rdfs:subClassOf :Food . :port a :Wine .");
    bench.reasoner = Reasoner::new(vec![iri("schema").into()], 1 << 20);

    for (entailment, class) in [
        (Rdfs, "Drink"),
        (Rdfs, "Liquid"),
        (Owl, "Drink"),
        (Owl, "Liquid"),
    ] {
        bench.put(
            "schema",
            harvested(),
            &format!(":Wine rdfs:subClassOf :{class} ."),
        );
        assert_eq!(
            bench.ask(entailment, Scope::All, "port type ?"),
            format!("port type {class}, port type Wine")
        );
    }
}

#[test]
fn words_that_the_store_lacks_can_be_inferred_and_no_literal_becomes_a_subject() {
    let bench = Bench::new(
        ":p rdfs:domain :C ; rdfs:range :D ; owl:inverseOf :q . :C owl:equivalentClass :E . :a :p 1 .",
    );

    for entailment in [Rdfs, Owl] {
        assert_eq!(
            bench.ask(entailment, Scope::All, "? type ?"),
            "a type C, a type E"
        );
        assert_eq!(bench.ask(entailment, Scope::All, "? q ?"), "");
        assert_eq!(
            bench.ask(entailment, Scope::All, "C subClassOf ?"),
            "C subClassOf E"
        );
    }
}

#[test]
fn a_large_set_of_same_individuals_takes_memory_by_its_size() {
    let members = (0..5_000).map(|n| format!(":m{n} :key 1 ; :value {n} ; owl:sameAs :n{n} ."));
    let mut bench = Bench::new(
        &(":key a owl:InverseFunctionalProperty . :value rdfs:domain :C .".to_owned()
            + &String::from_iter(members)),
    );
    bench.reasoner = Reasoner::new(Vec::new(), 5 << 20);

    let entailed = bench.entail(Owl, Scope::All);
    let count = |pattern| entailed.all(pattern_of(&entailed, pattern).unwrap()).len();
    assert_eq!(
        ["n7 sameAs ?", "n7 value ?", "? type C"].map(count),
        [10_000, 5_000, 10_000]
    );
}

#[test]
fn a_closure_past_the_limit_is_refused() {
    let links = (0..500).map(|n| format!(":n{n} :p :n{} .", n + 1));
    let bench =
        Bench::new(&(":p a owl:TransitiveProperty .".to_owned() + &String::from_iter(links)));

    let entailed = Reasoner::new(Vec::new(), 1 << 20).entail(
        &bench.store.snapshot(),
        Owl,
        Scope::All,
        &|| true,
    );
    assert!(matches!(entailed, Err(ReasonError::Memory(_))));
}

#[test]
fn a_container_has_its_members_whatever_gaps_their_numbers_have() {
    let bench = Bench::new(
        "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
        :bag rdf:_2 :a ; rdf:_5 :b ; rdf:_20000 :c ; rdf:_0 :x ; rdf:_03 :y ; rdf:_z :z .",
    );

    for entailment in [Rdfs, Owl] {
        assert_eq!(
            bench.ask(entailment, Scope::All, "bag member ?"),
            "bag member a, bag member b, bag member c"
        );
    }
}
