//! Which names are valid for variables and constants.

use tu2rs_object::*;

pub(crate) fn is_identifier(name: &str) -> bool {
    let is_word = |letter: char| letter == '_' || letter.is_ascii_alphanumeric() || !letter.is_ascii();
    name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_word)
}

pub(crate) fn is_constant_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && is_identifier(name)
}

fn checked(
    receiver: Value,
    name: Value,
    is_valid: fn(&str) -> bool,
    complaint: fn(Symbol) -> String,
) -> Result<Symbol> {
    let symbol = name.to_name()?;
    if is_valid(symbol.name()) {
        Ok(symbol)
    } else {
        Err(Error::name(complaint(symbol), receiver, symbol).with("name", name))
    }
}

pub(crate) fn ivar_name(receiver: Value, name: Value) -> Result<Symbol> {
    checked(
        receiver,
        name,
        |name| name.strip_prefix('@').is_some_and(is_identifier),
        |name| format!("`{name}' is not allowed as an instance variable name"),
    )
}

pub(crate) fn class_variable_name(receiver: Value, name: Value) -> Result<Symbol> {
    checked(
        receiver,
        name,
        |name| name.strip_prefix("@@").is_some_and(is_identifier),
        |name| format!("`{name}' is not allowed as a class variable name"),
    )
}

pub(crate) fn constant_name(receiver: Value, name: Value) -> Result<Symbol> {
    checked(receiver, name, is_constant_name, |name| format!("wrong constant name {name}"))
}

pub(crate) fn attribute_name(receiver: Value, name: Value) -> Result<Symbol> {
    checked(receiver, name, is_identifier, |name| format!("invalid attribute name `{name}'"))
}

/// Names as reflection returns them.
pub(crate) fn reflected(names: impl IntoIterator<Item = Symbol>) -> Result {
    ok(names.into_iter().map(Symbol::reflected).collect::<RArray>())
}

/// An optional flag that is true unless it is given as nil or false.
pub(crate) fn flag(argument: Option<&Value>) -> bool {
    argument.is_none_or(|flag| flag.is_truthy())
}
