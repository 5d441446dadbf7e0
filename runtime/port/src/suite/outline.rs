//! Tells `tu2rs port` the methods of a class, as the suite has them and as its tests used them.
//!
//! Asking the program finds what reading the source would miss: attributes, `define_method`, and a
//! class that several files reopen. The answer is lines of tab-separated fields:
//!
//! ```text
//! class   NAME
//! field   IVAR    TYPE    RUBY CLASSES
//! ROLE    METHOD  FILE:LINE   KIND:PARAMETER...
//! types   RECEIVER    RESULT  BLOCK   PARAMETER...
//! note    TEXT
//! ```
//!
//! `field`, `types` and `note` come only from a survey, and the last two are about the method above.
//! If there is no such class, each line is `other` and the name of one that the suite defines.
//! If the name is empty, each line is `listed CLASS METHODS REACHED PORTED USED-CLASS...`.

use super::sources::{Author, is_test_class};
use super::survey::{Calls, SURVEY, Seen, Usage, calls_of};
use super::{Installed, find_class, installed, own_methods};
use tu2rs_object::{Class, Method, ParameterKind, Symbol};

const CLASS: &str = "TU2RS_OUTLINE_CLASS";
const FILE: &str = "TU2RS_OUTLINE_FILE";
/// The name for the struct of the class. It also asks for a survey.
const STRUCT: &str = "TU2RS_OUTLINE_STRUCT";

pub(super) fn is_asked() -> bool {
    std::env::var_os(CLASS).is_some()
}

pub(super) fn wants_survey() -> bool {
    std::env::var_os(STRUCT).is_some()
}

pub(super) fn write_if_asked(load_more: &mut dyn FnMut() -> bool) -> std::io::Result<()> {
    let (Ok(name), Some(file), Some(all)) = (std::env::var(CLASS), std::env::var_os(FILE), installed()) else {
        return Ok(());
    };
    SURVEY.is_over.set(true);
    let name = Symbol::new(&name).name();
    while (name.is_empty() || find_class(name).is_none()) && load_more() {}
    let classes = || Class::all().into_iter().filter(|class| !class.is_builtin()).filter_map(Class::name);
    let text = match find_class(name) {
        _ if name.is_empty() => listing(all),
        Some(class) => outline(all, class),
        None => classes().map(|name| format!("other\t{name}\n")).collect(),
    };
    std::fs::write(file, text)
}

/// Each method once, with the function of `Port` that binds it.
fn roles(class: Class) -> Vec<(&'static Method, &'static str)> {
    let methods = own_methods(class);
    let extends_itself = class.metaclass().inherits(class) && class.is_module();
    let role = |&(method, on_singleton): &(&'static Method, bool)| {
        let is_twin = |other: &(&Method, bool)| {
            other.1 != on_singleton
                && other.0.name == method.name
                && other.0.source_location().is_some()
                && other.0.source_location() == method.source_location()
        };
        let has_twin = class.is_module() && methods.iter().any(is_twin);
        let role = match on_singleton {
            true if has_twin => return None,
            true => "class_method",
            false if has_twin || extends_itself => "module_function",
            false if method.name.name() == "initialize" => "constructor",
            false => "method",
        };
        Some((method, role))
    };
    methods.iter().filter_map(role).collect()
}

fn listing(all: &Installed) -> String {
    let rows = |author: Author| -> String {
        let row = |class: Class| {
            let name = class.name().filter(|_| !is_test_class(class))?;
            let mut methods = roles(class);
            methods.retain(|(method, _)| {
                all.author_of(method) == author || all.replacement_of(method.owner, method.name).is_some()
            });
            let reached = methods.iter().filter(|it| calls_of(it.0).borrow().is_reached).count();
            let ported = methods.iter().filter(|it| all.replacement_of(it.0.owner, it.0.name).is_some()).count();
            let uses: String =
                SURVEY.uses.borrow().get(name).into_iter().flatten().map(|it| format!("\t{it}")).collect();
            (!methods.is_empty()).then(|| format!("listed\t{name}\t{}\t{reached}\t{ported}{uses}\n", methods.len()))
        };
        Class::all().into_iter().filter_map(row).collect()
    };
    // A small suite may keep its classes beside their tests.
    let rows = Some(rows(Author::Library)).filter(|rows| !rows.is_empty()).unwrap_or_else(|| rows(Author::Tests));
    format!("listing\n{rows}")
}

fn outline(all: &Installed, class: Class) -> String {
    let (class_name, struct_name) = (class.display_name(), std::env::var(STRUCT).unwrap_or_default());
    let mut text = format!("class\t{class_name}\n");
    let mut usage = Usage { own: None, is_borrowed: false };
    for (name, seen) in SURVEY.ivars.borrow().get(&class).into_iter().flatten() {
        text += &format!("field\t{name}\t{}\t{}\n", seen.rust_type(usage, false), seen.ruby_names().join(", "));
    }
    usage.own = text.contains("\nfield\t").then_some((&class_name, &struct_name));

    let mut rows = Vec::new();
    for (method, role) in roles(class) {
        let place = all.place_of(method.owner, method);
        let shown = place.map_or(String::new(), |(file, line)| format!("{}:{line}", all.shown(file).escape_debug()));
        let mut row = format!("{role}\t{}\t{shown}", method.name.name().escape_debug());
        for parameter in &method.signature().parameters {
            row += &format!("\t{:?}:{}", parameter.kind, parameter.name.map_or("", Symbol::name));
        }
        if wants_survey() {
            let calls = calls_of(method);
            let calls = &mut *calls.borrow_mut();
            row.extend(types(method, role, calls, usage).map(|types| format!("\ntypes\t{}", types.join("\t"))));
            row.extend(notes(method, role, calls, usage).iter().map(|note| format!("\nnote\t{note}")));
        }
        rows.push((place, row + "\n"));
    }
    rows.sort_by_key(|row| row.0);
    rows.into_iter().fold(text, |text, row| text + &row.1)
}

