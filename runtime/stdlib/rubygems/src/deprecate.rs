//! Gem::Deprecate, with which a library makes an old method warn.

use tu2rs_object::*;

pub(super) fn define(gem: Class) {
    let module = gem.define_module("Deprecate");
    module.defn("deprecate", 4, deprecate).def0("skip_during", skip_during).module_function("deprecate skip_during");
    module
        .metaclass()
        .def0("skip", |this| Ok(this.ivar("@skip").non_nil().unwrap_or(FALSE)))
        .def1("skip=", |this, skip| this.set_ivar("@skip", skip));
}

fn skip_during(_: Value) -> Result {
    let module = constant_path("Gem::Deprecate")?;
    let before = module.ivar("@skip");
    module.set_ivar("@skip", TRUE)?;
    let result = yield_(());
    module.set_ivar("@skip", before).and(result)
}

fn deprecate(this: Value, args: &[Value]) -> Result {
    let (class, name) = (this.to_class()?, args[0].to_name()?);
    let advice = match args[1] {
        replacement if replacement == sym("none") => " with no replacement".to_owned(),
        replacement => format!("; use {} instead", replacement.to_s()?.text()),
    };
    let date = format!("{:4}-{:02}", args[2].to_i64()?, args[3].to_i64()?);
    let original = Symbol::new(&format!("_deprecated_{name}"));
    this.send("alias_method", (original, name))?;
    let warn_and_call = move |this: Value, args: &[Value]| {
        if constant_path("Gem::Deprecate")?.ivar("@skip").is_falsy() {
            let owner = this.as_class().map_or_else(|| format!("{}#", this.class()), |class| format!("{class}."));
            let (file, line) = ruby_location().unwrap_or_default();
            let note = format!("NOTE: {owner}{name} is deprecated{advice}. It will be removed on or after {date}.");
            this.send("warn", format!("{note}\n{owner}{name} called from {file}:{line}."))?;
        }
        this.send_with(original, forward(args), block())
    };
    class.def_closure(name, .., Box::new(warn_and_call));
    ok(name)
}
