//! RbConfig, describing the Ruby that the runtime stands in for.

use tu2rs_object::version::{V1_9, before, since};
use tu2rs_object::*;

const SERIES_HAS_THREE_PARTS: Era = since(V1_9);
const ALSO_NAMED_CONFIG: Era = before(V1_9);

pub fn load() -> Result<()> {
    let version = dialect().ruby.release().number;
    let platform = constant_path("RUBY_PLATFORM")?.to_s()?.text();
    let (cpu, system) = platform.split_once('-').unwrap_or((&platform, ""));
    let parts: Vec<_> = version.split('.').collect();
    let series = format!("{}.{}{}", parts[0], parts[1], if dialect().has(SERIES_HAS_THREE_PARTS) { ".0" } else { "" });
    let ruby = tu2rs_system::ruby_command().unwrap_or(std::path::Path::new("/usr/bin/ruby"));
    let templates = RHash::new();
    for (keys, value) in [
        ("MAJOR", parts[0]),
        ("MINOR", parts[1]),
        ("TEENY", parts[2]),
        ("PATCHLEVEL", &constant_path("RUBY_PATCHLEVEL")?.to_s()?.text()),
        ("UNICODE_VERSION", "13.0.0"),
        ("UNICODE_EMOJI_VERSION", "13.1"),
        ("RUBY_PROGRAM_VERSION", version),
        ("ruby_version", &series),
        ("ruby_install_name RUBY_INSTALL_NAME RUBY_BASE_NAME RUBY_SO_NAME", "ruby"),
        ("EXEEXT EXECUTABLE_EXTS", ""),
        ("DLEXT", "so"),
        ("OBJEXT", "o"),
        ("PATH_SEPARATOR", ":"),
        ("SHELL", "/bin/sh"),
        ("arch sitearch", &platform),
        ("host build target", &format!("{cpu}-pc-{system}")),
        ("host_cpu build_cpu target_cpu", cpu),
        ("host_vendor build_vendor target_vendor", "pc"),
        ("host_os build_os target_os", system),
        ("prefix", "/usr"),
        ("exec_prefix", "$(prefix)"),
        ("bindir", &ruby.parent().unwrap_or(ruby).to_string_lossy()),
        ("sbindir", "$(exec_prefix)/sbin"),
        ("libdir", "$(exec_prefix)/lib"),
        ("archlibdir", "$(libdir)/$(arch)"),
        ("sitearchlibdir", "$(libdir)/$(sitearch)"),
        ("includedir", "$(prefix)/include"),
        ("datarootdir", "$(prefix)/share"),
        ("datadir", "$(datarootdir)"),
        ("sysconfdir", "/etc"),
        ("rubylibprefix", "$(libdir)/$(RUBY_BASE_NAME)"),
        ("rubyarchprefix", "$(archlibdir)/$(RUBY_BASE_NAME)"),
        ("rubysitearchprefix", "$(sitearchlibdir)/$(RUBY_BASE_NAME)"),
        ("rubylibdir", "$(rubylibprefix)/$(ruby_version)"),
        ("rubyarchdir", "$(rubyarchprefix)/$(ruby_version)"),
        ("archdir topdir", "$(rubyarchdir)"),
        ("configure_args", ""),
        ("ENABLE_SHARED", "no"),
        ("LIBRUBY LIBRUBY_A", "libruby-static.a"),
        ("LIBRUBY_SO", "libruby.so"),
        ("CROSS_COMPILING", "no"),
        ("CC", "cc"),
        ("AR", "ar"),
        ("STRIP", "strip -S -x"),
        ("LIBEXT", "a"),
        ("SOEXT", "so"),
        ("RUBY_API_VERSION", &format!("{}.{}", parts[0], parts[1])),
        ("mandir", "$(datarootdir)/man"),
        ("localstatedir", "/var"),
        ("vendordir", "$(rubylibprefix)/vendor_ruby"),
        ("vendorlibdir", "$(vendordir)/$(ruby_version)"),
        ("vendorarchdir", "$(rubysitearchprefix)/vendor_ruby/$(ruby_version)"),
        ("sitedir", "/usr/local/lib/site_ruby"),
        ("sitelibdir", "$(sitedir)/$(ruby_version)"),
        ("sitearchdir", "/usr/local/lib/$(sitearch)/site_ruby"),
    ] {
        keys.split(' ').try_for_each(|key| templates.set(key, value))?;
    }
    let config = RHash::new();
    for (key, template) in templates.pairs() {
        config.set(key, expanded(&template.to_str()?.text(), templates, &[])?)?;
    }
    let module = classes::object().define_module("RbConfig");
    module
        .define_constant("CONFIG", config)
        .define_constant("MAKEFILE_CONFIG", templates)
        .define_constant("TOPDIR", "/usr")
        .metaclass()
        .defn("expand", 1..=2, |this, args| {
            let settings = args.get(1).map_or_else(|| this.constant("CONFIG"), |&given| Ok(given))?.to_hash()?;
            args[0].send("replace", expanded(&args[0].to_str()?.text(), settings, &[])?)
        });
    module.metaclass().def0("ruby", |this| {
        let setting = |name| this.constant("CONFIG")?.send("[]", name);
        crate::file().send("join", (setting("bindir")?, setting("ruby_install_name")?))
    });
    if dialect().has(ALSO_NAMED_CONFIG) {
        classes::object().define_constant("Config", module);
        module.metaclass().retire_method(Symbol::literal("ruby"));
    }
    Ok(())
}

