//! The module `Gem`: its errors, its paths, and finding files.

use crate::version::{self, new_version};
use crate::{deprecate, module_lacks_the_rest, present, specification};
use std::path::Path;
use tu2rs_object::version::{V1_8, V1_9, V2_2, V2_7, V3_1, V3_3};
use tu2rs_object::*;

/// The RubyGems of each Ruby up to the one named.
const VERSIONS: [(Version, &str); 6] =
    [(V1_8, "1.3.5"), (V1_9, "1.8.23.2"), (V2_2, "2.4.5"), (V2_7, "3.1.2"), (V3_1, "3.3.15"), (V3_3, "3.5.22")];

pub(crate) fn load() -> Result<()> {
    crate::define();
    let gem = classes::object().define_module("Gem");
    let version = VERSIONS.iter().find(|(ruby, _)| dialect().ruby <= *ruby).map_or("3.6.2", |(_, version)| version);
    gem.define_constant("VERSION", version).define_constant("RubyGemsVersion", version);
    let load_error = gem.define_class("LoadError", classes::load_error()).attr_accessor("name requirement");
    gem.define_class("MissingSpecVersionError", gem.define_class("MissingSpecError", load_error));
    gem.define_class("ConflictError", load_error);
    let exception = gem.define_class("Exception", classes::runtime_error());
    for name in ["DependencyError", "GemNotFoundException", "InstallError", "InvalidSpecificationException"] {
        gem.define_class(name, exception);
    }
    deprecate::define(gem);
    version::define(gem);
    specification::define(gem);
    crate::installed::define(gem);
    module_lacks_the_rest(gem);
    gem.metaclass()
        .def0("ruby_version", |_| new_version(constant_path("RUBY_VERSION")?))
        .def0("rubygems_version", |this| new_version(this.constant("VERSION")?))
        .def0("win_platform? java_platform? solaris_platform? freebsd_platform?", |_| Ok(FALSE))
        .def0("ruby", |_| {
            let setting = |name| constant_path("RbConfig::CONFIG")?.send("[]", name);
            constant_path("File")?.send("join", (setting("bindir")?, setting("ruby_install_name")?))
        })
        .def0("ruby_engine", |_| constant_path("RUBY_ENGINE"))
        .def0("ruby_api_version", |_| constant_path("RbConfig::CONFIG")?.send("[]", "ruby_version"))
        .def0("user_home", |_| constant_path("File")?.send("expand_path", "~"))
        .def0("user_dir", |this| join(this.send("user_home", ())?, &format!(".gem/ruby/{}", api_version(this)?)))
        .def0("default_dir", |this| ok(format!("/usr/lib/ruby/gems/{}", api_version(this)?)))
        .def0("default_path", |this| {
            ok(RArray::from_slice(&[this.send("user_dir", ())?, this.send("default_dir", ())?]))
        })
        .def0("dir", |this| variable("GEM_HOME")?.map_or_else(|| this.send("default_dir", ()), Ok))
        .def0("path", path)
        .def0("bindir", |this| join(this.send("dir", ())?, "bin"))
        .def0("path_separator", |_| ok(":"))
        .def0("binary_mode", |_| ok("rb"))
        .def1("read_binary", |_, path| constant_path("File")?.send("open", (path, "rb"))?.send("read", ()))
        .def0("suffixes", |_| ok(["", ".rb", ".so"].into_iter().map(Value::from).collect::<RArray>()))
        .def0("suffix_pattern", |_| ok("{,.rb,.so}"))
        .def0("platforms", |this| {
            ok(RArray::from_slice(&["ruby".into(), this.constant("Platform")?.send("local", ())?]))
        })
        .def0("clear_paths refresh load_plugins load_env_plugins", |_| Ok(NIL))
        .def0("load_yaml", |_| program::require("yaml").map(|()| NIL))
        .def0("loaded_specs", |_| ok(present::specifications()?))
        .def1("try_activate", |_, _| Ok(FALSE))
        .def1("datadir", datadir)
        .defn("find_files find_latest_files find_files_from_load_path", 1..=2, |_, args| find_files(args[0]));
    if dialect().ruby <= V1_9 {
        gem.metaclass()
            .defn("available?", 1.., |_, args| ok(present::look_for(args)?.is_some()))
            .defn("activate", 1.., |_, args| present::activate(args))
            .def0("manage_gems", |_| Ok(NIL));
    }
    Ok(())
}

fn api_version(gem: Value) -> Result<String> {
    Ok(gem.send("ruby_api_version", ())?.to_s()?.text())
}

fn join(folder: Value, name: &str) -> Result {
    constant_path("File")?.send("join", (folder, name))
}

fn variable(name: &str) -> Result<Option<Value>> {
    Ok(constant_path("ENV")?.send("[]", name)?.non_nil())
}

fn path(gem: Value) -> Result {
    let folders = variable("GEM_PATH")?.map_or_else(|| gem.send("default_path", ()), |list| list.send("split", ":"))?;
    folders.send("|", RArray::from_slice(&[gem.send("dir", ())?]))
}

fn datadir(_: Value, name: Value) -> Result {
    present::look_for(&[name])?.map_or(Ok(NIL), |specification| specification.send("datadir", ()))
}

/// Converted files count though their Ruby is gone, as they do for `require`.
fn find_files(glob: Value) -> Result {
    let (files, file) = (RArray::empty(), constant_path("File")?);
    for folder in global("$LOAD_PATH")?.to_ary()?.iter() {
        let folder = file.send("expand_path", folder)?;
        let pattern = join(folder, &format!("{}{{,.rb,.so}}", glob.to_s()?.text()))?;
        for path in constant_path("Dir")?.send("glob", pattern)?.send("sort", ())?.to_ary()?.iter() {
            if file.send("file?", path)?.is_truthy() {
                files.push(path);
            }
        }
        let converted = program::converted_files_under(Path::new(&folder.to_s()?.text()));
        for path in converted.iter().filter(|path| !path.exists()).map(|path| Value::from(&*path.to_string_lossy())) {
            for ending in ["", ".rb"] {
                let pattern = join(folder, &format!("{}{ending}", glob.to_s()?.text()))?;
                if file.send("fnmatch?", (pattern, path, file.constant("FNM_PATHNAME")?))?.is_truthy() {
                    files.push(path);
                }
            }
        }
    }
    files.value().send("uniq", ())
}
