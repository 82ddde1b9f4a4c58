//! Published datasets, read with no help but their names.

use crate::outcome::{Outcome, beside, canonical, try_read};
use lodeway_formats::Reader;
use oxrdf::{BlankNode, NamedOrBlankNode, Quad, Term, Triple};
use std::collections::HashSet;
use std::{fs, path::Path, path::PathBuf};

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

fn read_file(path: &Path) -> Outcome {
    let name = path.file_name().unwrap().to_str().unwrap();
    let reader = Reader::new(name).base_iri(&format!("http://lodeway.invalid/{name}"));
    try_read(&reader, fs::read(path).unwrap()).unwrap()
}

fn read(path: &str) -> Outcome {
    read_file(&beside("data").join(path))
}

/// The distinct triples in the RDF merge of the files, and the statements skipped.
fn count(path: &str) -> (usize, u64) {
    let (mut triples, mut skipped) = (HashSet::new(), 0);
    for (index, file) in files(&beside("data").join(path)).iter().enumerate() {
        let outcome = read_file(file);
        outcome
            .warnings
            .iter()
            .take(5)
            .for_each(|warning| println!("{warning}"));
        skipped += outcome.report.skipped;
        let keep_apart = |node: &mut BlankNode| {
            *node = BlankNode::new_unchecked(format!("f{index}-{}", node.as_str()));
        };
        for mut triple in outcome.quads.into_iter().map(Triple::from) {
            if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
                keep_apart(node);
            }
            if let Term::BlankNode(node) = &mut triple.object {
                keep_apart(node);
            }
            triples.insert(triple);
        }
    }
    (triples.len(), skipped)
}

macro_rules! counts {
    ($($test:ident: $path:literal => $expected:expr,)*) => {$(
        #[test]
        #[ignore = "needs ../shared"]
        fn $test() {
            assert_eq!(count($path), $expected);
        }
    )*};
}

counts! {
    stw_is_read_whole: "stw" => (109_659, 0),
    nomisma_loses_only_its_invalid_iris: "nomisma" => (179_023 - 2, 2),
    wikidata_is_read_whole: "wikidata" => (180_726, 0),
    the_dbpedia_links_are_read_whole: "dbpedia-links" => (151_757, 0),
    yso_is_read_whole: "yso" => (14_247, 0),
    the_wine_ontology_is_read_whole: "wine" => (2_709, 0),
    lubm_is_read_whole: "lubm/university" => (100_573, 0),
    schema_org_is_read_whole_as_turtle: "schemaorg/schemaorg-current-https.ttl" => (17_949, 0),
    schema_org_is_read_whole_as_json_ld: "schemaorg/schemaorg-current-https.jsonld" => (17_949, 0),
    schema_org_is_read_whole_as_rdfa: "schemaorg/schema.rdfa" => (8_741, 0),
}

#[test]
#[ignore = "needs ../shared"]
fn vocabularies_are_read_without_skips_and_agree_across_syntaxes() {
    assert_eq!(count("vocabularies").1, 0);
    let graph = |name: &str| canonical(&read(&format!("vocabularies/{name}")).quads);
    assert!(graph("dcat3.ttl") == graph("dcat3.rdf"));
    assert!(graph("dcat3.ttl") == graph("dcat3.jsonld"));
}

#[test]
#[ignore = "needs ../shared"]
fn rewriting_sound_rdf_xml_changes_nothing() {
    for name in ["food.rdf", "wine.rdf"] {
        let text = fs::read_to_string(beside("data/wine").join(name)).unwrap();
        let text = text.replace("\r\n", "\n");
        let parser = oxrdfxml::RdfXmlParser::new();
        let parser = parser
            .with_base_iri(format!("http://lodeway.invalid/{name}"))
            .unwrap();
        let in_default_graph = |triple: Triple| triple.in_graph(oxrdf::GraphName::DefaultGraph);
        let plain: Vec<Quad> = parser
            .for_slice(&text)
            .map(|it| in_default_graph(it.unwrap()))
            .collect();
        let without_blank_nodes = |quads: &[Quad]| {
            let lines = quads
                .iter()
                .map(Quad::to_string)
                .filter(|line| !line.contains("_:"));
            (quads.len(), lines.collect::<HashSet<_>>())
        };
        let ours = read(&format!("wine/{name}")).quads;
        assert!(
            without_blank_nodes(&ours) == without_blank_nodes(&plain),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn dirty_files_give_all_that_can_be_read() {
    // Three graph names are relative.
    let capitals = read("dirty/3-capitals.nq");
    assert_eq!(
        capitals.assert_faults(&[32, 61, 99], &[]).report.statements,
        96
    );
    // One prefixed name holds a dash that is not ASCII.
    let films = read("dirty/dbpedia_malformed.ttl");
    assert_eq!(films.assert_faults(&[], &[293]).report.statements, 500);
    // One semicolon is missing.
    let elements = read("dirty/dublin-core-elements.ttl");
    assert_eq!(elements.assert_faults(&[], &[26]).report.statements, 122);
    // Files were joined with no line end between them.
    let Outcome {
        report, warnings, ..
    } = read("dirty/films.nt.gz");
    assert_eq!(
        (report.statements, report.skipped, warnings.len()),
        (19_318, 0, 207)
    );
}
