//! The ids of the words of RDF, RDFS and OWL.

use lodeway_store::Snapshot;
use oxrdf::NamedNodeRef;

use crate::stated::{ANY, Id};

macro_rules! iri {
    (rdf $name:literal) => {
        concat!("http://www.w3.org/1999/02/22-rdf-syntax-ns#", $name)
    };
    (rdfs $name:literal) => {
        concat!("http://www.w3.org/2000/01/rdf-schema#", $name)
    };
    (owl $name:literal) => {
        concat!("http://www.w3.org/2002/07/owl#", $name)
    };
}

macro_rules! words {
    ($($field:ident = $prefix:ident $name:literal,)*) => {
        const IRIS: &[&str] = &[$(iri!($prefix $name)),*];

        /// A word that the store lacks has a spare id, since it may still be inferred.
        pub(crate) struct Words {
            $(pub(crate) $field: Id,)*
        }

        impl Words {
            pub(crate) fn of(snapshot: &Snapshot) -> Self {
                let id = |iri| id_of(snapshot, iri).expect("every word has a spare id");
                Self { $($field: id(iri!($prefix $name)),)* }
            }
        }
    };
}

words! {
    is_a = rdf "type",
    first = rdf "first",
    rest = rdf "rest",
    nil = rdf "nil",
    property = rdf "Property",
    sub_class_of = rdfs "subClassOf",
    sub_property_of = rdfs "subPropertyOf",
    domain = rdfs "domain",
    range = rdfs "range",
    member = rdfs "member",
    rdfs_class = rdfs "Class",
    datatype = rdfs "Datatype",
    literal = rdfs "Literal",
    resource = rdfs "Resource",
    owl_class = owl "Class",
    thing = owl "Thing",
    nothing = owl "Nothing",
    object_property = owl "ObjectProperty",
    datatype_property = owl "DatatypeProperty",
    annotation_property = owl "AnnotationProperty",
    symmetric_property = owl "SymmetricProperty",
    transitive_property = owl "TransitiveProperty",
    functional_property = owl "FunctionalProperty",
    inverse_functional_property = owl "InverseFunctionalProperty",
    asymmetric_property = owl "AsymmetricProperty",
    irreflexive_property = owl "IrreflexiveProperty",
    all_different = owl "AllDifferent",
    all_disjoint_classes = owl "AllDisjointClasses",
    all_disjoint_properties = owl "AllDisjointProperties",
    same_as = owl "sameAs",
    different_from = owl "differentFrom",
    equivalent_class = owl "equivalentClass",
    equivalent_property = owl "equivalentProperty",
    inverse_of = owl "inverseOf",
    intersection_of = owl "intersectionOf",
    union_of = owl "unionOf",
    one_of = owl "oneOf",
    complement_of = owl "complementOf",
    disjoint_with = owl "disjointWith",
    disjoint_union_of = owl "disjointUnionOf",
    property_disjoint_with = owl "propertyDisjointWith",
    property_chain_axiom = owl "propertyChainAxiom",
    has_key = owl "hasKey",
    on_property = owl "onProperty",
    on_class = owl "onClass",
    has_value = owl "hasValue",
    some_values_from = owl "someValuesFrom",
    all_values_from = owl "allValuesFrom",
    max_cardinality = owl "maxCardinality",
    max_qualified_cardinality = owl "maxQualifiedCardinality",
    cardinality = owl "cardinality",
    qualified_cardinality = owl "qualifiedCardinality",
    members = owl "members",
    distinct_members = owl "distinctMembers",
    source_individual = owl "sourceIndividual",
    assertion_property = owl "assertionProperty",
    target_individual = owl "targetIndividual",
    target_value = owl "targetValue",
}

/// The start of `rdf:_1`, `rdf:_2` and so on.
pub(crate) const NUMBERED: &str = iri!(rdf "_");

pub(crate) fn id_of(snapshot: &Snapshot, iri: &str) -> Option<Id> {
    let stored = snapshot.id(NamedNodeRef::new_unchecked(iri));
    stored
        .map(|id| id.number())
        .or_else(|| Some(ANY - 1 - IRIS.iter().position(|word| *word == iri)? as Id))
}

pub(crate) fn spare_word(id: Id) -> Option<NamedNodeRef<'static>> {
    let index = (ANY - 1).checked_sub(id)?;
    IRIS.get(index as usize)
        .map(|iri| NamedNodeRef::new_unchecked(iri))
}

/// What follows an IRI's last `#`, `/` or `:`, once a final `#` or `/` is taken off.
pub fn local_name(iri: &str) -> &str {
    iri.trim_end_matches(['/', '#'])
        .rsplit(['/', '#', ':'])
        .next()
        .unwrap_or(iri)
}
