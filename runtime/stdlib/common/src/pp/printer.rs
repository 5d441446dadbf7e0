//! PP::PPMethods, and the shapes that `pretty_print` methods written in Rust share.

use super::SHARING_DETECTION;
use tu2rs_object::*;

pub fn define(module: Class) {
    module
        .def0("guard_inspect_key", |_| with_fresh_inspections(&mut || yield_(())))
        .def1("check_inspect_key", |_, object| ok(is_inspecting(object)))
        .def1("push_inspect_key", |_, object| ok(set_inspecting(object, true)))
        .def1("pop_inspect_key", |_, object| ok(set_inspecting(object, false)))
        .def1("pp", print)
        .def1("object_group", |this, object| {
            this.send_with("group", (1, format!("#<{}", object.call("class", ())?.to_s()?.text()), ">"), block())
        })
        .def1("object_address_group", |this, object| {
            this.send_with("group", (1, object.default_to_s().trim_end_matches('>'), ">"), block())
        })
        .def0("comma_breakable", |this| this.send("text", ",").and_then(|_| this.send("breakable", ())))
        .defn("seplist", 1..=3, seplist)
        .def1("pp_object", print_variables)
        .def1("pp_hash", print_hash);
}

/// `printer.group(indent, open, close) { body }`
pub fn group(printer: Value, indent: i64, open: &str, close: &str, body: &dyn Fn() -> Result) -> Result {
    printer.iterate("group", (indent, open, close), &mut |_| body())
}

/// `printer.seplist(list) { |element| printer.pp(element) }`
pub fn separated(printer: Value, list: Value) -> Result {
    printer.iterate("seplist", list, &mut |values| printer.call("pp", values.first().copied()))
}

/// A value after a label such as `@size=`, which moves to the next line if it does not fit.
pub fn labelled_value(printer: Value, value: Value) -> Result {
    group(printer, 1, "", "", &|| printer.call("breakable", "").and_then(|_| printer.call("pp", value)))
}

/// ` a=1, b=2`
pub fn fields(printer: Value, names: &[Value], value_of: &dyn Fn(Value) -> Result) -> Result {
    for (index, &name) in names.iter().enumerate() {
        if index > 0 {
            printer.call("text", ",")?;
        }
        printer.call("breakable", ())?;
        printer.call("text", name.to_s()?)?;
        printer.call("text", "=")?;
        labelled_value(printer, value_of(name)?)?;
    }
    Ok(NIL)
}

fn print(this: Value, mut object: Value) -> Result {
    let delegator =
        classes::object().own_constant(Symbol::literal("Delegator")).and_then(|constant| constant.loaded()?.as_class());
    if delegator.is_some_and(|delegator| object.is_a(delegator)) {
        object = object.call("__getobj__", ())?;
    }
    if this.send("check_inspect_key", object)?.is_truthy() {
        return group(this, 0, "", "", &|| object.call("pretty_print_cycle", this)).map(|_| NIL);
    }
    this.send("push_inspect_key", object)?;
    let outcome = group(this, 0, "", "", &|| object.call("pretty_print", this));
    if SHARING_DETECTION.get().is_falsy() {
        this.send("pop_inspect_key", object)?;
    }
    outcome
}

fn seplist(this: Value, args: &[Value]) -> Result {
    let (separator, mut is_first) = (args.get(1).filter(|separator| separator.is_truthy()), true);
    let method = args.get(2).map_or(Ok(Symbol::literal("each")), |name| name.to_name())?;
    args[0].iterate(method, (), &mut |values| {
        if !std::mem::take(&mut is_first) {
            separator.map_or_else(|| this.send("comma_breakable", ()), |separator| separator.call("call", ()))?;
        }
        yield_(values)
    })
}

fn print_variables(this: Value, object: Value) -> Result {
    // An override of `pretty_print_instance_variables` may name methods too.
    let value_of = |name: Value| match name.to_name()? {
        name if name.name().starts_with('@') => Ok(object.ivar(name)),
        name => object.send(name, ()),
    };
    this.iterate("object_address_group", object, &mut |_| {
        fields(this, &object.call("pretty_print_instance_variables", ())?.to_ary()?.to_vec(), &value_of)
    })
}

fn print_hash(this: Value, hash: Value) -> Result {
    group(this, 1, "{", "}", &|| {
        this.iterate("seplist", (hash, NIL, sym("each_pair")), &mut |values| {
            let pair = Value::packed(values).to_ary()?;
            group(this, 0, "", "", &|| {
                this.send("pp", pair.at(0))?;
                this.send("text", "=>")?;
                labelled_value(this, pair.at(1))
            })
        })
    })
}
