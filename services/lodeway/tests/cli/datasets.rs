//! Published datasets go in and come out unchanged.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use oxrdf::{Term, Triple};

use crate::desk::{Desk, Run, beside};

fn run_on(desk: &Desk, line: &str, path: &str) -> Run {
    Run::of(desk.command(line).arg(beside("data").join(path)), "").succeeds()
}

/// The distinct triples, with each blank node replaced by a hash of its surroundings. Full
/// canonicalisation takes exponential time on Wikidata's many like-shaped nodes.
fn fingerprint(n_triples: &str, hasher: &RandomState) -> Vec<u64> {
    let parser = oxttl::NTriplesParser::new().lenient();
    let triples: HashSet<Triple> = parser.for_slice(n_triples).map(Result::unwrap).collect();
    let terms = |t: Triple| [t.subject.into(), t.predicate.into(), t.object];
    let (blank, ground): (Vec<[Term; 3]>, Vec<_>) = triples
        .into_iter()
        .map(terms)
        .partition(|row| row.iter().any(Term::is_blank_node));
    let hash = |row: &[Term; 3], colours: &HashMap<&Term, u64>| {
        hasher.hash_one(row.each_ref().map(|term| match term {
            Term::BlankNode(_) => colours.get(term).copied().unwrap_or(0),
            _ => hasher.hash_one(term),
        }))
    };
    let mut colours = HashMap::new();
    for _ in 0..8 {
        let mut next: HashMap<&Term, u64> = HashMap::new();
        for row in &blank {
            for place in [0, 2] {
                *next.entry(&row[place]).or_default() ^=
                    hasher.hash_one((place, hash(row, &colours)));
            }
        }
        colours = next;
    }
    let mut hashes: Vec<u64> = blank
        .iter()
        .chain(&ground)
        .map(|row| hash(row, &colours))
        .collect();
    hashes.sort_unstable();
    hashes
}

/// Gives the distinct triples stored, and the statements skipped.
fn round_trip(path: &str) -> (usize, u64) {
    let (desk, hasher) = (Desk::new(), RandomState::new());
    let summary = run_on(&desk, "load --json", path).json();
    let dumped = fingerprint(&desk.run("dump --to nt").succeeds().out, &hasher);
    assert!(dumped == fingerprint(&run_on(&desk, "convert --to nt", path).out, &hasher));
    assert_eq!(
        run_on(&desk, "load --json", path).json()["revision"],
        summary["revision"]
    );
    (dumped.len(), summary["skipped"].as_u64().unwrap())
}

macro_rules! round_trips {
    ($($test:ident: $path:literal => $expected:expr,)*) => {$(
        #[test]
        #[ignore = "needs ../shared"]
        fn $test() {
            assert_eq!(round_trip($path), $expected);
        }
    )*};
}

round_trips! {
    stw_comes_back_whole: "stw" => (109_659, 0),
    nomisma_loses_only_its_invalid_iris: "nomisma" => (179_023 - 2, 2),
    wikidata_comes_back_whole: "wikidata" => (180_726, 0),
    the_dbpedia_links_come_back_whole: "dbpedia-links" => (151_757, 0),
    yso_comes_back_whole: "yso" => (14_247, 0),
    wine_comes_back_whole: "wine" => (2_709, 0),
    lubm_comes_back_whole: "lubm/university" => (100_573, 0),
    schema_org_comes_back_whole: "schemaorg/schemaorg-current-https.jsonld" => (17_949, 0),
}

#[test]
#[ignore = "needs ../shared"]
fn mixed_and_dirty_folders_load_all_that_can_be_read() {
    assert_eq!(round_trip("vocabularies").1, 0);
    assert_eq!(round_trip("schemaorg").1, 0);
    assert_eq!(round_trip("dirty").1, 3);
    run_on(&Desk::new(), "load", "dirty")
        .warns("3-capitals.nq:32: ")
        .warns("3-capitals.nq: 3 statements skipped, 96 read");
}
