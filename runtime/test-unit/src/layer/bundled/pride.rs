//! `minitest/pride`, which colours the marks of progress.

use super::runner;
use crate::ruby::{environment, increase, text};
use std::f64::consts::PI;
use tu2rs_object::{Result, Value, classes, forward, ok};

pub fn define() -> Result<()> {
    let plain = classes::object()
        .define_class("PrideIO", classes::object())
        .attr_reader("io")
        .def1("initialize", |this, stream| this.set_ivar("@index", 0).and_then(|_| this.set_ivar("@io", stream)))
        .def1("pride", |this, piece| paint(this, piece, |index| (31 + index % 6).to_string()))
        .def1("print", print)
        .defn("puts", .., puts)
        .defn("method_missing", 1.., |this, args| this.ivar("@io").send(args[0].to_name()?, forward(&args[1..])));
    let rainbow = classes::object()
        .define_class("PrideLOL", plain)
        .def1("pride", |this, piece| paint(this, piece, |index| format!("38;5;{}", rainbow_colour(index))));
    let has_many_colours = environment("TERM").is_some_and(|it| it.starts_with("xterm") || it.ends_with("-256color"));
    let unit = runner::class().value();
    let output = if has_many_colours { rainbow } else { plain }.value().send("new", unit.send("output", ())?)?;
    unit.send("output=", output).map(drop)
}

/// A place in the terminal's cube of colours. Red, green and blue are waves a third of a turn apart.
fn rainbow_colour(index: i64) -> i64 {
    let level = |wave: f64| (3.0 * ((index % 42) as f64 / 6.0 + wave * 2.0 * PI / 3.0).sin() + 3.0) as i64;
    16 + 36 * level(0.0) + 6 * level(1.0) + level(2.0)
}

fn paint(this: Value, piece: Value, colour: fn(i64) -> String) -> Result {
    let index = increase(this, "@index", 1)?.to_i64()? - 1;
    let is_star = this.class_name() == "PrideIO" && piece.is_equal(".".into())?;
    text!["\x1b[", colour(index), "m", if is_star { "*".into() } else { piece }, "\x1b[0m"]
}

fn print(this: Value, mark: Value) -> Result {
    let shown = match mark.as_string().map(|mark| mark.text()).as_deref() {
        Some(".") => this.send("pride", mark)?,
        Some("E" | "F") => text!["\x1b[41m\x1b[37m", mark, "\x1b[0m"]?,
        _ => mark,
    };
    this.ivar("@io").send("print", shown)
}

fn puts(this: Value, lines: &[Value]) -> Result {
    let mut cheer = |_: &[Value]| {
        this.set_ivar("@index", 0)?;
        let letters = "Fabulous tests".chars().map(|letter| Ok(this.send("pride", letter.to_string())?.to_s()?.text()));
        ok(letters.collect::<Result<String>>()?)
    };
    let lines = lines.iter().map(|line| line.to_s()?.value().iterate("sub", "Finished tests", &mut cheer));
    classes::kernel().value().send("puts", lines.collect::<Result<Vec<_>>>()?.as_slice())
}
