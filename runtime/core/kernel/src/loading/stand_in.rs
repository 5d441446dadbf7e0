//! Stand-ins for libraries that could not be converted: they load, and their first use is a gap.
//!
//! An outline has a line for each fact, in words between spaces:
//!
//! | Line | Means |
//! | --- | --- |
//! | `require NAME` | It loads this built-in library |
//! | `module PATH`, `class PATH SUPERCLASS` | It defines this |
//! | `include PATH MODULE…` | The class includes these |
//! | `integer PATH NAME VALUE`, `string PATH NAME VALUE` | A constant with a plain value |
//! | `lacks PATH NAME…` | Any other constants |
//! | `public`, `private` or `singleton PATH NAME…` | Methods |

use tu2rs_object::*;

/// A constant that is lacking autoloads this, followed by its description.
pub(super) const LACKING_CONSTANT: &str = "/tu2rs/lacking/";

/// Defines what `outline` lists and the runtime lacks.
pub fn load(library: &str, outline: &'static str) -> Result<()> {
    for line in outline.lines() {
        let mut words = line.splitn(3, ' ');
        let [kind, path, rest] = [(); 3].map(|()| words.next().unwrap_or(""));
        match (kind, find(path)?) {
            ("require", _) => program::require(path)?,
            ("module" | "class", None) => define(library, path, Some(rest).filter(|_| kind == "class"))?,
            (_, Some(class)) => fill(library, class, kind, rest)?,
            _ => {}
        }
    }
    Ok(())
}

/// The class at `path`, unless it is missing or lacking.
fn find(path: &str) -> Result<Option<Class>> {
    let mut scope = classes::object();
    for name in path.split("::").filter(|_| path != "Object").map(Symbol::new) {
        let is_lacking = |constant: Constant| match constant.value {
            ConstantValue::Autoload(feature) => {
                feature.as_string().is_some_and(|it| it.text().starts_with(LACKING_CONSTANT))
            }
            ConstantValue::Loaded(_) => false,
        };
        let value = if scope.own_constant(name).is_some_and(is_lacking) { None } else { scope.load_constant(name)? };
        let Some(class) = value.and_then(Value::as_class) else { return Ok(None) };
        scope = class;
    }
    Ok(Some(scope))
}

fn define(library: &str, path: &'static str, superclass: Option<&str>) -> Result<()> {
    let (scope, name) = path.rsplit_once("::").unwrap_or(("Object", path));
    let Some(scope) = find(scope)? else { return Ok(()) };
    match superclass.map(find).transpose()? {
        None => _ = scope.define_module(name),
        Some(None) => lack(library, scope, name),
        // Making one is already a use, unless it is an exception to raise or rescue.
        Some(Some(superclass)) => {
            let class = scope.define_class(name, superclass);
            if !class.ancestors().contains(&classes::exception()) {
                add_gap(class, "initialize", Visibility::Private);
            }
        }
    }
    Ok(())
}

fn fill(library: &str, class: Class, kind: &str, rest: &'static str) -> Result<()> {
    let (first, value) = rest.split_once(' ').unwrap_or((rest, ""));
    let names = rest.split(' ');
    match kind {
        "integer" | "string" if class.own_constant(Symbol::new(first)).is_some() => {}
        "integer" => _ = value.parse().map(|number: i64| class.define_constant(first, number)),
        "string" => _ = class.define_constant(first, value),
        "lacks" => names.for_each(|name| lack(library, class, name)),
        "public" => names.for_each(|name| add_gap(class, name, Visibility::Public)),
        "private" => names.for_each(|name| add_gap(class, name, Visibility::Private)),
        "singleton" => names.for_each(|name| add_gap(class.metaclass(), name, Visibility::Public)),
        "include" => {
            for module in names.rev() {
                find(module)?.inspect(|module| _ = class.include(*module));
            }
        }
        _ => {}
    }
    Ok(())
}

fn lack(library: &str, scope: Class, name: &'static str) {
    let constant = scope.qualify(Symbol::new(name));
    scope.autoload(name, format!("{LACKING_CONSTANT}the constant {constant}, of the library {library}"));
}

/// Hooks are left out, since Ruby calls them while the suite only defines its classes.
fn add_gap(class: Class, name: &'static str, visibility: Visibility) {
    let is_hook =
        matches!(name, "inherited" | "included" | "extended" | "prepended" | "method_added" | "const_missing");
    if !is_hook && class.own_method(Symbol::new(name)).is_none() {
        class.store_method(Method::new(class, Symbol::new(name), visibility, Implementation::Gap));
    }
}
