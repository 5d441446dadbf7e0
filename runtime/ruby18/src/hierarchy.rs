//! The classes that Ruby 1.8 has under other names or ancestors.

use crate::replace::class_at;
use tu2rs_object::*;

pub fn arrange() {
    let (object, kernel) = (classes::object(), classes::kernel());
    for method in classes::basic_object().own_methods() {
        let owner = if method.name.name() == "initialize" { object } else { kernel };
        owner.store_method(Method { owner, defined_in: kernel, ..*method });
    }
    object.set_superclass(None);

    let precision = object.define_module("Precision");
    classes::integer().include(precision);
    classes::float().include(precision);
    classes::split_integers(
        object.define_class("Fixnum", classes::integer()),
        object.define_class("Bignum", classes::integer()),
    );

    classes::string().include(classes::enumerable());
    classes::symbol().exclude(classes::comparable());
    classes::enumerable().define_constant("Enumerator", classes::enumerator().rename("Enumerable::Enumerator"));
    classes::structure().define_constant("Tms", class_at("Process::Tms").rename("Struct::Tms"));
    classes::system_stack_error().set_superclass(Some(classes::standard_error()));
    classes::security_error().set_superclass(Some(classes::standard_error()));
    object.define_constant("MatchingData", classes::match_data());
    for name in ["Data", "Continuation"] {
        object.define_class(name, object).set_allocator(None);
    }
}
