//! `Color`, `MixColor` and `ColorScheme`.

use crate::profile::profile;
use crate::ruby::{argument, environment, join, list, option, text, unit};
use crate::text::color::{self, Palette, Style};
use tu2rs_object::{Class, Error, NIL, RArray, RHash, Result, Value, block, classes, ok};

fn class(name: &'static str) -> Class {
    unit().define_class(name, classes::object())
}

const EFFECTS: [&str; 5] = ["@background", "@intensity", "@bold", "@italic", "@underline"];

pub fn define() {
    let color = class("Color");
    color.define_class("ParseError", color.define_class("Error", classes::standard_error()));
    color
        .attr_reader("name")
        .defn("initialize", 1..=2, initialize)
        .def0("foreground?", |this| this.ivar("@background").negated())
        .def0("background?", |this| Ok(this.ivar("@background")))
        .def0("intensity?", |this| Ok(this.ivar("@intensity")))
        .def0("bold?", |this| Ok(this.ivar("@bold")))
        .def0("italic?", |this| Ok(this.ivar("@italic")))
        .def0("underline?", |this| Ok(this.ivar("@underline")))
        .def0("sequence", sequence)
        .def1("==", |this, other| ok(same(this, other, "@name")? && style(this) == style(other)));
    color
        .metaclass()
        .def1("parse_256_color", |_, name| ok(color::cube_index(&name.to_s()?.text()).ok_or_else(|| unknown(name))?));
    let mix = class("MixColor")
        .attr_reader("colors")
        .def1("initialize", |this, colors| this.set_ivar("@colors", colors))
        .def1("==", |this, other| ok(same(this, other, "@colors")?))
        .def0("sequence", |this| {
            list(this, "@colors")?
                .iter()
                .try_fold(RArray::empty().value(), |all, color| all.plus(color.send("sequence", ())?))
        });
    for class in [color, mix] {
        class
            .def0("escape_sequence", |this| text!["\x1b[", join(this.send("sequence", ())?, ";")?, "m"])
            .def1("+", |this, other| Ok(mixed(vec![this, other])));
    }
    define_scheme();
}

fn same(this: Value, other: Value, ivar: &'static str) -> Result<bool> {
    Ok(other.is_a(this.class()) && this.ivar(ivar).is_equal(other.ivar(ivar))?)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    this.set_ivar("@name", args[0])?;
    for ivar in EFFECTS {
        this.set_ivar(ivar, option(argument(args, 1), &ivar[1..])?)?;
    }
    let foreground = option(argument(args, 1), "foreground")?.non_nil();
    foreground.map_or(Ok(NIL), |foreground| this.set_ivar("@background", foreground.is_falsy()))
}

fn style(color: Value) -> Style {
    let [background, intensity, bold, italic, underline] = EFFECTS.map(|ivar| color.ivar(ivar).is_truthy());
    Style { background, intensity, bold, italic, underline }
}

fn unknown(name: Value) -> Error {
    Error::of("Test::Unit::Color::ParseError", format!("must be 'RGB' format and R, G and B are in 0-5: {name:?}"))
}

fn sequence(this: Value) -> Result {
    let name = this.ivar("@name");
    let codes = color::codes(&name.to_s()?.text(), style(this)).ok_or_else(|| unknown(name))?;
    ok(codes.iter().map(u32::to_string).collect::<RArray>())
}

pub fn new_color(name: &str, style: Style) -> Value {
    let color = Value::new_object(class("Color"));
    color.put_ivar("@name", name);
    color.put_ivar("@background", style.background.then_some(true));
    color.put_ivar("@bold", style.bold.then_some(true));
    color
}

fn mixed(colors: Vec<Value>) -> Value {
    let mix = Value::new_object(class("MixColor"));
    mix.put_ivar("@colors", colors);
    mix
}

pub fn scheme_class() -> Value {
    class("ColorScheme").value()
}

fn define_scheme() {
    let scheme = class("ColorScheme")
        .include(classes::enumerable())
        .def1("initialize", |this, colors| {
            this.set_ivar("@scheme", RHash::new())?;
            colors.to_hash()?.to_vec().into_iter().try_fold(NIL, |_, color| this.send("[]=", color))
        })
        .def1("[]", |this, name| this.ivar("@scheme").get(name.to_s()?))
        .def2("[]=", |this, name, color| this.ivar("@scheme").set(name.to_s()?, to_color(color)?))
        .def0("each", |this| this.ivar("@scheme").send_with("each", (), block()))
        .def0("to_hash", |this| this.ivar("@scheme").send("dup", ()));
    scheme.value().put_ivar("schemes", RHash::new());
    scheme
        .metaclass()
        .def0("available_colors", |_| ok(color::available(environment)))
        .def0("default_for_8_colors", |_| built_in("basic", Palette::Basic))
        .def0("default_for_256_colors", |_| built_in("cube", Palette::Cube))
        .def0("default", |this| match this.send("available_colors", ())?.to_i64()? {
            _ if !profile().has_marker_colors => built_in("early", Palette::WithoutMarkers),
            256.. => this.send("default_for_256_colors", ()),
            _ => this.send("default_for_8_colors", ()),
        })
        .def0("all", |this| {
            let all = scheme_class().ivar("schemes").send("dup", ())?;
            all.set("default", this.send("default", ())?).and(Ok(all))
        })
        .def1("[]", |_, name| scheme_class().ivar("schemes").get(name.to_s()?))
        .def2("[]=", |this, name, scheme| {
            let scheme = if scheme.is_a(class("ColorScheme")) { scheme } else { this.send("new", scheme)? };
            scheme_class().ivar("schemes").set(name.to_s()?, scheme)
        });
}

/// A colour, or a Hash that describes one.
fn to_color(color: Value) -> Result {
    let Some(description) = color.as_hash() else { return Ok(color) };
    let options = RHash::new();
    description.to_vec().into_iter().try_for_each(|(key, value)| options.set(key.to_name()?, value))?;
    class("Color").value().send("new", (options.option("name"), options))
}

fn built_in(cache: &'static str, palette: Palette) -> Result {
    if let Some(scheme) = scheme_class().ivar(cache).non_nil() {
        return Ok(scheme);
    }
    let colors = color::scheme(palette).map(|(name, parts)| {
        let parts: Vec<Value> = parts.into_iter().map(|(name, style)| new_color(name, style)).collect();
        (name.into(), if let [only] = parts[..] { only } else { mixed(parts) })
    });
    scheme_class().set_ivar(cache, scheme_class().send("new", RHash::from_pairs(colors)?)?)
}
