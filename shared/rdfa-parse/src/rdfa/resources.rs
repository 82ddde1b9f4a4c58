//! Finds the resources that an element is about (steps 5 and 6).

use super::attributes::Attributes;
use super::names::Names;
use super::output::Value;
use crate::error::Fault;
use crate::markup::Element;

pub(super) struct Resources {
    /// The new subject.
    pub(super) subject: Value,
    /// The current object resource.
    pub(super) object: Option<Value>,
    /// The typed resource.
    pub(super) typed: Option<Value>,
    /// What `resource`, `href` or `src` names.
    pub(super) target: Option<Value>,
}

impl Resources {
    /// `None` if the element is skipped. Only the root has no `parent_object`.
    pub(super) fn of<'a>(
        element: &Element,
        attributes: &Attributes<'a>,
        parent_object: Option<&Value>,
        names: &mut Names<'a>,
    ) -> Result<Option<Self>, Fault> {
        let about = match attributes.about {
            Some(about) => names.resource(about)?,
            None => None,
        };
        let target = target(attributes, names)?;
        let has_types = attributes.types.is_some();
        let is_root = parent_object.is_none();
        let inherited = match parent_object {
            Some(object) => object.clone(),
            None => names.iri("")?,
        };
        let may_chain = attributes.property.is_some()
            && attributes.content.is_none()
            && attributes.datatype.is_none();

        if attributes.has_links() || may_chain {
            let is_subject_typed = about.is_some() || is_root;
            let subject = about.unwrap_or(inherited);
            let typed = has_types.then(|| match &target {
                _ if is_subject_typed => subject.clone(),
                Some(target) => target.clone(),
                None => names.blank_node(),
            });
            let object = match typed.clone().filter(|_| !is_subject_typed) {
                None if attributes.has_links() => target.clone(),
                object => object,
            };
            return Ok(Some(Self {
                subject,
                object,
                typed,
                target,
            }));
        }

        let subject = match about.or_else(|| target.clone()) {
            Some(subject) => subject,
            None if is_root || matches!(element.name(), "head" | "body") => inherited,
            None if has_types => names.blank_node(),
            None if attributes.property.is_some() => inherited,
            None => return Ok(None),
        };
        Ok(Some(Self {
            typed: has_types.then(|| subject.clone()),
            subject,
            object: None,
            target,
        }))
    }
}

fn target<'a>(attributes: &Attributes<'a>, names: &mut Names<'a>) -> Result<Option<Value>, Fault> {
    if let Some(resource) = attributes.resource
        && let Some(resource) = names.resource(resource)?
    {
        return Ok(Some(resource));
    }
    let reference = attributes.href.or(attributes.src);
    reference.map(|reference| names.iri(reference)).transpose()
}
