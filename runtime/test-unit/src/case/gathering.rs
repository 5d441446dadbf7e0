//! `TestCase.suite`: which methods of a class are its tests.

use super::{attributes, data, data_label, order};
use crate::profile::profile;
use crate::ruby::string;
use crate::suite;
use rustc_hash::FxHashSet;
use tu2rs_object::{Class, Implementation, NIL, Result, Symbol, Value, Visibility, classes, ok, sym};

pub fn define(class: Class) {
    class.metaclass().def0("suite", suite_of);
    if profile().validates_after_creation {
        class.def0("valid?", |this| ok(is_runnable(this, this.ivar("@method_name"), !data_label(this).is_nil())?));
    }
}

pub fn is_test(class: Class, name: Symbol) -> bool {
    let is_named_so =
        name.bytes().strip_prefix(b"test").is_some_and(|rest| rest.first().is_some_and(|&next| next != b'\n'));
    is_named_so || (profile().has_test_marks && attributes::find(class, name, Symbol::literal("test")).is_truthy())
}

pub fn arity(test: Value, name: Symbol) -> Result<i64> {
    let signature = match test.find_method(name).map(|method| method.implementation) {
        Some(Implementation::Ruby(definition)) => Some(definition.signature),
        Some(Implementation::Proc(block)) if !tu2rs_object::dialect().yields_like_assignment => block.signature(),
        Some(Implementation::Builtin(builtin)) if builtin.arity().least == 0 => return Ok(0),
        _ => None,
    };
    signature
        .map_or_else(|| test.send("method", name)?.send("arity", ())?.to_i64(), |signature| Ok(signature.arity(true)))
}

/// Whether the method is public, needs no argument that it will not get, and is this class's to run.
pub fn is_runnable(test: Value, name: Value, has_data: bool) -> Result<bool> {
    let name = name.to_name()?;
    if !test.responds_to(name)? {
        return Ok(false);
    }
    let owner = test.find_method(name).map_or(test.class(), |method| method.owner);
    let is_inherited = !owner.is_module() && owner != test.class();
    let lowest_arity = if !profile().runs_tests_with_arguments { -1 } else { i64::MIN };
    Ok((profile().reruns_inherited_tests || !is_inherited)
        && (has_data || (lowest_arity..=0).contains(&arity(test, name)?)))
}

/// The public methods that the suite's own code gave the class, and that `wanted` accepts.
fn public_methods(class: Class, wanted: &dyn Fn(Symbol) -> bool) -> FxHashSet<Symbol> {
    let methods = class.ancestors().into_iter().flat_map(Class::own_methods);
    let candidates = methods.filter(|method| !method.is_builtin()).map(|method| method.name);
    candidates.filter(|&name| wanted(name) && is_public(class, name)).collect()
}

fn is_public(class: Class, name: Symbol) -> bool {
    class.find_method(name).is_some_and(|method| method.visibility == Visibility::Public)
}

fn test_names(class: Class) -> Result<Vec<Symbol>> {
    // test-unit 3 leaves to a superclass even the tests that it got from a module.
    let is_superclass_test =
        |name| class.own_method(name).is_none() && class.superclass().is_some_and(|parent| is_public(parent, name));
    let names = public_methods(class, &|name| {
        is_test(class, name) && !(profile().leaves_mixed_in_tests_to_superclass && is_superclass_test(name))
    });
    order::arrange(class, names.into_iter().collect())
}

fn suite_of(this: Value) -> Result {
    let class = this.to_class()?;
    let suite = suite::new(this.send("name", ())?, this)?;
    let data_methods = public_methods(class, &|name| profile().has_data && name.bytes().starts_with(b"data_"));
    for name in test_names(class)? {
        let method_name = name.to_rstring().value();
        let data_method =
            (!data_methods.is_empty()).then(|| string([b"data_", name.bytes()].concat()).to_name()).transpose()?;
        let rows = if profile().has_data {
            data::rows(class, name, data_method.filter(|name| data_methods.contains(name)))?
        } else {
            None
        };
        match rows {
            Some(rows) => {
                rows.into_iter().try_for_each(|row| add_test(suite, this, method_name, Some(row)).map(drop))?
            }
            None => drop(add_test(suite, this, method_name, None)?),
        }
    }
    if suite.send("empty?", ())?.is_truthy() {
        add_test(suite, this, "default_test".into(), None)?;
    }
    Ok(suite)
}

fn add_test(suite: Value, test_case: Value, method_name: Value, row: Option<(Value, Value)>) -> Result {
    if !profile().validates_after_creation {
        let mut add = |_: &[Value]| suite.send("<<", test_case.send("new", method_name)?);
        return classes::kernel().value().iterate("catch", sym("invalid_test"), &mut add);
    }
    let test = test_case.send("new", method_name)?;
    if let Some(label_and_data) = row {
        test.send("assign_test_data", label_and_data)?;
    }
    if test.send("valid?", ())?.is_truthy() { suite.send("<<", test) } else { Ok(NIL) }
}
