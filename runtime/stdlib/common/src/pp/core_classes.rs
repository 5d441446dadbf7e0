//! `pretty_print` for objects in general and for the core classes.

use super::printer::{fields, group, separated};
use tu2rs_object::{Class, NIL, RHash, Result, Value, classes, constant_path, runtime_error};

pub fn define(mixin: Class) -> Result<()> {
    mixin
        .def1("pretty_print", object)
        .def1("pretty_print_cycle", |this, printer| {
            printer.iterate("object_address_group", this, &mut |_| {
                printer.call("breakable", ()).and_then(|_| printer.call("text", "..."))
            })
        })
        .def0("pretty_print_instance_variables", |this| this.send("instance_variables", ())?.call("sort", ()))
        .def0("pretty_print_inspect", inspect_on_one_line);
    classes::object().include(mixin);
    classes::array()
        .def1("pretty_print", |this, printer| group(printer, 1, "[", "]", &|| separated(printer, this)))
        .def1("pretty_print_cycle", |this, printer| cycle(this, printer, "[]", "[...]"));
    classes::hash()
        .def1("pretty_print", |this, printer| printer.call("pp_hash", this))
        .def1("pretty_print_cycle", |this, printer| cycle(this, printer, "{}", "{...}"));
    classes::structure()
        .def1("pretty_print", structure)
        .def1("pretty_print_cycle", |this, printer| printer.call("text", format!("{}:...>", struct_opening(this))));
    classes::range().def1("pretty_print", range);
    classes::string().def1("pretty_print", string);
    classes::match_data().def1("pretty_print", match_data);
    constant_path("ENV")?.singleton_class()?.def1("pretty_print", environment);
    for class in [classes::numeric(), classes::true_class(), classes::false_class(), classes::module()] {
        class.def1("pretty_print pretty_print_cycle", inspected);
    }
    for class in [classes::symbol(), classes::nil_class()] {
        class.def1("pretty_print_cycle", inspected);
    }
    Ok(())
}

fn inspected(this: Value, printer: Value) -> Result {
    printer.call("text", this.send("inspect", ())?)
}

fn object(this: Value, printer: Value) -> Result {
    let has_own_inspect = this
        .find_method("inspect")
        .map_or_else(|| this.responds_to("inspect"), |method| Ok(method.owner != classes::kernel()))?;
    if has_own_inspect { inspected(this, printer) } else { printer.call("pp_object", this) }
}

fn inspect_on_one_line(this: Value) -> Result {
    let mixin = constant_path("PP::ObjectMixin")?;
    if this.find_method("pretty_print").is_some_and(|method| method.owner.value() == mixin) {
        return Err(runtime_error(format!("pretty_print is not overridden for {}", this.class())));
    }
    constant_path("PP")?.call("singleline_pp", (this, ""))
}

fn cycle(this: Value, printer: Value, empty: &str, elided: &str) -> Result {
    printer.call("text", if this.send("empty?", ())?.is_truthy() { empty } else { elided })
}

fn struct_opening(this: Value) -> String {
    format!("#<struct {}", this.class().name().unwrap_or_default())
}

fn structure(this: Value, printer: Value) -> Result {
    // A member may itself be called `members`.
    let members = classes::structure()
        .find_method("members")
        .map_or(Ok(NIL), |method| method.invoke(this, &[], false, NIL))?
        .to_ary()?;
    group(printer, 1, &struct_opening(this), ">", &|| fields(printer, &members.to_vec(), &|member| this.get(member)))
}

fn range(this: Value, printer: Value) -> Result {
    printer.call("pp", this.send("begin", ())?)?;
    printer.call("breakable", "")?;
    printer.call("text", if this.send("exclude_end?", ())?.is_truthy() { "..." } else { ".." })?;
    printer.call("breakable", "")?;
    this.send("end", ())?.non_nil().map_or(Ok(NIL), |end| printer.call("pp", end))
}

fn string(this: Value, printer: Value) -> Result {
    let lines = this.send("lines", ())?.to_ary()?;
    const BREAKS_STRINGS: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V2_4);
    if lines.len() < 2 || !tu2rs_object::dialect().has(BREAKS_STRINGS) {
        return inspected(this, printer);
    }
    group(printer, 0, "", "", &|| {
        for (index, line) in lines.iter().enumerate() {
            if index > 0 {
                printer.call("text", " +")?;
                printer.call("breakable", ())?;
            }
            printer.call("pp", line)?;
        }
        Ok(NIL)
    })
}

fn match_data(this: Value, printer: Value) -> Result {
    let names = RHash::new();
    for (name, numbers) in this.send("regexp", ())?.call("named_captures", ())?.to_hash()?.to_vec() {
        numbers.to_ary()?.iter().try_for_each(|number| names.set(number, name))?;
    }
    printer.iterate("object_group", this, &mut |_| {
        for (number, capture) in this.send("to_a", ())?.to_ary()?.iter().enumerate() {
            printer.call("breakable", ())?;
            if number > 0 {
                printer.call("text", format!("{}:", names.get(number)?.unwrap_or(number.into()).to_s()?.text()))?;
            }
            printer.call("pp", capture)?;
        }
        Ok(NIL)
    })
}

fn environment(this: Value, printer: Value) -> Result {
    printer.call("pp_hash", this.send("sort", ())?.call("to_h", ())?)
}
