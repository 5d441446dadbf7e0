//! `SecureRandom`: `Random::Formatter` over the system's random bytes.

use tu2rs_object::{Result, classes, constant_path, program::require};

pub(crate) fn load() -> Result<()> {
    require("random/formatter")?;
    // SecureRandom had `random_number` before the module that it now comes from did.
    classes::object()
        .define_module("SecureRandom")
        .metaclass()
        .def1("bytes", |this, count| this.send("gen_random", count))
        .def1("gen_random", |_, count| constant_path("Random")?.send("urandom", count))
        .include(constant_path("Random::Formatter")?.to_class()?.restore_methods("random_number"));
    Ok(())
}
