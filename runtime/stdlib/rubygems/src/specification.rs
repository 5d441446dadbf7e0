//! `Gem::Specification`, with `Gem::Dependency` and `Gem::Platform`.

use crate::version::{new_requirement, new_version};
use crate::{lacks_the_rest, present};
use tu2rs_object::*;

const PLAIN: &str = "name summary description email homepage autorequire bindir date default_executable has_rdoc \
    metadata platform post_install_message rubyforge_project rubygems_version signing_key specification_version loaded_from";
const LISTS: &str = "authors cert_chain dependencies executables extensions extra_rdoc_files files licenses \
    rdoc_options require_paths requirements test_files";
/// Each stands for the first of a list.
const SINGULARS: [(&str, &str); 5] = [
    ("author", "@authors"),
    ("executable", "@executables"),
    ("license", "@licenses"),
    ("require_path", "@require_paths"),
    ("test_file", "@test_files"),
];

pub(crate) fn define(gem: Class) {
    let class = gem.define_class("Specification", gem.define_class("BasicSpecification", classes::object()));
    lacks_the_rest(class);
    lacks_the_rest(class.metaclass());
    class.metaclass().include(classes::enumerable());
    class
        .define_constant("CURRENT_SPECIFICATION_VERSION", 4)
        .attr_accessor(PLAIN)
        .attr_reader(LISTS)
        .attr_reader("version required_ruby_version required_rubygems_version full_gem_path")
        .defn("initialize", 0..=2, initialize)
        .def1("version=", |this, version| {
            store(this, "@version", constant_path("Gem::Version")?.send("create", version)?)
        })
        .def1("required_ruby_version=", |this, it| store(this, "@required_ruby_version", new_requirement(&[it])?))
        .def1("required_rubygems_version=", |this, it| {
            store(this, "@required_rubygems_version", new_requirement(&[it])?)
        })
        .defn("add_dependency add_runtime_dependency", 1.., |this, args| depend(this, args, "runtime"))
        .defn("add_development_dependency", 1.., |this, args| depend(this, args, "development"))
        .def0("runtime_dependencies", |this| dependencies(this, "runtime"))
        .def0("development_dependencies", |this| dependencies(this, "development"))
        .def0("full_name", |this| ok(full_name(this)?))
        .def0("file_name", |this| ok(format!("{}.gem", full_name(this)?)))
        .def0("spec_name", |this| ok(format!("{}.gemspec", full_name(this)?)))
        .def0("gem_dir", |this| Ok(this.ivar("@full_gem_path")))
        .def0("datadir", |this| within(this, format!("data/{}", this.ivar("@name").to_s()?.text()).into()))
        .def0("full_require_paths", |this| {
            ok(RArray::new(
                this.ivar("@require_paths").to_ary()?.iter().map(|it| within(this, it)).collect::<Result<_>>()?,
            ))
        })
        .def0("activated?", |this| ok(this.ivar("@activated").is_truthy()))
        .def0("activate", |this| present::activate(&[this.ivar("@name")]))
        .def0("has_rdoc?", |_| Ok(TRUE))
        .def0("to_s", |this| {
            let (name, version) = (this.ivar("@name").to_s()?.text(), this.ivar("@version").to_s()?.text());
            ok(format!("#<Gem::Specification name={name} version={version}>"))
        });
    for list in LISTS.split(' ') {
        let variable = Symbol::new(&format!("@{list}")).name();
        let write = move |this, args: &[Value]| store(this, variable, as_list(args[0])?);
        class.def_closure(Symbol::new(&format!("{list}=")), 1, Box::new(write));
    }
    for (name, list) in SINGULARS {
        class.def_closure(Symbol::new(name), 0, Box::new(move |this, _| this.ivar(list).send("first", ())));
        let write = move |this, args: &[Value]| store(this, list, as_list(args[0])?);
        class.def_closure(Symbol::new(&format!("{name}=")), 1, Box::new(write));
    }
    class
        .metaclass()
        .def1("load", load)
        .def0("each", |_| present::all()?.send_with("each", (), block()))
        .def0("to_a all", |_| present::all())
        .def1("each_spec", crate::installed::each_spec)
        .def0("dirs", |_| {
            let folder = |home| constant_path("File")?.send("join", (home, "specifications"));
            ok(RArray::new(
                constant_path("Gem")?.send("path", ())?.to_ary()?.iter().map(folder).collect::<Result<_>>()?,
            ))
        })
        .defn("find_by_name", 1.., |_, args| present::find(args))
        .defn("find_all_by_name", 1.., |_, args| ok(present::look_for(args)?.into_iter().collect::<RArray>()));
    define_dependency(gem);
    define_platform(gem);
}

fn store(this: Value, variable: &'static str, value: Value) -> Result {
    this.put_ivar(variable, value);
    Ok(value)
}

