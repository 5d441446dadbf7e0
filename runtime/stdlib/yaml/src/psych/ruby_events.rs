//! Events as the calls that a `Psych::Handler` receives, and back.

use super::text_of;
use crate::{Collection, DocumentStart, Event, Scalar, Style};
use tu2rs_object::language::array;
use tu2rs_object::{RArray, Result, Value, runtime_error};

/// Each event's method and its number of arguments.
pub(super) const METHODS: [(&str, u8); 10] = [
    ("alias", 1),
    ("end_document", 1),
    ("end_mapping", 0),
    ("end_sequence", 0),
    ("end_stream", 0),
    ("scalar", 6),
    ("start_document", 3),
    ("start_mapping", 4),
    ("start_sequence", 4),
    ("start_stream", 1),
];

const UTF8: i64 = 1;
const BLOCK: i64 = 1;
const FLOW: i64 = 2;

pub(super) fn to_call(event: Event) -> (&'static str, Vec<Value>) {
    let collection = |it: Collection| {
        vec![it.anchor.into(), it.tag.into(), it.implicit.into(), if it.flow { FLOW } else { BLOCK }.into()]
    };
    match event {
        Event::StreamStart => ("start_stream", vec![UTF8.into()]),
        Event::StreamEnd => ("end_stream", vec![]),
        Event::DocumentStart(it) => {
            let tags: RArray = it.tags.into_iter().map(array).collect();
            ("start_document", vec![it.version.map_or_else(|| array(()), array), tags.into(), it.implicit.into()])
        }
        Event::DocumentEnd { implicit } => ("end_document", vec![implicit.into()]),
        Event::Alias(anchor) => ("alias", vec![anchor.into()]),
        Event::Scalar(Scalar { value, anchor, tag, plain, quoted, style }) => (
            "scalar",
            vec![value.into(), anchor.into(), tag.into(), plain.into(), quoted.into(), (style as i64).into()],
        ),
        Event::SequenceStart(start) => ("start_sequence", collection(start)),
        Event::SequenceEnd => ("end_sequence", vec![]),
        Event::MappingStart(start) => ("start_mapping", collection(start)),
        Event::MappingEnd => ("end_mapping", vec![]),
    }
}

pub(super) fn version(parts: Value) -> Result<Option<(i64, i64)>> {
    let parts = parts.to_ary()?;
    Ok(if parts.is_empty() { None } else { Some((parts.at(0).to_i64()?, parts.at(1).to_i64()?)) })
}

/// `name` and the number of arguments are a row of `METHODS`.
pub(super) fn from_call(name: &str, args: &[Value]) -> Result<Event> {
    let optional = |index: usize| args[index].non_nil().map(text_of).transpose();
    let collection = || {
        Ok(Collection {
            anchor: optional(0)?,
            tag: optional(1)?,
            implicit: args[2].is_truthy(),
            flow: args[3].to_i64()? == FLOW,
        })
    };
    Ok(match name {
        "start_stream" => args[0].to_i64().map(|_| Event::StreamStart)?,
        "start_document" => {
            let directive = |pair: Value| match pair.to_ary()?.to_vec()[..] {
                [handle, prefix, ..] => Ok((text_of(handle)?, text_of(prefix)?)),
                _ => Err(runtime_error("tag tuple must be of length 2")),
            };
            let tags = args[1]
                .non_nil()
                .map(Value::to_ary)
                .transpose()?
                .into_iter()
                .flat_map(RArray::iter)
                .map(directive)
                .collect::<Result<_>>()?;
            Event::DocumentStart(DocumentStart { version: version(args[0])?, tags, implicit: args[2].is_truthy() })
        }
        "end_document" => Event::DocumentEnd { implicit: args[0].is_truthy() },
        "alias" => Event::Alias(text_of(args[0])?),
        "scalar" => Event::Scalar(Scalar {
            value: text_of(args[0])?,
            anchor: optional(1)?,
            tag: optional(2)?,
            plain: args[3].is_truthy(),
            quoted: args[4].is_truthy(),
            style: Style::numbered(args[5].to_i64()?),
        }),
        "start_sequence" => Event::SequenceStart(collection()?),
        "end_sequence" => Event::SequenceEnd,
        "start_mapping" => Event::MappingStart(collection()?),
        "end_mapping" => Event::MappingEnd,
        _ => Event::StreamEnd,
    })
}
