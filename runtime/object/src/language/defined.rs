//! The tests behind `defined?`.

use super::constants::lexical_holders;
use crate::dispatch::may_call;
use crate::{CallStyle, Class, Result, Symbol, Value, gap, stack};

pub fn is_constant_defined(name: &'static str) -> bool {
    let (site, name) = (stack::current().site(), Symbol::literal(name));
    // It is there to say that no JIT is on, and whoever asks for it by itself wants the rest.
    if name.name() == "RubyVM" && !decides_about_tests() {
        return false;
    }
    lexical_holders(site).any(|holder| holder.available_constant(name).is_some() || admits_to_gap(holder, name))
}

/// A feature test denies what only Ruby has, so that the code takes its other way. But one that
/// decides whether tests are defined at all must not make them vanish.
fn admits_to_gap(holder: Class, name: Symbol) -> bool {
    gap::missing_constant(holder, name).is_some() && decides_about_tests()
}

fn decides_about_tests() -> bool {
    let frame = stack::current();
    let is_test_file = || {
        let file = frame.site().file.rsplit('/').next().unwrap_or("");
        (file.to_lowercase().contains("test") || file.starts_with("tc_")) && !file.contains("helper")
    };
    frame.enclosing_method().is_none() && is_test_file()
}

pub fn is_class_variable_defined(name: &'static str) -> bool {
    let class = super::variables::class_variable_scope().unwrap_or(crate::classes::object());
    class.find_class_variable(Symbol::literal(name)).map_or(true, |value| value.is_some())
}

pub fn is_super_defined() -> Result<bool> {
    let frame = stack::current();
    let Some(method) = frame.enclosing_method() else { return Ok(false) };
    Ok(frame.this.dispatch_class().find_super_method(method).is_some()
        || frame.this.ask_respond_to_missing(method.original_name.into(), true)?.unwrap_or(false))
}

impl Value {
    /// `defined?(self::NAME)`
    pub fn is_constant_defined(self, name: &'static str) -> bool {
        let Some(scope) = self.as_class() else { return false };
        let name = Symbol::literal(name);
        match scope.constant_holders(false).iter().find_map(|holder| holder.available_constant(name)) {
            Some(constant) => !constant.private,
            None => scope.constant_holders(false).into_iter().any(|holder| admits_to_gap(holder, name)),
        }
    }

    /// `defined?(self.name)`, or with an implicit style `defined?(name)`.
    pub fn is_method_defined(self, name: &'static str, style: CallStyle) -> Result<bool> {
        match self.find_method(name) {
            Some(method) => Ok(may_call(method, style)),
            None => Ok(self.ask_respond_to_missing(name.into(), style != CallStyle::Explicit)?.unwrap_or(false)),
        }
    }
}
