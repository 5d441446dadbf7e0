//! Ports of methods that their class does not define: inherited ones, and those whose translation
//! was deleted. Such a port is defined as soon as the class exists, and gives way to a later `def`.

use super::Replacement;
use crate::port::Role;
use tu2rs_object::{Class, Implementation, Method, Symbol, Visibility};

pub(super) fn define(replacement: &'static Replacement, class: Class) {
    let (binding, name) = (&replacement.binding, Symbol::new(replacement.binding.name));
    let holders = [class, class.metaclass()].into_iter().filter(|holder| binding.covers(holder.is_singleton()));
    if holders.clone().any(|holder| holder.own_method(name).is_some()) {
        return;
    }
    for holder in holders {
        let inherited = holder.find_method(name).filter(|method| method.source_location().is_some());
        let signature = binding.own_signature(inherited.map(Method::signature));
        let is_private = binding.role == Role::Constructor || (binding.role == Role::ModuleFunction && holder == class);
        let visibility = match inherited {
            Some(inherited) => inherited.visibility,
            None if is_private => Visibility::Private,
            None => Visibility::Public,
        };
        let method = Method::new(holder, name, visibility, Implementation::Undefined).with_code(
            replacement.code(signature),
            signature,
            Some((binding.place.file(), binding.place.line())),
        );
        replacement.stand_ins.borrow_mut().push(method);
        holder.store_method(method);
    }
}

pub(super) fn is_one(replacement: &Replacement, method: &Method) -> bool {
    replacement.stand_ins.borrow().iter().any(|stand_in| stand_in.identity() == method.identity())
}

/// Ruby defines the method after all. An alias that was made before meant the inherited one.
pub(super) fn withdraw(replacement: &Replacement) {
    for stand_in in replacement.stand_ins.take() {
        let holder = stand_in.owner;
        let copies = holder.own_methods().into_iter().filter(|method| method.identity() == stand_in.identity());
        let names: Vec<Symbol> = copies.map(|method| method.name).collect();
        names.iter().for_each(|&name| holder.forget_method(name));
        let inherited = holder.find_super_method(&stand_in);
        for (name, inherited) in
            names.into_iter().filter(|&name| name != stand_in.name).filter_map(|name| Some((name, inherited?)))
        {
            holder.store_method(Method { name, owner: holder, ..*inherited });
        }
    }
}
