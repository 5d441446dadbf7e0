//! The exceptions of a failed conversion.

use super::conversion::Route;
use super::object_of;
use super::transcoder::Fault;
use crate::algorithms::dump::dump_to_string;
use tu2rs_object::{Class, Encoding, Error, RString, Result, Value, classes, ok};

pub(super) fn define() {
    let define = |name| classes::encoding().define_class(name, classes::encoding_error());
    define("ConverterNotFoundError");
    with_encodings(define("UndefinedConversionError")).def0("error_char", |this| Ok(this.ivar("error_char")));
    with_encodings(define("InvalidByteSequenceError"))
        .def0("error_bytes", |this| Ok(this.ivar("error_bytes")))
        .def0("readagain_bytes", |this| Ok(this.ivar("readagain_bytes")))
        .def0("incomplete_input?", |this| Ok(this.ivar("incomplete_input")));
}

fn with_encodings(class: Class) -> Class {
    fn name(encoding: Value) -> Result {
        ok(encoding.data::<Encoding>().map(|encoding| RString::ascii(encoding.name())))
    }
    class
        .def0("source_encoding", |this| Ok(this.ivar("source_encoding")))
        .def0("destination_encoding", |this| Ok(this.ivar("destination_encoding")))
        .def0("source_encoding_name", |this| name(this.ivar("source_encoding")))
        .def0("destination_encoding_name", |this| name(this.ivar("destination_encoding")))
}

/// The step of the route at which a fault arose.
pub(super) fn failed_step(route: Route, fault: &Fault) -> Route {
    match (fault, &route.stops()[..]) {
        (Fault::Undefined(_), &[.., from, to, last]) if last.name() == "IBM037" => Route { from, to },
        (Fault::Undefined(_), &[.., from, to]) | (_, &[from, to, ..]) => Route { from, to },
        _ => route,
    }
}

/// The bytes at fault, and those after them that were read to find out.
pub(super) fn bytes_of(fault: &Fault) -> (Vec<u8>, Vec<u8>) {
    match fault {
        Fault::Invalid { bytes, read_again } => (bytes.clone(), read_again.clone()),
        Fault::Incomplete(bytes) | Fault::Unmapped(bytes) => (bytes.clone(), Vec::new()),
        Fault::Undefined(character) => (character.to_string().into_bytes(), Vec::new()),
    }
}

/// Ruby's converters spell some names in capitals, and its messages show that.
fn converter_name(encoding: Encoding) -> String {
    match encoding.name() {
        name if name != "Windows-31J" && (name.starts_with("Windows-") || name.starts_with("mac")) => {
            name.to_uppercase()
        }
        name => name.to_owned(),
    }
}

fn undefined(route: Route, step: Route, shown: String, bytes: Vec<u8>) -> Error {
    let (from, to) = (converter_name(step.from), converter_name(step.to));
    let message = if from == route.from.name() && to == route.to.name() {
        format!("{shown} from {from} to {to}")
    } else {
        let later: Vec<String> = route.stops().into_iter().skip(1).map(converter_name).collect();
        format!("{shown} to {to} in conversion from {} to {}", route.from.name(), later.join(" to "))
    };
    Error::of("Encoding::UndefinedConversionError", message).with("error_char", RString::from_bytes(bytes, step.from))
}

pub(super) fn error(route: Route, fault: &Fault) -> Error {
    let (step, (bytes, read_again)) = (failed_step(route, fault), bytes_of(fault));
    let (shown, source) = (dump_to_string(&bytes), converter_name(step.from));
    let error = match fault {
        Fault::Undefined(character) => undefined(route, step, format!("U+{:04X}", u32::from(*character)), bytes),
        Fault::Unmapped(_) => undefined(route, step, shown, bytes),
        _ => {
            let is_incomplete = matches!(fault, Fault::Incomplete(_));
            let message = match &read_again[..] {
                _ if is_incomplete => format!("incomplete {shown} on {source}"),
                [] => format!("{shown} on {source}"),
                next => format!("{shown} followed by {} on {source}", dump_to_string(next)),
            };
            Error::of("Encoding::InvalidByteSequenceError", message)
                .with("error_bytes", RString::binary(bytes))
                .with("readagain_bytes", (!read_again.is_empty()).then(|| RString::binary(read_again)))
                .with("incomplete_input", is_incomplete)
        }
    };
    error.with("source_encoding", object_of(step.from)).with("destination_encoding", object_of(step.to))
}
