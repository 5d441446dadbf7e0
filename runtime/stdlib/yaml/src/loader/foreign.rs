//! What Syck makes of a tag that means nothing to it: an object that holds the tag and the content.

use super::{Loader, domain_key};
use crate::{Event, syck};
use tu2rs_object::{Result, Value, classes, constant_path};

const YAML_TYPES: &str = "binary bool default float int map merge null omap pairs plain seq set str timestamp";
const RUBY_TYPES: &str = "array exception hash object range regexp string struct sym symbol time";

impl<'a> Loader<'a> {
    /// `None` unless `event` starts a node with such a tag.
    pub(super) fn foreign_node(&mut self, event: &'a Event) -> Result<Option<Value>> {
        let Some(tag) = event.tag().filter(|tag| syck::is_in_use() && *tag != "!") else { return Ok(None) };
        if self.load_tags.get(tag)?.is_some() || self.domain_types.get(domain_key(tag))?.is_some() {
            return Ok(None);
        }
        let uri = syck::uri_of(tag);
        let Some((domain, kind)) = uri.strip_prefix("tag:").and_then(|rest| rest.split_once(':')) else {
            return Ok(None);
        };
        let is_among = |types: &str| types.split(' ').any(|known| kind.split([':', '#']).next() == Some(known));
        let (class, fields, content) = match (domain, kind.strip_prefix("object:")) {
            ("ruby.yaml.org,2002", Some(name)) if self.lacks_class(name)? => {
                ("YAML::Object", vec![("@class", name)], "@ivars")
            }
            ("ruby.yaml.org,2002", _) if is_among(RUBY_TYPES) => return Ok(None),
            ("yaml.org,2002", _) if is_among(YAML_TYPES) => return Ok(None),
            ("yaml.org,2002", _) if tag == uri => ("YAML::PrivateType", vec![("@type_id", kind)], "@value"),
            _ => ("YAML::DomainType", vec![("@domain", domain), ("@type_id", kind)], "@value"),
        };
        let object = constant_path(class)?.send("allocate", ())?;
        fields.into_iter().for_each(|(name, text)| object.put_ivar(name, text));
        let (anchor, value) = match event {
            Event::Scalar(scalar) => (&scalar.anchor, syck::string(&scalar.value)),
            Event::SequenceStart(start) => (&start.anchor, self.children()?.into()),
            Event::MappingStart(start) => (&start.anchor, self.fields()?.value()),
            _ => return Ok(None),
        };
        object.put_ivar(content, value);
        Ok(Some(self.register(anchor, object)))
    }

    fn lacks_class(&self, name: &str) -> Result<bool> {
        match self.resolver.class(name) {
            Err(error) if error.is_a(classes::argument_error()) => Ok(true),
            found => found.map(|_| false),
        }
    }
}
