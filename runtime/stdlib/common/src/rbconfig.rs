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
    let (library, site) = (format!("/usr/lib/ruby/{series}"), format!("/usr/local/lib/site_ruby/{series}"));
    let ruby = tu2rs_system::ruby_command().unwrap_or(std::path::Path::new("/usr/bin/ruby"));
    let config = RHash::new();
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
        ("EXEEXT", ""),
        ("DLEXT", "so"),
        ("OBJEXT", "o"),
        ("PATH_SEPARATOR", ":"),
        ("SHELL", "/bin/sh"),
        ("arch sitearch", &platform),
        ("host build target", &format!("{cpu}-pc-{system}")),
        ("host_cpu build_cpu target_cpu", cpu),
        ("host_vendor build_vendor target_vendor", "pc"),
        ("host_os build_os target_os", system),
        ("prefix exec_prefix", "/usr"),
        ("bindir", &ruby.parent().unwrap_or(ruby).to_string_lossy()),
        ("libdir", "/usr/lib"),
        ("datadir", "/usr/share"),
        ("sysconfdir", "/etc"),
        ("rubylibprefix", "/usr/lib/ruby"),
        ("rubylibdir", &library),
        ("archdir rubyarchdir", &format!("{library}/{platform}")),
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
        ("mandir", "/usr/share/man"),
        ("localstatedir", "/var"),
        ("vendordir", "/usr/lib/ruby/vendor_ruby"),
        ("vendorlibdir", &format!("/usr/lib/ruby/vendor_ruby/{series}")),
        ("vendorarchdir", &format!("/usr/lib/ruby/vendor_ruby/{series}/{platform}")),
        ("sitedir", "/usr/local/lib/site_ruby"),
        ("sitelibdir", &site),
        ("sitearchdir", &format!("{site}/{platform}")),
    ] {
        keys.split(' ').try_for_each(|key| config.set(key, value))?;
    }
    let module = classes::object().define_module("RbConfig");
    module
        .define_constant("CONFIG", config)
        .define_constant("MAKEFILE_CONFIG", config.copy())
        .define_constant("TOPDIR", "/usr");
    if dialect().has(ALSO_NAMED_CONFIG) {
        classes::object().define_constant("Config", module);
    } else {
        module.metaclass().def0("ruby", |this| {
            let setting = |name| this.constant("CONFIG")?.send("[]", name);
            crate::file().send("join", (setting("bindir")?, setting("ruby_install_name")?))
        });
    }
    Ok(())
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
