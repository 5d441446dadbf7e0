//! Listing an object's methods.

use crate::module::reflection::{is_visible, method_names};
use crate::names::flag;
use tu2rs_object::*;

pub(super) fn define() {
    classes::kernel()
        .defn("methods", 0..=1, |this, args| {
            if flag(args.first()) { list(this, &[], is_visible) } else { singleton_methods(this, args) }
        })
        .defn("public_methods", 0..=1, |this, args| list(this, args, |it| it == Visibility::Public))
        .defn("protected_methods", 0..=1, |this, args| list(this, args, |it| it == Visibility::Protected))
        .defn("private_methods", 0..=1, |this, args| list(this, args, |it| it == Visibility::Private))
        .defn("singleton_methods", 0..=1, singleton_methods)
        .defn("define_singleton_method", 1..=2, |this, args| {
            crate::module::define_method(this.singleton_class()?, args, None)
        });
}

/// The object's singleton classes, with what is mixed into them.
fn singleton_ancestors(this: Value) -> Vec<Class> {
    this.dispatch_class().lineage().take_while(|class| class.is_singleton()).flat_map(Class::segment).collect()
}

fn list(this: Value, args: &[Value], wanted: fn(Visibility) -> bool) -> Result {
    let classes = if flag(args.first()) {
        this.dispatch_class().ancestors()
    } else {
        [singleton_ancestors(this), vec![this.class()]].concat()
    };
    method_names(&classes, wanted)
}

fn singleton_methods(this: Value, args: &[Value]) -> Result {
    method_names(
        &if flag(args.first()) { singleton_ancestors(this) } else { this.existing_singleton().into_iter().collect() },
        is_visible,
    )
}
