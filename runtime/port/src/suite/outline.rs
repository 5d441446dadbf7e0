//! Tells `tu2rs port` the methods of a class, as the loaded suite has them.
//!
//! Asking the program finds what reading the source would miss: attributes, `define_method`, and a
//! class that several files reopen. The answer is lines of tab-separated fields:
//!
//! ```text
//! class   NAME
//! ROLE    METHOD  FILE:LINE   KIND:PARAMETER...
//! ```
//!
//! If there is no such class, each line is `other` and the name of one that the suite defines.

use super::{find_class, installed, own_methods};
use std::path::Path;
use tu2rs_object::{Class, Method, Symbol};

const CLASS: &str = "TU2RS_OUTLINE_CLASS";
const FILE: &str = "TU2RS_OUTLINE_FILE";

pub(super) fn is_asked() -> bool {
    std::env::var_os(CLASS).is_some()
}

/// `load_more` requires another of the suite's files, for a class that only a running test would
/// load. It returns false when none is left.
pub fn write_outline_if_asked(load_more: &mut dyn FnMut() -> bool) -> std::io::Result<()> {
    let (Ok(name), Some(file)) = (std::env::var(CLASS), std::env::var_os(FILE)) else { return Ok(()) };
    let name = Symbol::new(&name).name();
    while find_class(name).is_none() && load_more() {}
    let others = || Class::all().into_iter().filter(|class| !class.is_builtin()).filter_map(Class::name);
    let text = find_class(name).map_or_else(|| others().map(|name| format!("other\t{name}\n")).collect(), outline);
    std::fs::write(file, text)
}

fn outline(class: Class) -> String {
    let methods = own_methods(class);
    let extends_itself = class.metaclass().inherits(class) && class.is_module();
    let mut rows = Vec::new();
    for &(method, on_singleton) in &methods {
        let is_twin = |other: &(&Method, bool)| {
            other.1 != on_singleton
                && other.0.name == method.name
                && other.0.source_location().is_some()
                && other.0.source_location() == method.source_location()
        };
        let has_twin = class.is_module() && methods.iter().any(is_twin);
        let role = match on_singleton {
            true if has_twin => continue,
            true => "class_method",
            false if has_twin || extends_itself => "module_function",
            false if method.name.name() == "initialize" => "constructor",
            false => "method",
        };
        let place = installed().and_then(|all| all.place_of(method.owner, method));
        let shown = place.map_or(String::new(), |(file, line)| format!("{}:{line}", from_root(file).escape_debug()));
        let mut row = format!("{role}\t{}\t{shown}", method.name.name().escape_debug());
        for parameter in &method.signature().parameters {
            row += &format!("\t{:?}:{}", parameter.kind, parameter.name.map_or("", Symbol::name));
        }
        rows.push((place, row + "\n"));
    }
    rows.sort_by_key(|row| row.0);
    rows.into_iter().fold(format!("class\t{class}\n"), |text, row| text + &row.1)
}

fn from_root(file: &str) -> &str {
    installed().and_then(|all| Path::new(file).strip_prefix(&all.root).ok()?.to_str()).unwrap_or(file)
}
