//! CGI::HtmlExtension: elements and form controls that take their usual attributes as arguments.
//!
//! Each takes a Hash of attributes in place of those arguments too.

use super::cgi;
use tu2rs_object::*;
use tu2rs_system::argument;

/// A method and the attributes that its arguments give. A default follows `=`.
type Shorthand = (&'static str, &'static str);

const ELEMENTS: [Shorthand; 6] = [
    ("a", "HREF="),
    ("base", "HREF="),
    ("blockquote", "CITE"),
    ("caption", "ALIGN"),
    ("img", "SRC= ALT= WIDTH HEIGHT"),
    ("textarea", "NAME= COLS=70 ROWS=10"),
];

/// Each with its `TYPE`.
const INPUTS: [(Shorthand, &str); 9] = [
    (("checkbox", "NAME= VALUE CHECKED"), "checkbox"),
    (("file_field", "NAME= SIZE=20 MAXLENGTH"), "file"),
    (("hidden", "NAME= VALUE"), "hidden"),
    (("image_button", "SRC= NAME ALT"), "image"),
    (("password_field", "NAME= VALUE SIZE=40 MAXLENGTH"), "password"),
    (("radio_button", "NAME= VALUE CHECKED"), "radio"),
    (("reset", "VALUE NAME"), "reset"),
    (("submit", "VALUE NAME"), "submit"),
    (("text_field", "NAME= VALUE SIZE=40 MAXLENGTH"), "text"),
];

pub(super) fn define(module: Class) {
    let arity = |attributes: &str| 0..=attributes.split(' ').count() as u8;
    for (name, attributes) in ELEMENTS {
        let write = move |_, args: &[Value]| call_super_with(to_attributes(RHash::new(), attributes, args)?, block());
        module.def_closure(Symbol::literal(name), arity(attributes), Box::new(write));
    }
    for ((name, attributes), kind) in INPUTS {
        let write = move |this: Value, args: &[Value]| {
            let all = to_attributes(RHash::from_pairs([("TYPE".into(), NIL)])?, attributes, args)?;
            all.set("TYPE", kind)?;
            (kind == "image").then(|| fill_in(all, "SRC", "".into())).transpose()?;
            this.send("input", all)
        };
        module.def_closure(Symbol::literal(name), arity(attributes), Box::new(write));
    }
    module
        .defn("checkbox_group", .., |this, args| group(this, "checkbox", args))
        .defn("radio_group", .., |this, args| group(this, "radio_button", args))
        .defn("popup_menu scrolling_list", .., menu)
        .defn("form", 0..=3, form)
        .defn("multipart_form", 0..=2, |this, args| {
            let attributes = argument(args, 0).as_hash();
            let attributes = attributes.map_or_else(
                || RHash::from_pairs([("METHOD".into(), "post".into()), ("ACTION".into(), argument(args, 0))]),
                Ok,
            )?;
            fill_in(attributes, "METHOD", "post".into())?;
            fill_in(attributes, "ENCTYPE", args.get(1).copied().unwrap_or_else(|| "multipart/form-data".into()))?;
            this.send_with("form", attributes, block())
        })
        .defn("html", 0..=1, document);
}

/// Adds to `start`, unless the caller gave a Hash. That takes the dimensions among the arguments still.
fn to_attributes(start: RHash, names: &str, args: &[Value]) -> Result<RHash> {
    let given = argument(args, 0).as_hash();
    let attributes = given.unwrap_or(start);
    for (index, name) in names.split(' ').enumerate() {
        let (name, default) = name.split_once('=').map_or((name, NIL), |(name, default)| (name, default.into()));
        let value = args.get(index).copied().unwrap_or(default);
        if given.is_none() || value.is_truthy() && ["MAXLENGTH", "WIDTH", "HEIGHT"].contains(&name) {
            attributes
                .set(name, if ["SIZE", "COLS", "ROWS"].contains(&name) { value.to_s()?.value() } else { value })?;
        }
    }
    Ok(attributes)
}

fn fill_in(attributes: RHash, name: &str, value: Value) -> Result<()> {
    if attributes.contains(name.into())? { Ok(()) } else { attributes.set(name, value) }
}