/// Fills in each `$(name)` and `${name}` that has a setting, other than those that are being filled in.
fn expanded(template: &str, settings: RHash, outer: &[&str]) -> Result<String> {
    let Some((before, after)) = template.split_once('$') else { return Ok(template.to_owned()) };
    let named = ["()", "{}"].into_iter().find_map(|marks| after.strip_prefix(&marks[..1])?.split_once(&marks[1..]));
    let setting = named.filter(|(name, _)| !outer.contains(name)).map(|(name, _)| settings.get(name)).transpose()?;
    let (middle, rest) = match (named, setting.flatten().and_then(Value::as_string)) {
        (Some((name, rest)), Some(text)) => (expanded(&text.text(), settings, &[outer, &[name]].concat())?, rest),
        _ => ("$".to_owned(), after.strip_prefix('$').unwrap_or(after)),
    };
    Ok(format!("{before}{middle}{}", expanded(rest, settings, outer)?))
}

/// rbconfig/sizeof: the sizes and limits of C's types.
pub fn load_sizes() -> Result<()> {
    let word = usize::BITS;
    let sizes =
        [("char", 8), ("short", 16), ("int", 32), ("long", word), ("long long", 64), ("void*", word), ("size_t", word)];
    let sizes = sizes.into_iter().chain([("time_t", 64), ("off_t", 64), ("float", 32), ("double", 64)]);
    let sizes = RHash::from_pairs(sizes.map(|(name, bits)| (name.into(), (bits / 8).into())))?;
    let limits = RHash::new();
    let exact = [("INT8", 8), ("INT16", 16), ("INT32", 32), ("INT64", 64)];
    for (name, bits) in [("FIXNUM", word - 1), ("CHAR", 8), ("SHRT", 16), ("INT", 32), ("LONG", word), ("LLONG", 64)]
        .into_iter()
        .chain(exact)
    {
        limits.set(format!("{name}_MAX"), (1i128 << (bits - 1)) - 1)?;
        limits.set(format!("{name}_MIN"), -(1i128 << (bits - 1)))?;
        if name != "FIXNUM" {
            limits.set(format!("U{name}_MAX"), (1i128 << bits) - 1)?;
        }
    }
    limits.set("SIZE_MAX", usize::MAX)?;
    let module = crate::required("rbconfig", "RbConfig")?.to_class()?;
    module.define_constant("SIZEOF", sizes.value().freeze()).define_constant("LIMITS", limits.value().freeze());
    Ok(())
}
