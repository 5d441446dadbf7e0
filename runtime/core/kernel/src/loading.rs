//! `require`, `require_relative` and `load`.

mod search;

use search::{Found, Source};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use tu2rs_object::*;

/// Where the built-in libraries stand on the load path and in `$LOADED_FEATURES`.
pub const BUILT_IN_FOLDER: &str = "/tu2rs";

/// Built-in libraries that Ruby 3.1 has loaded before the program starts.
const PRELOADED: [&str; 9] =
    ["complex", "enumerator", "fiber", "monitor", "rational", "rbconfig", "ruby2_keywords", "rubygems", "thread"];

/// Old names for what is now part of the core.
pub const LIBRARIES: &[Library] = &[
    Library::new("complex", || Ok(())),
    Library::new("enumerator", || Ok(())),
    Library::new("rational", || Ok(())),
    Library::new("ruby2_keywords", || Ok(())),
];

struct Loader {
    load_path: RArray,
    loaded: RArray,
    /// The features whose files are running now.
    loading: RefCell<Vec<PathBuf>>,
    /// The absolute path of each file that ran under a relative name, which `chdir` would spoil.
    sources: RefCell<HashMap<&'static str, PathBuf>>,
    /// Libraries that were left out. One with no reason counts as not installed.
    unavailable: RefCell<HashMap<String, Option<String>>>,
}

static LOADER: Global<Loader> = Global::new(|| Loader {
    load_path: RArray::from_slice(&[BUILT_IN_FOLDER.into()]),
    loaded: RArray::empty(),
    loading: RefCell::default(),
    sources: RefCell::default(),
    unavailable: RefCell::default(),
});

pub(crate) fn define() {
    classes::kernel()
        .def1("require", |_, name| require(&path_of(name)?))
        .def1("require_relative", require_relative)
        .defn("load", 1..=2, load)
        .def0("__dir__", |_| {
            ok(absolute_source(caller::site().file)
                .as_deref()
                .and_then(|file| Path::new(file).parent())
                .map(path_value))
        })
        .module_function("require require_relative load __dir__");
    for (name, value, aliases) in
        [("$LOAD_PATH", LOADER.load_path, &["$:", "$-I"][..]), ("$LOADED_FEATURES", LOADER.loaded, &["$\""])]
    {
        define_global(name, value);
        hook_global(name, None, Some(read_only));
        aliases.iter().for_each(|&alias| alias_global(alias, name));
    }
    program::set_provided_check(|name| {
        path_of(name)
            .and_then(|name| search::for_require(&name))
            .is_ok_and(|found| found.is_some_and(|found| is_provided(&found.feature)))
    });
}

/// Puts folders at the front of the load path, as `-I` does.
pub fn set_load_path(folders: &[&Path]) {
    let spell = |folder: &&Path| {
        if dialect().expands_required_paths { path_value(&program::absolute(folder)) } else { path_value(folder) }
    };
    let folders: Vec<Value> = folders.iter().map(spell).collect();
    LOADER.load_path.items_mut().splice(..0, folders);
}

/// Makes requiring `name` a gap, for a library that Ruby has and the conversion could not bring.
pub fn mark_unavailable(name: &str, reason: &str) {
    LOADER.unavailable.borrow_mut().insert(name.to_owned(), Some(reason.to_owned()));
}

/// Makes requiring `name` a `LoadError`, though an installed Ruby's file of that name is in reach.
pub fn mark_missing(name: &str) {
    LOADER.unavailable.borrow_mut().entry(name.to_owned()).or_default();
}

/// Runs a file as `ruby FILE` does.
pub fn run_main_file(path: &Path) -> Result {
    let found = search::exactly(path, path.to_path_buf()).ok_or_else(|| not_found(path))?;
    run(&found, "<main>", None)
}

pub(crate) fn to_path(value: Value) -> Result<RString> {
    let path =
        if value.as_string().is_some() { value } else { value.try_send("to_path", ())?.unwrap_or(value) }.to_str()?;
    if path.bytes().contains(&0) { Err(argument_error("path name contains null byte")) } else { Ok(path) }
}

fn path_of(value: Value) -> Result<PathBuf> {
    Ok(OsStr::from_bytes(&to_path(value)?.bytes()).into())
}

fn path_value(path: &Path) -> Value {
    RString::new(path.as_os_str().as_bytes()).value()
}

/// The absolute path of the file that `__FILE__` calls `file`; `None` for an evaluated string.
pub(crate) fn absolute_source(file: &str) -> Option<String> {
    let known = LOADER.sources.borrow().get(file).cloned();
    (file != "(eval)")
        .then(|| known.unwrap_or_else(|| program::absolute(Path::new(file))).to_string_lossy().into_owned())
}

