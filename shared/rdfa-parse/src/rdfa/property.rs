//! The value of `property` (step 11, with the additions of HTML+RDFa).

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef};

use super::attributes::Attributes;
use super::output::Value;
use super::resources::Resources;
use super::sequence::Processor;
use super::temporal;
use crate::error::Fault;
use crate::markup::Element;

impl<'a> Processor<'a> {
    pub(super) fn property_value(
        &mut self,
        element: &Element,
        attributes: &Attributes<'a>,
        resources: &Resources,
    ) -> Result<Value, Fault> {
        let text = (attributes.content.or(attributes.datetime))
            .unwrap_or_else(|| self.document.text_in(element));
        if let Some(datatype) = attributes.datatype {
            return match self.names.name(datatype.trim_ascii())? {
                Some(datatype) if datatype.is(rdf::XML_LITERAL) && attributes.content.is_none() => {
                    self.xml_literal(element)
                }
                Some(datatype) if datatype.is(rdf::HTML) && attributes.content.is_none() => {
                    self.typed(&self.document.inner_html(element), rdf::HTML)
                }
                Some(Value::Iri(iri)) if *iri != *rdf::LANG_STRING.as_str() => {
                    self.typed(text, NamedNodeRef::new_unchecked(&iri))
                }
                Some(invalid @ Value::Invalid { .. }) => Ok(invalid),
                _ => self.plain(text),
            };
        }
        if attributes.content.is_some() {
            return self.plain(text);
        }
        if attributes.datetime.is_some() || (self.host.is_html5() && element.name() == "time") {
            return match temporal::datatype(text) {
                Some(datatype) => self.typed(text, datatype),
                None => self.plain(text),
            };
        }
        let target = resources
            .target
            .as_ref()
            .filter(|_| !attributes.has_links());
        let typed = resources
            .typed
            .as_ref()
            .filter(|_| attributes.about.is_none());
        match target.or(typed) {
            Some(resource) => Ok(resource.clone()),
            None => self.plain(text),
        }
    }

    fn plain(&self, text: &str) -> Result<Value, Fault> {
        let language = self.names.scope.language;
        self.budget
            .spend(text.len() + language.map_or(0, str::len))?;
        Ok(Value::from(match language {
            Some(tag) => {
                Literal::new_language_tagged_literal_unchecked(text, tag.to_ascii_lowercase())
            }
            None => Literal::new_simple_literal(text),
        }))
    }

    fn typed(&self, text: &str, datatype: NamedNodeRef<'_>) -> Result<Value, Fault> {
        self.budget.spend(text.len())?;
        Ok(Literal::new_typed_literal(text, datatype).into())
    }

    fn xml_literal(&self, element: &Element) -> Result<Value, Fault> {
        let declarations = self.names.bindings.declarations();
        let sizes = declarations
            .iter()
            .map(|(name, _)| size_of::<String>() + name.len());
        self.budget.spend(sizes.sum())?;
        let afford = |bytes| self.budget.spend(bytes);
        let xml = self.document.inner_xml(element, &declarations, afford)?;
        Ok(Literal::new_typed_literal(xml, rdf::XML_LITERAL).into())
    }
}
