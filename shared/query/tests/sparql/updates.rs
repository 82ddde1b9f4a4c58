use crate::Data;

const ALL: &str = "SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g ?o";

#[test]
fn operations_see_those_before_them_and_commit_as_one() {
    let data = Data::new(":g { :a :p 1 }");
    let update = "INSERT DATA { GRAPH :g { :a :p 2 } } ; MOVE :g TO :h ; DELETE WHERE { GRAPH :h { ?s ?p 1 } }";

    assert_eq!(data.update(update).unwrap().0, 2);
    assert_eq!(
        (data.rows(ALL), data.store.snapshot().graph_count()),
        ("<x:h> 2".to_owned(), 1)
    );
}

#[test]
fn an_update_that_fails_half_way_changes_nothing() {
    let data = Data::new(":g { :a :p 1 }");
    for failure in [
        "DROP GRAPH :none",
        "CREATE GRAPH :h",
        "LOAD <http://x.example/>",
    ] {
        assert!(
            data.update(&format!(
                "DROP GRAPH :g ; INSERT DATA {{ GRAPH :h {{ :a :p 2 }} }} ; {failure}"
            ))
            .is_err()
        );
    }
    assert_eq!(
        (data.rows(ALL), data.store.revision().0),
        ("<x:g> 1".to_owned(), 1)
    );
}

#[test]
fn under_the_union_a_delete_reaches_all_own_graphs_and_an_insert_the_default_one() {
    let data = Data::new(":g { :a :p 1, 2 } :h { :a :p 1 }");

    data.update("DELETE { ?s :p 1 } INSERT { ?s :p 3 } WHERE { ?s :p 1 }")
        .unwrap();
    assert_eq!(
        [
            data.rows(ALL),
            data.rows("SELECT ?o { :a :p ?o } ORDER BY ?o")
        ],
        ["<x:g> 2", "2, 3"]
    );
    data.update("CLEAR DEFAULT").unwrap();
    assert_eq!(data.rows("SELECT ?o { :a :p ?o }"), "2");
}

#[test]
fn concurrent_updates_lose_nothing() {
    let data = Data::new(":a :count 0 .");
    let add_one =
        "DELETE { :a :count ?n } INSERT { :a :count ?m } WHERE { :a :count ?n BIND(?n + 1 AS ?m) }";

    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..10).for_each(|_| _ = data.update(add_one).unwrap()));
        }
    });

    assert_eq!(data.rows("SELECT ?n { :a :count ?n }"), "80");
}

#[test]
fn a_transfer_needs_its_source_and_reads_the_stored_default_graph() {
    let data = Data::new(":a :p 0 . :g { :a :p 1 }");

    assert!(
        data.update("ADD :g TO :g ; PREFIX copy-y: <x:> COPY copy-y:typo TO :g")
            .is_err()
    );
    data.update("MOVE SILENT :typo TO :g ; MOVE DEFAULT TO :h")
        .unwrap();
    assert_eq!(data.rows(ALL), "<x:g> 1, <x:h> 0");
}

#[test]
fn a_declaration_after_a_semicolon_holds_from_there_on() {
    let data = Data::new("");
    data.update(
        "BASE <http://e.org/a/> PREFIX p: <p/> PREFIX silent-q.r: <q/>
         INSERT { GRAPH :g { :s :p p:1, ?o } } WHERE { BIND(IRI('2') AS ?o) } ; # base
         base <../b/> PREFIXp:<p/>
         INSERT { GRAPH :g { :s :p p:3, ?o ; :q silent-q.r:4 } } WHERE { BIND(IRI('5') AS ?o) } ;
         PREFIX h: <x:h> MOVE :g TO h: ; COPY SILENT :none TO h: ;
         INSERT DATA { GRAPH h: { :s :p <6> } } ;
         PREFIX unused: <x:>",
    )
    .unwrap();
    let objects = ["a/2", "a/p/1", "a/q/4", "b/5", "b/6", "b/p/3"];
    let rows = objects.map(|path| format!("<x:h> <http://e.org/{path}>"));
    assert_eq!(data.rows(ALL), rows.join(", "));
}

#[test]
fn a_mistake_around_a_later_prologue_is_named() {
    let long = format!("PREFIX long: <x:{}> ", "a".repeat(10_000));
    let prologues = (0..200).map(|n| format!("PREFIX p{n}: <x:> CLEAR ALL ;"));
    let many = long + &String::from_iter(prologues);
    for (update, words) in [
        (
            "CLEAR GRAPH p:g ; PREFIX p: <x:> CLEAR ALL",
            "the prefix `p:` is not declared",
        ),
        (
            "CLEAR ALL ;\nPREFIX p: <x:> CLEAR ALL ;\nBASE <x:> DROP GRAPH q:g",
            "line 3, column 22: the prefix `q:` is not declared",
        ),
        (
            "INSERT DATA { _:b :p 1 } ; PREFIX p: <x:> INSERT DATA { :s :p _:b }",
            "_:b cannot be shared",
        ),
        (many.as_str(), "inherits exceed the limit"),
    ] {
        let error = Data::new("").update(update).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
