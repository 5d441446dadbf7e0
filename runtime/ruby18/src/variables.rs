//! The global variables and top-level constants that only Ruby 1.8 has.

use tu2rs_object::*;

pub fn define() {
    let version::Release { number: version, patch_level, date: release_date } = dialect().ruby.release();
    let platform = format!("{}-{}", std::env::consts::ARCH, if cfg!(target_os = "macos") { "darwin" } else { "linux" });
    let description = format!("ruby {version} ({release_date} patchlevel {patch_level}) [{platform}]");
    for (name, text) in [
        ("VERSION", version),
        ("RELEASE_DATE", release_date),
        ("PLATFORM", &platform),
        ("RUBY_PLATFORM", &platform),
        ("RUBY_DESCRIPTION", &description),
    ] {
        classes::object().define_constant(name, Value::from(text).freeze());
    }
    classes::object().define_constant("TRUE", TRUE).define_constant("FALSE", FALSE).define_constant("NIL", NIL);

    hook_global("$!", Some(|| Ok(current_exception())), Some(set_exception));
    overlay::safe_level::define();
    hook_global("$=", None, Some(set_ignore_case));
    alias_global("$defout", "$stdout");
    alias_global("$deferr", "$stderr");
    if let Some(load_path) = global("$:").ok().and_then(Value::as_array) {
        load_path.push(".");
    }
}

fn set_exception(_: Symbol, exception: Value) -> Result {
    if !exception.is_nil() && !exception.is_a(classes::exception()) {
        return Err(type_error("assigning non-exception to $!"));
    }
    set_current_exception(exception);
    Ok(NIL)
}

fn set_ignore_case(_: Symbol, setting: Value) -> Result {
    if setting.is_falsy() { Ok(FALSE) } else { Err(unsupported("ignoring case everywhere with $=")) }
}
