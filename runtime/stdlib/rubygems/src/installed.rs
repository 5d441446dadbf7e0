//! The gemspecs and executables of the gems that are installed where the suite runs.

use crate::present;
use tu2rs_object::*;

pub(crate) fn define(gem: Class) {
    gem.metaclass()
        .def0("default_specifications_dir", |_| default_folder())
        .def0("load_path_insert_index", |_| {
            let site = constant_path("RbConfig::CONFIG")?.send("[]", "sitelibdir")?;
            Ok(global("$LOAD_PATH")?.send("index", site)?.non_nil().unwrap_or(0.into()))
        })
        .defn("bin_path", 1.., |_, args| bin_path(args));
}

fn default_folder() -> Result {
    constant_path("File")?.send("join", (constant_path("Gem")?.send("default_dir", ())?, "specifications/default"))
}

/// The specifications in `folders` whose file names, without `.gemspec`, match `glob`.
fn specifications(folders: Value, glob: &str) -> Result<Vec<Value>> {
    let (file, mut found) = (constant_path("File")?, Vec::new());
    for folder in folders.to_ary()?.iter() {
        let is_default = folder.send("==", default_folder()?)?.is_truthy();
        let gems = file.send("expand_path", (if is_default { "../../gems" } else { "../gems" }, folder))?;
        let pattern = file.send("join", (folder, format!("{glob}.gemspec")))?;
        for path in constant_path("Dir")?.send("glob", pattern)?.to_ary()?.iter() {
            if let Some(specification) = constant_path("Gem::Specification")?.send("load", path)?.non_nil() {
                let home = file.send("join", (gems, specification.send("full_name", ())?))?;
                specification.put_ivar("@full_gem_path", home);
                found.push(specification);
            }
        }
    }
    Ok(found)
}

pub(crate) fn each_spec(_: Value, folders: Value) -> Result {
    for specification in specifications(folders, "*")? {
        required_block()?.call(specification)?;
    }
    Ok(folders)
}

/// `Gem.bin_path(name, executable, *requirements)`, from the newest version that has the executable.
fn bin_path(args: &[Value]) -> Result {
    let Some(executable) = args.get(1).and_then(|it| it.non_nil()) else {
        return Err(argument_error("you must supply exec_name"));
    };
    let file = constant_path("File")?;
    let dependency = constant_path("Gem::Dependency")?.send("new", (args[0], RArray::from_slice(&args[2..])))?;
    // The gem that the suite was converted with stands for the one that Ruby has activated.
    if let Some(folder) = present::look_for(&[dependency])?.map(|it| it.ivar("@full_gem_path")) {
        for bindir in ["exe", "bin"] {
            let path = file.send("join", (folder, bindir, executable))?;
            if file.send("file?", path)?.is_truthy() {
                return Ok(path);
            }
        }
    }
    let folders = constant_path("Gem::Specification")?.send("dirs", ())?.send("<<", default_folder()?)?;
    let mut newest: Option<Value> = None;
    for candidate in specifications(folders, &format!("{}-[0-9]*", args[0].to_s()?.text()))? {
        let is_newer = newest.map_or(Ok(TRUE), |it| candidate.ivar("@version").send(">", it.ivar("@version")))?;
        if is_newer.is_truthy()
            && dependency.send("match?", candidate)?.is_truthy()
            && candidate.ivar("@executables").send("include?", executable)?.is_truthy()
        {
            newest = Some(candidate);
        }
    }
    let Some(gem) = newest else {
        let (wanted, executable) = (dependency.to_s()?.text(), executable.to_s()?.text());
        let message = format!("can't find gem {wanted} with executable {executable}");
        return Err(Error::of("Gem::GemNotFoundException", message));
    };
    file.send("join", (gem.ivar("@full_gem_path"), gem.ivar("@bindir"), executable))
}