fn as_list(value: Value) -> Result {
    classes::kernel().value().send("Array", value)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    LISTS.split(' ').for_each(|list| this.put_ivar(Symbol::new(&format!("@{list}")).name(), RArray::empty()));
    this.ivar("@require_paths").send("<<", "lib")?;
    this.put_ivar("@bindir", "bin");
    this.put_ivar("@platform", "ruby");
    this.put_ivar("@metadata", RHash::new());
    this.put_ivar("@specification_version", 4);
    this.put_ivar("@rubygems_version", constant_path("Gem::VERSION")?);
    this.put_ivar("@required_ruby_version", new_requirement(&[])?);
    this.put_ivar("@required_rubygems_version", new_requirement(&[])?);
    this.put_ivar("@name", args.first().copied().unwrap_or(NIL));
    this.put_ivar("@version", args.get(1).and_then(|it| it.non_nil()).map_or(Ok(NIL), new_version)?);
    block().map_or(Ok(this), |block| block.call(this))
}

fn full_name(this: Value) -> Result<String> {
    let parts = ["@name", "@version", "@platform"].into_iter().map(|part| Ok(this.ivar(part).to_s()?.text()));
    Ok(parts.collect::<Result<Vec<_>>>()?.join("-").trim_end_matches("-ruby").to_owned())
}

fn within(this: Value, path: Value) -> Result {
    constant_path("File")?.send("join", (this.ivar("@full_gem_path"), path))
}

fn depend(this: Value, args: &[Value], kind: &'static str) -> Result {
    let name = args[0].try_send("name", ())?.unwrap_or(args[0]);
    let dependency =
        constant_path("Gem::Dependency")?.send("new", (name, RArray::from_slice(&args[1..]), sym(kind)))?;
    this.ivar("@dependencies").send("<<", dependency)
}

fn dependencies(this: Value, kind: &'static str) -> Result {
    let all = this.ivar("@dependencies").to_ary()?;
    ok(all.iter().filter(|it| it.ivar("@type") == sym(kind)).collect::<RArray>())
}

fn load(_: Value, path: Value) -> Result {
    let file = constant_path("File")?;
    if file.send("file?", path)?.is_falsy() {
        return Ok(NIL);
    }
    let specification =
        main_object().send("eval", (file.send("read", path)?, constant_path("TOPLEVEL_BINDING")?, path))?;
    let path = file.send("expand_path", path)?;
    specification.put_ivar("@loaded_from", path);
    specification.put_ivar("@full_gem_path", file.send("dirname", path)?);
    Ok(specification)
}

fn define_dependency(gem: Class) {
    let class = gem.define_class("Dependency", classes::object());
    lacks_the_rest(class);
    class
        .attr_accessor("name")
        .attr_reader("requirement type")
        .defn("initialize", 1.., |this, args| {
            let kind = args.last().filter(|last| args.len() > 1 && last.as_symbol().is_some());
            this.put_ivar("@name", args[0]);
            this.put_ivar("@type", kind.copied().unwrap_or(sym("runtime")));
            store(this, "@requirement", new_requirement(&args[1..args.len() - usize::from(kind.is_some())])?)
        })
        .def0("version_requirements", |this| Ok(this.ivar("@requirement")))
        .def0("requirements_list", |this| this.ivar("@requirement").send("as_list", ()))
        .def0("runtime?", |this| ok(this.ivar("@type") == sym("runtime")))
        .def0("to_s", |this| {
            let (name, requirement) = (this.ivar("@name").to_s()?.text(), this.ivar("@requirement").to_s()?.text());
            ok(format!(
                "{name} ({requirement}{})",
                if this.ivar("@type") == sym("runtime") { "" } else { ", development" }
            ))
        })
        .def1("== eql?", |this, other| ok(other.class() == this.class() && this.to_s()?.text() == other.to_s()?.text()))
        .defn("match?", 1..=3, |this, args| {
            let (name, version) = match args {
                [specification] => (specification.send("name", ())?, specification.send("version", ())?),
                _ => (args[0], constant_path("Gem::Version")?.send("create", args[1])?),
            };
            let is_named = this.ivar("@name").send("===", name)?.is_truthy();
            ok(is_named && this.ivar("@requirement").send("satisfied_by?", version)?.is_truthy())
        })
        .def0("to_spec", |this| present::find(&[this]))
        .defn("matching_specs", 0..=1, |this, _| ok(present::look_for(&[this])?.into_iter().collect::<RArray>()));
}

fn define_platform(gem: Class) {
    let class = gem.define_class("Platform", classes::object());
    lacks_the_rest(class);
    class
        .define_constant("RUBY", "ruby")
        .define_constant("CURRENT", "current")
        .attr_accessor("cpu os version")
        .def1("initialize", |this, written| {
            let written = written.to_s()?.text();
            let (cpu, os) = written.split_once('-').map_or((None, &*written), |(cpu, os)| (Some(cpu), os));
            this.put_ivar("@cpu", cpu.map_or(NIL, Value::from));
            store(this, "@os", os.trim_end_matches("-gnu").into())
        })
        .def0("to_s", |this| {
            RArray::from_slice(&[this.ivar("@cpu"), this.ivar("@os")]).value().send("compact", ())?.send("join", "-")
        })
        .def1("== eql? ===", |this, other| {
            ok(other.class() == this.class() && this.to_s()?.text() == other.to_s()?.text())
        })
        .metaclass()
        .def0("local", |this| this.send("new", constant_path("RUBY_PLATFORM")?));
}
