//! A profile for a class that has none.

use std::collections::BTreeMap;

use lodeway_grading::Quantity;
use lodeway_query::Query;
use lodeway_reason::{Entailment, local_name};
use oxrdf::NamedNode;

use super::Profile;
use super::profile::Attribute;
use crate::instances::expand;
use crate::schema::Sort;
use crate::statement::text;
use crate::{ExploreError, Inquiry};

const SAMPLED_INSTANCES: usize = 200;
const MOST_ATTRIBUTES: usize = 8;

impl Inquiry<'_> {
    /// Has an attribute for each of the commonest properties whose values, on a sample of a class's
    /// instances, are all numbers or dates.
    pub fn profile_for(&self, class: &str) -> Result<Profile, ExploreError> {
        let iri = NamedNode::new(expand(class, &BTreeMap::new(), self.prefixes))
            .map_err(|cause| ExploreError::Invalid(format!("`class` is no IRI: {cause}")))?;
        let sample = format!(
            "SELECT ?property ?value {{ {{ SELECT ?item {{ ?item a {iri} }} LIMIT {SAMPLED_INSTANCES} }} ?item ?property ?value }}"
        );
        // Each property with how many values it has, unless one of them is no quantity.
        let mut counts = BTreeMap::<String, Option<usize>>::new();
        Query::parse(&sample, None)?.for_each(
            self.snapshot,
            &self.options_for(Entailment::Subclasses),
            |row| {
                if let (Some(property), Some(value)) = (row.term(0), row.term(1)) {
                    let count = counts.entry(text(&property)).or_insert(Some(0));
                    *count = count
                        .filter(|_| Quantity::read(&text(&value)).is_some())
                        .map(|count| count + 1);
                }
                Ok(())
            },
        )?;
        let mut properties =
            Vec::from_iter(counts.into_iter().filter(|(_, count)| count.is_some()));
        if properties.is_empty() {
            self.check(Sort::Class, iri.as_str(), class)?;
            return Err(ExploreError::Invalid(format!(
                "the instances of {class} have no numbers or dates to be ranked by"
            )));
        }
        properties.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let (mut profile, mut labels) = (
            Profile {
                class: iri.to_string(),
                ..Profile::default()
            },
            self.labels(),
        );
        for (property, _) in properties.into_iter().take(MOST_ATTRIBUTES) {
            // The names are in a page's address, so they must not depend on its reader's language.
            let short = local_name(&property);
            let is_free = !short.is_empty()
                && profile
                    .attributes
                    .iter()
                    .all(|attribute| attribute.name != short);
            let name = if is_free { short } else { &property }.to_owned();
            profile.attributes.push(Attribute {
                name,
                label: labels.of(&property),
                path: Some(format!("<{property}>")),
                ..Attribute::default()
            });
        }
        Ok(profile)
    }
}