fn not_found(name: &Path) -> Error {
    let text = name.to_string_lossy();
    let bare = text.strip_suffix(".rb").or(text.strip_suffix(".so")).unwrap_or(&text);
    let reason = LOADER.unavailable.borrow().get(bare).cloned().flatten();
    match reason {
        Some(reason) => unsupported(format!("require \"{text}\": {reason}")),
        None if is_named_as_gem(bare) => Error::of("Gem::MissingSpecError", format!("Could not find '{bare}' (>= 0)")),
        None => Error::new(classes::load_error(), format!("{} -- {text}", dialect().cannot_load()))
            .with("path", path_value(name)),
    }
}

/// In Ruby, `gem "name"` would have raised already, and `rescue Gem::LoadError` expects that error.
fn is_named_as_gem(name: &str) -> bool {
    let letters = |name: &str| name.replace(['-', '_', '/'], "").to_lowercase();
    let gems = classes::kernel().value().ivar("gems").as_array();
    gems.is_some_and(|gems| gems.iter().filter_map(Value::as_string).any(|gem| letters(&gem.text()) == letters(name)))
}

fn is_loaded(feature: &Path) -> bool {
    let feature = feature.as_os_str().as_bytes();
    LOADER.loaded.items().iter().filter_map(|entry| entry.as_string()).any(|entry| *entry.bytes() == *feature)
}

fn is_provided(feature: &Path) -> bool {
    is_loaded(feature) || LOADER.loading.borrow().iter().any(|loading| loading == feature)
}

/// Takes a feature off the list of running ones however its file ends.
struct Loading<'a>(&'a Path);

impl Drop for Loading<'_> {
    fn drop(&mut self) {
        LOADER.loading.borrow_mut().retain(|feature| feature != self.0);
    }
}

fn require(name: &Path) -> Result {
    let Some(found) = search::for_require(name)? else {
        return if is_loaded(name) || is_loaded(&search::with_extension(name)) {
            Ok(FALSE)
        } else {
            Err(not_found(name))
        };
    };
    if is_provided(&found.feature) {
        return Ok(FALSE);
    }
    let is_left_out = || LOADER.unavailable.borrow().contains_key(name.to_string_lossy().trim_end_matches(".rb"));
    if matches!(found.source, Source::Disk) && program::has_converted_files() && is_left_out() {
        return Err(not_found(name));
    }
    LOADER.loading.borrow_mut().push(found.feature.clone());
    let _loading = Loading(&found.feature);
    run(&found, "<top (required)>", None)?;
    LOADER.loaded.push(path_value(&found.feature));
    let is_preloaded = matches!(found.source, Source::BuiltIn(library) if PRELOADED.contains(&library.name));
    ok(!is_preloaded || dialect().ruby == Version::V1_8)
}

fn require_relative(_: Value, name: Value) -> Result {
    let file = absolute_source(caller::site().file)
        .ok_or_else(|| Error::new(classes::load_error(), "cannot infer basepath"))?;
    require(&program::absolute(&Path::new(&file).with_file_name("").join(path_of(name)?)))
}

fn load(_: Value, args: &[Value]) -> Result {
    let name = path_of(args[0])?;
    let found = search::for_load(&name)?.ok_or_else(|| not_found(&name))?;
    let wrapper = args
        .get(1)
        .filter(|wrap| wrap.is_truthy())
        .map(|wrap| wrap.as_class().unwrap_or_else(|| Class::new_module(classes::module())));
    run(&found, "<top (required)>", wrapper).map(|_| TRUE)
}

fn run(found: &Found, label: &'static str, wrapper: Option<Class>) -> Result {
    let file = Symbol::new(&found.shown.to_string_lossy()).name();
    let absolute = program::absolute(&found.shown);
    let mut body: Box<dyn FnMut(Value) -> Result> = match found.source {
        Source::BuiltIn(library) => return (library.load)().map(|()| NIL),
        Source::Converted(load) => Box::new(load),
        Source::Disk => {
            let complaint = || unsupported(format!("loading {file}, which was not converted"));
            let (evaluate, absolute) = (program::disk_loader().ok_or_else(complaint)?, absolute.clone());
            Box::new(move |this| evaluate(&absolute, this))
        }
    };
    LOADER.sources.borrow_mut().insert(file, absolute.clone());
    let mut scope = Scope::top_level(file, label);
    if let Some(wrapper) = wrapper {
        scope = scope.in_class(wrapper);
        scope.this = main_object().send("clone", ())?.send("extend", wrapper)?;
    }
    guard_loading(&absolute, &mut || scope.run(&mut body))
}