/// `None` if it was never called. A field is empty where the function needs no such parameter.
fn types(method: &Method, role: &str, calls: &mut Calls, usage: Usage) -> Option<Vec<String>> {
    if !calls.has_block && !calls.lacks_block {
        return None;
    }
    let own = usage.own.map(|own| own.1);
    let receiver = match own {
        _ if role != "method" => String::new(),
        Some(own) => format!("&{}{own}", if calls.changes_receiver { "mut " } else { "" }),
        None => "This".to_owned(),
    };
    let returns_nothing = calls.result.is_empty() || calls.result.is_only_nil();
    let result = match role {
        "constructor" => own.unwrap_or("()").to_owned(),
        _ if returns_nothing => "()".to_owned(),
        _ if !calls.returns_other_than_self => "This".to_owned(),
        _ => calls.result.rust_type(usage, false),
    };
    let yielded: Vec<String> = calls.yielded.iter().map(|seen| seen.rust_type(usage, false)).collect();
    let block = match &*result {
        _ if !calls.has_block => String::new(),
        _ if calls.lacks_block => "Option<Block>".to_owned(),
        _ if calls.answers.is_empty() || yielded.len() > 3 => "Block".to_owned(),
        _ if calls.answers.is_condition() => format!("&mut dyn FnMut({}) -> bool", yielded.join(", ")),
        "()" | "This" => format!("&mut dyn FnMut({})", yielded.join(", ")),
        _ => format!("&mut dyn FnMut({}) -> {}", yielded.join(", "), calls.answers.rust_type(usage, false)),
    };
    let result = if calls.raised.is_empty() { result } else { format!("Result<{result}, Error>") };

    let mut types = vec![receiver, result, block];
    let (borrowed, nothing) = (Usage { is_borrowed: true, ..usage }, Seen::default());
    for (place, parameter) in method.signature().parameters.iter().enumerate() {
        let refused = calls.refused.get(place).unwrap_or(&nothing);
        calls.accepted.get_mut(place).into_iter().for_each(|accepted| accepted.widen_for(refused));
        let seen = calls.accepted.get(place).unwrap_or(refused);
        let is_optional = matches!(parameter.kind, ParameterKind::Optional | ParameterKind::OptionalKeyword);
        types.push(if parameter.kind == ParameterKind::Block {
            String::new()
        } else {
            seen.rust_type(borrowed, is_optional)
        });
    }
    Some(types)
}

fn notes(method: &Method, role: &str, calls: &Calls, usage: Usage) -> Vec<String> {
    let mut notes = Vec::from_iter((!calls.is_reached).then(|| "No test reaches it.".to_owned()));
    notes.extend(calls.example.iter().map(|example| format!("Example: {example}")));
    let is_alias = |other: &&Method| other.name != method.name && other.original_name == method.name;
    let aliases = Vec::from_iter(
        method
            .owner
            .own_methods()
            .into_iter()
            .filter(is_alias)
            .map(|it| format!("`{}`", it.name.name().escape_debug())),
    );
    notes.extend((!aliases.is_empty()).then(|| format!("Aliases: {}", aliases.join(", "))));
    notes.extend(
        (!calls.raised.is_empty())
            .then(|| format!("Raises: {}", Vec::from_iter(calls.raised.iter().cloned()).join(", "))),
    );

    // These types do not say what Ruby had.
    let is_vague = |seen: &Seen| {
        ["Object", "Symbol"].iter().any(|name| seen.rust_type(usage, false).contains(name)) && !seen.is_empty()
    };
    for (place, parameter) in method.signature().parameters.iter().enumerate() {
        let Some(accepted) = calls.accepted.get(place).filter(|_| parameter.kind != ParameterKind::Block) else {
            continue;
        };
        let (name, names) = (parameter.name.map_or("_", Symbol::name), accepted.ruby_names());
        notes.extend(is_vague(accepted).then(|| format!("`{name}` was: {}", names.join(", "))));
        let mut refused = calls.refused.get(place).map_or_else(Vec::new, Seen::ruby_names);
        refused.retain(|class| !names.contains(class));
        notes.extend(
            (!refused.is_empty()).then(|| format!("`{name}` was, only where it raised: {}", refused.join(", "))),
        );
    }
    if role != "constructor" && calls.returns_other_than_self && is_vague(&calls.result) && !calls.result.is_only_nil()
    {
        notes.push(format!("It returned: {}", calls.result.ruby_names().join(", ")));
    }
    notes
}
