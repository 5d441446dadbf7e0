//! `require`, `require_relative` and `load`.

mod search;
mod stand_in;

use search::{Found, Source};
pub use stand_in::load as load_outline;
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

const PRELOADS_LIBRARIES: Era = version::since(Version::V1_9);
const RESOLVES_FEATURES: Era = version::since(Version::V2_7);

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
    /// The features whose files are running now, each with its thread.
    loading: RefCell<Vec<(PathBuf, Value)>>,
    /// The absolute path of each file that ran under a relative name, which `chdir` would spoil.
    sources: RefCell<HashMap<&'static str, PathBuf>>,
    left_out: RefCell<HashMap<String, LeftOut>>,
    /// A library, and one that it would require if it were the suite's Ruby's own.
    companions: RefCell<Vec<(&'static str, &'static str)>>,
}

/// What `require` does with a library that was not converted.
#[derive(Clone)]
pub enum LeftOut {
    /// It is a `LoadError`, though the runtime or an installed Ruby has one of that name.
    Missing,
    /// It is a gap, for this reason.
    Gap(String),
    /// It is interpreted if it can be, and a gap otherwise.
    Deferred,
    /// It loads with this outline.
    StandIn(&'static str),
}

static LOADER: Global<Loader> = Global::new(|| Loader {
    load_path: RArray::from_slice(&[BUILT_IN_FOLDER.into()]),
    loaded: RArray::empty(),
    loading: RefCell::default(),
    sources: RefCell::default(),
    companions: RefCell::default(),
    left_out: RefCell::default(),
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
    if dialect().has(RESOLVES_FEATURES) {
        let own = LOADER.load_path.value().singleton_class().expect("it is an ordinary Array");
        own.def1("resolve_feature_path", |_, name| {
            let Some(found) = search::for_require(&path_of(name)?)? else { return Ok(NIL) };
            ok(vec![sym("rb"), path_value(&found.feature)])
        });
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

pub fn leave_out(name: &str, fate: LeftOut) {
    LOADER.left_out.borrow_mut().insert(name.to_owned(), fate);
}

pub fn add_companion(bringer: &'static str, name: &'static str) {
    LOADER.companions.borrow_mut().push((bringer, name));
}

pub fn require_companions(bringer: &Path) -> Result<()> {
    let is_brought =
        |(name, _): &&(&str, &str)| bringer == Path::new(name) || bringer.with_extension("") == Path::new(name);
    let brought: Vec<_> = LOADER.companions.borrow().iter().filter(is_brought).map(|(_, name)| *name).collect();
    brought.into_iter().try_for_each(program::require)
}

/// The name without its ending, and what was said of it.
fn left_out(name: &Path) -> Option<(String, LeftOut)> {
    let text = name.to_string_lossy();
    let bare = text.strip_suffix(".rb").or(text.strip_suffix(".so")).unwrap_or(&text);
    Some((bare.to_owned(), LOADER.left_out.borrow().get(bare)?.clone()))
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
    (!file.starts_with("(eval"))
        .then(|| known.unwrap_or_else(|| program::absolute(Path::new(file))).to_string_lossy().into_owned())
}

fn not_found(name: &Path) -> Error {
    let text = name.to_string_lossy();
    let gap = |reason: &str| unsupported(format!("require \"{text}\": {reason}"));
    match left_out(name) {
        Some((_, LeftOut::Gap(reason))) => gap(&reason),
        Some((_, LeftOut::Deferred)) => gap(&format!("it was not converted, which -r{text} would do")),
        None if text.starts_with(stand_in::LACKING_CONSTANT) => unsupported(&text[stand_in::LACKING_CONSTANT.len()..]),
        None if search::finds_extension(name) => gap("it is a C extension"),
        _ => Error::new(classes::load_error(), format!("{} -- {text}", dialect().cannot_load()))
            .with("path", path_value(name)),
    }
}

fn is_loaded(feature: &Path) -> bool {
    let feature = feature.as_os_str().as_bytes();
    LOADER.loaded.items().iter().filter_map(|entry| entry.as_string()).any(|entry| *entry.bytes() == *feature)
}

fn is_provided(feature: &Path) -> bool {
    is_loaded(feature) || LOADER.loading.borrow().iter().any(|(loading, _)| loading == feature)
}

fn is_loading_elsewhere(feature: &Path) -> bool {
    LOADER
        .loading
        .borrow()
        .iter()
        .any(|(loading, thread)| loading == feature && *thread != interrupts::running_thread())
}

/// Takes a feature off the list of running ones however its file ends.
struct Loading<'a>(&'a Path);

impl Drop for Loading<'_> {
    fn drop(&mut self) {
        LOADER.loading.borrow_mut().retain(|(feature, _)| feature != self.0);
    }
}

fn require(name: &Path) -> Result {
    let mut found = search::for_require(name)?;
    match (left_out(name), found.as_ref().map(|found| found.source)) {
        (None, _) | (_, Some(Source::Converted(_))) | (Some((_, LeftOut::Gap(_))), Some(Source::BuiltIn(_))) => {}
        (Some((_, LeftOut::Deferred)), _) if program::disk_loader().is_some() => {}
        (Some((library, LeftOut::StandIn(outline))), _) => found = Some(search::stand_in(&library, outline)),
        // The evaluator alone runs a library of the disk as it is.
        (_, Some(Source::Disk)) if !program::has_converted_files() => {}
        _ => found = found.filter(|found| is_provided(&found.feature)),
    }
    let Some(found) = found else {
        return if is_loaded(name) || is_loaded(&search::with_extension(name)) {
            Ok(FALSE)
        } else {
            Err(not_found(name))
        };
    };
    while is_loading_elsewhere(&found.feature) && interrupts::let_others_run()? {}
    if is_provided(&found.feature) {
        return Ok(FALSE);
    }
    LOADER.loading.borrow_mut().push((found.feature.clone(), interrupts::running_thread()));
    let _loading = Loading(&found.feature);
    run(&found, "<top (required)>", None)?;
    LOADER.loaded.push(path_value(&found.feature));
    require_companions(name)?;
    let is_preloaded = matches!(found.source, Source::BuiltIn(library) if PRELOADED.contains(&library.name));
    ok(!is_preloaded || !dialect().has(PRELOADS_LIBRARIES))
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
        Source::BuiltIn(library) => {
            (library.load)()?;
            overlay::releases::apply(library.name);
            overlay::deprecations::apply(library.name);
            overlay::taint::note_library();
            return Ok(NIL);
        }
        Source::StandIn(library, outline) => return stand_in::load(library, outline).map(|()| NIL),
        Source::Converted(load) => Box::new(load),
        Source::Disk => {
            let complaint = || unsupported(format!("loading {file}, which was not converted"));
            let (evaluate, absolute) = (program::disk_loader().ok_or_else(complaint)?, absolute.clone());
            Box::new(move |this| evaluate(&absolute, this))
        }
    };
    LOADER.sources.borrow_mut().insert(file, absolute.clone());
    if label != "<main>" {
        coverage::report(coverage::Covered::Loads(file));
    }
    let mut scope = Scope::top_level(file, label);
    if let Some(wrapper) = wrapper {
        scope = scope.in_class(wrapper);
        scope.this = main_object().send("clone", ())?.send("extend", wrapper)?;
    }
    guard_loading(&absolute, &mut || scope.run(&mut body))
}