/// One of several choices, given as a String or as `[value, label, chosen]` with parts left out.
struct Choice {
    value: Value,
    label: Value,
    is_chosen: bool,
}

fn to_choices(args: &[Value]) -> Result<(RHash, Vec<Choice>)> {
    let name = args.first().copied().unwrap_or_else(|| "".into());
    let rest = || {
        RHash::from_pairs([
            ("NAME".into(), name),
            ("VALUES".into(), args.iter().skip(1).copied().collect::<RArray>().value()),
        ])
    };
    let settings = name.as_hash().map_or_else(rest, Ok)?;
    let to_choice = |given: Value| {
        let mut parts = given.as_array().map_or(vec![given], RArray::to_vec);
        let is_chosen = parts.pop_if(|last| *last == TRUE || *last == FALSE) == Some(TRUE);
        Choice { value: argument(&parts, 0), label: parts.last().copied().into(), is_chosen }
    };
    Ok((settings, Value::from(settings.get("VALUES")?).to_ary()?.iter().map(to_choice).collect()))
}

fn group(this: Value, control: &'static str, args: &[Value]) -> Result {
    let (settings, choices) = to_choices(args)?;
    let write = |it: &Choice| this.send(control, (settings.get("NAME")?, it.value, it.is_chosen))?.send("+", it.label);
    choices.iter().map(write).collect::<Result<RArray>>()?.value().send("join", ())
}

fn giving(content: Value) -> Proc {
    Proc::native(0, false, move |_, _| Ok(content))
}

fn menu(this: Value, args: &[Value]) -> Result {
    let (settings, choices) = to_choices(args)?;
    let write = |choice: &Choice| {
        let attributes =
            RHash::from_pairs([("VALUE".into(), choice.value), ("SELECTED".into(), choice.is_chosen.into())])?;
        this.send_with("option", attributes, giving(choice.label))
    };
    let options = choices.iter().map(write).collect::<Result<RArray>>()?.value().send("join", ())?;
    let attributes = RHash::new();
    ["NAME", "SIZE", "MULTIPLE"].into_iter().try_for_each(|name| attributes.set(name, settings.get(name)?))?;
    this.send_with("select", attributes, giving(options))
}

fn form(this: Value, args: &[Value]) -> Result {
    let attributes = match argument(args, 0).as_hash() {
        Some(attributes) => attributes,
        None => {
            let action = args.get(1).map_or_else(|| this.send("script_name", ()), |&action| Ok(action))?;
            let method = args.first().copied().unwrap_or_else(|| "post".into());
            RHash::from_pairs([("METHOD".into(), method), ("ACTION".into(), action)])?
        }
    };
    fill_in(attributes, "METHOD", "post".into())?;
    fill_in(attributes, "ENCTYPE", args.get(2).copied().unwrap_or_else(|| "application/x-www-form-urlencoded".into()))?;
    let content = block().map_or(Ok(NIL), |block| block.call(()))?.to_s()?.copy();
    for (name, value) in this.ivar("@output_hidden").as_hash().map(RHash::to_vec).unwrap_or_default() {
        content.push(format!(
            r#"<INPUT TYPE="HIDDEN" NAME="{}" VALUE="{}">"#,
            name.to_s()?.text(),
            value.to_s()?.text()
        ));
    }
    call_super_with(attributes, giving(content.value()))
}

fn document(this: Value, args: &[Value]) -> Result {
    let attributes = argument(args, 0).as_hash().unwrap_or_default();
    let pretty =
        if argument(args, 0).is_equal("PRETTY".into())? { TRUE } else { attributes.delete("PRETTY".into())?.into() };
    let doctype = attributes.delete("DOCTYPE".into())?.map_or_else(|| this.send("doctype", ()), Ok)?;
    let html = if doctype.is_truthy() { doctype.to_s()?.copy() } else { RString::new("") };
    html.append(call_super_with(attributes, block())?.to_str()?)?;
    match pretty {
        NIL | FALSE => ok(html),
        TRUE => cgi().value().send("pretty", html),
        shift => cgi().value().send("pretty", (html, shift)),
    }
}
