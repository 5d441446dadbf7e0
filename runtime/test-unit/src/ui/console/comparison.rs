//! A failure's expected and actual values, and their diff.

use crate::assertions::difference::{differing_encodings, texts, units};
use crate::profile::{profile, wording};
use crate::ruby::{bytes, string, text};
use crate::text::diff::{self, Line, Units};
use tu2rs_object::{Class, Encoding, NIL, Result, Value};

pub fn define(class: Class) {
    class.def1(wording().comparison_method, output);
}

fn output(this: Value, failure: Value) -> Result {
    let values = [failure.send("expected", ())?, failure.send("actual", ())?];
    let encodings = differing_encodings(values[0], values[1])?;
    let note = failure.send("user_message", ())?;
    if note.is_truthy() {
        this.send("output", note)?;
    }
    let sides = [("inspected_expected", "pass", " expected but was"), ("inspected_actual", "failure", "")];
    for (side, (reader, color, ending)) in sides.into_iter().enumerate() {
        let color = this.send("color", color)?;
        let enclose = |open: &str, text: Value, close: &str| {
            this.send("output_single", open)?;
            this.send("output_single", (text, color))?;
            this.send("output_single", close)
        };
        enclose("<", failure.send(reader, ())?, ">")?;
        encodings.map_or(Ok(NIL), |names| enclose("(", names[side], ")"))?;
        this.send("output", ending)?;
    }
    let Some(texts) = texts(values[0], values[1])? else { return Ok(NIL) };
    let lines = |side: usize| {
        let is_binary = values[side].as_string().is_some_and(|string| string.encoding() == Encoding::BINARY);
        let mut lines =
            diff::split(&texts[side], if is_binary && profile().diffs_by_width { Units::Bytes } else { units() });
        if let Some(names) = encodings {
            lines.extend([Line::default(), Line::new(&bytes(text!["Encoding: ", names[side]]?)?, Units::Bytes)]);
        }
        Ok(lines)
    };
    let diff = diff::aligned(&lines(0)?, &lines(1)?, profile().diffs_by_width);
    if !diff.is_empty() {
        this.send("output", "")?;
        this.send("output", "diff:")?;
    }
    for line in diff {
        for span in line {
            let color = span.color.map_or(Ok(NIL), |name| this.send("color", name))?;
            this.send("output_single", (string(span.text), color))?;
        }
        this.send("output", "")?;
    }
    Ok(NIL)
}
