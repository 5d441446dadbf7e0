//! SimpleCov and its kind, which measure Ruby's interpreter and so have nothing to do here.
//!
//! Every constant under them exists, and every method does nothing, so that any set-up loads.

use tu2rs_object::*;

pub(crate) fn load(tools: &[&'static str]) -> Result<()> {
    for tool in tools {
        make_inert(classes::object().define_module(tool).metaclass());
    }
    Ok(())
}

fn make_inert(class: Class) {
    class.defn("method_missing", 1.., |this, args| {
        let name = args[0].to_name()?.name();
        // An implicit conversion has to fail, and a question must not send the helper down a path that needs the tool.
        if name.starts_with("to_") { call_super(args) } else { Ok(if name.ends_with('?') { FALSE } else { this }) }
    });
    class.def1("const_missing", |this, name| {
        let (scope, name) = (this.as_class().unwrap_or(this.class()), name.to_name()?);
        if name.name() == "VERSION" {
            return ok("0.22.0");
        }
        let inner = Class::new(classes::object());
        make_inert(inner.metaclass());
        make_inert(inner);
        inner.defn("initialize", .., |this, _| Ok(this));
        scope.set_constant(name, inner.value())?;
        ok(inner)
    });
}
