//! How a value is shown in a failure's message: as `pp` shows it, with each version's changes.

use super::message;
use crate::profile::profile;
use crate::ruby::{join, list, rescue, text};
use crate::text::backtrace::{FRAMEWORK, is_under};
use crate::util::filter_backtrace;
use tu2rs_object::{Class, NIL, RArray, RHash, Result, Value, classes, constant_path, ok, program};

fn inspector_class() -> Class {
    message::class().define_class("Inspector", classes::object())
}

pub fn define(_: Class) {
    message::class().metaclass().def1("convert", |_, value| convert(value));
    if !profile().sorts_hash_keys {
        return;
    }
    let inspector = inspector_class()
        .attr_reader("object")
        .defn("initialize", 1..=2, |this, args| initialize(this, args[0], args.get(1).copied()))
        .def0("inspect", |this| ok(target(this).inspected()?))
        .def1("pretty_print", pretty_print)
        .def1("pretty_print_cycle", |this, printer| target(this).send("pretty_print_cycle", printer));
    inspector.value().put_ivar("@inspector_classes", RArray::empty());
    inspector
        .metaclass()
        .attr_reader("inspector_classes")
        .def2("cached_new", |_, object, seen| inspector_for(object, seen))
        .def1("register_inspector_class", |this, class| this.ivar("@inspector_classes").append(class))
        .def1("unregister_inspector_class", |this, class| this.ivar("@inspector_classes").send("delete", class));
}

pub fn convert(value: Value) -> Result {
    if value.is_a(classes::exception()) {
        return if profile().diffs_exceptions {
            describe_exception(value)
        } else {
            describe_exception_at_length(value)
        };
    }
    if is_one_piece(value) || message::class().value().send("use_pp", ())?.is_falsy() {
        return ok(value.inspected()?);
    }
    program::require("pp")?;
    let subject = inspector_for(value, RHash::new().value())?;
    match constant_path("PP")?.send("pp", (subject, "")) {
        Err(error) if profile().sorts_hash_keys && error.is_a(classes::name_error()) => ok(value.inspected()?),
        printed => printed?.send("chomp", ()),
    }
}

/// Whether `pp` has nowhere to break the value, so that `inspect` gives the same.
fn is_one_piece(value: Value) -> bool {
    let is_one_line = value.as_string().is_some_and(|string| !string.bytes().contains(&b'\n'));
    let is_customised = value.find_method("pretty_print").is_some_and(|method| !method.is_builtin());
    let has_inspectors =
        || list(inspector_class().value(), "@inspector_classes").is_ok_and(|classes| !classes.is_empty());
    message::is_literal(value)
        || ((value.is_immediate() || is_one_line)
            && !is_customised
            && !(profile().inspects_every_value && has_inspectors()))
}

fn is_table(value: Value) -> bool {
    value.as_hash().is_some() || classes::object().get_constant("ENV") == Ok(value)
}

/// One inspector stands for an object throughout, which is how `pp` notices a cycle.
fn inspector_for(object: Value, seen: Value) -> Result {
    if !(profile().inspects_every_value || (profile().sorts_hash_keys && is_table(object))) {
        return Ok(object);
    }
    match seen.get(object.object_id())?.non_nil() {
        Some(inspector) => Ok(inspector),
        None => initialize(Value::new_object(inspector_class()), object, Some(seen)),
    }
}

fn initialize(this: Value, object: Value, seen: Option<Value>) -> Result {
    let seen = seen.unwrap_or_else(|| RHash::new().value());
    this.set_ivar("@object", object)?;
    this.set_ivar("@inspected_objects", seen)?;
    seen.set(object.object_id(), this)?;
    if object.as_array().is_some() || is_table(object) || object.is_a(classes::numeric()) {
        return Ok(this);
    }
    for class in list(inspector_class().value(), "@inspector_classes")?.iter() {
        if class.send("target?", object)?.is_truthy() {
            this.set_ivar("@inspect_target", class.send("new", (object, seen))?)?;
            break;
        }
    }
    Ok(this)
}

