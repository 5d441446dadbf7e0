//! nil, true and false.

use tu2rs_object::*;

fn name(text: &'static str) -> Result {
    language::cached_literal("atom", text, &|| Ok(RString::ascii(text).value().freeze()))
}

pub(crate) fn define() {
    for class in [classes::nil_class(), classes::false_class()] {
        class.def1("&", |_, _| Ok(FALSE)).def1("| ^", |_, other| ok(other.is_truthy()));
    }
    for class in [classes::nil_class(), classes::true_class(), classes::false_class()] {
        class.def1("===", |this, other| ok(this.is_equal(other)?));
    }
    classes::nil_class()
        .def0("to_s", |_| name(""))
        .def0("to_a", |_| ok(RArray::empty()))
        .def0("to_h", |_| ok(RHash::new()))
        .def0("to_i", |_| ok(0))
        .def0("to_f", |_| ok(0.0))
        .def0("inspect", |_| ok(RString::ascii("nil")))
        .def0("nil?", |_| Ok(TRUE))
        .def1("=~", |_, _| Ok(NIL));
    classes::true_class()
        .def0("to_s inspect", |_| name("true"))
        .def0("!", |_| Ok(FALSE))
        .def1("&", |_, other| ok(other.is_truthy()))
        .def1("|", |_, _| Ok(TRUE))
        .def1("^", |_, other| ok(other.is_falsy()));
    classes::false_class().def0("to_s inspect", |_| name("false")).def0("!", |_| Ok(TRUE));
}