fn target(inspector: Value) -> Value {
    inspector.find_ivar("@inspect_target").unwrap_or(inspector.ivar("@object"))
}

fn pretty_print(this: Value, printer: Value) -> Result {
    let (object, seen) = (target(this), this.ivar("@inspected_objects"));
    let show = |value| printer.send("pp", inspector_for(value, seen)?);
    let bracketed = |[open, close]: [&str; 2], items: Vec<Value>, show_item: &dyn Fn(Value) -> Result| {
        printer.iterate("group", (1, open, close), &mut |_| {
            for (index, &item) in items.iter().enumerate() {
                if index > 0 {
                    printer.send("comma_breakable", ())?;
                }
                show_item(item)?;
            }
            Ok(NIL)
        })
    };
    if let Some(array) = object.as_array() {
        bracketed(["[", "]"], array.to_vec(), &show)
    } else if is_table(object) {
        let table = object.to_hash()?;
        bracketed(["{", "}"], sorted_keys(table)?, &|key| {
            printer.iterate("group", (), &mut |_| {
                show(key)?;
                printer.send("text", "=>")?;
                printer.iterate("group", 1, &mut |_| {
                    printer.send("breakable", "").and_then(|_| show(table.get(key)?.into()))
                })
            })
        })
    } else if object.is_a(classes::numeric()) {
        printer.send("text", object.to_s()?)
    } else {
        object.send("pretty_print", printer)
    }
}

fn sorted_keys(table: RHash) -> Result<Vec<Value>> {
    let mut keys = table.keys();
    // Ruby 1.8 cannot compare Symbols.
    if keys.iter().all(|key| key.as_symbol().is_some()) {
        keys.sort_by_key(|key| key.as_symbol().map(|symbol| symbol.bytes()));
        return Ok(keys);
    }
    match RArray::new(keys).value().send("sort", ()) {
        Err(error) if profile().inspects_every_value => rescue(error, classes::argument_error()).map(|_| table.keys()),
        sorted => Ok(sorted?.to_ary()?.to_vec()),
    }
}

/// The class, message and backtrace, unless the exception has an `inspect` of its own.
pub fn describe_exception(exception: Value) -> Result {
    let inspected = exception.inspected()?;
    let default = classes::exception().find_method("inspect").map(|method| method.invoke(exception, &[], false, NIL));
    if !default.unwrap_or(Ok(NIL))?.is_equal(inspected.value())? {
        return ok(inspected);
    }
    let (class, message) = (exception.class().value().inspect()?, exception.send("message", ())?);
    if !profile().diffs_exceptions {
        return text![class, "(", message.inspect()?, ")"];
    }
    let (own, internal) = split_backtrace(exception)?;
    let lines: Vec<u8> = own.into_iter().flat_map(|entry| entry.into_bytes().into_iter().chain([b'\n'])).collect();
    text![class, "(<", message, ">)", if lines.is_empty() && internal.is_empty() { "" } else { "\n" }, lines]
}

/// The entries outside the framework, and those inside, which name no file that a user could open.
pub fn split_backtrace(exception: Value) -> Result<(Vec<String>, Vec<String>)> {
    let entries = exception.send("backtrace", ())?.as_array().map(RArray::to_vec).unwrap_or_default();
    let entries: Result<Vec<String>> = entries.into_iter().map(|entry| Ok(entry.to_s()?.text())).collect();
    Ok(entries?.into_iter().partition(|entry| !is_under(entry, FRAMEWORK)))
}

fn describe_exception_at_length(exception: Value) -> Result {
    let (class, message) = (convert(exception.class().value())?, convert(exception.send("message", ())?)?);
    let backtrace = join(filter_backtrace(exception.send("backtrace", ())?)?, "\n")?;
    text!["Class: <", class, ">\nMessage: <", message, ">\n---Backtrace---\n", backtrace, "\n---------------"]
}
