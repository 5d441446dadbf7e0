//! Puts the runtime's crates together into one Ruby.

use tu2rs_object::Version;
use tu2rs_object::program::add_libraries;

/// The Ruby that `--ruby` names, or why this build cannot be it.
pub(crate) fn version(name: &str) -> Result<Version, String> {
    let ruby: Version = name.parse().map_err(|known| format!("there is no Ruby {name}: {known}"))?;
    let features = [("ruby18", cfg!(feature = "ruby18")), ("overlay", cfg!(feature = "overlay"))];
    match ruby.runtime_feature().filter(|needed| features.contains(&(needed, false))) {
        Some(needed) => Err(format!("this build has no Ruby {ruby}: that needs the runtime's feature {needed}")),
        None => Ok(ruby),
    }
}

pub(crate) fn define_core() {
    tu2rs_kernel::define();
    tu2rs_numeric::define();
    tu2rs_text::define();
    tu2rs_collections::define();
    tu2rs_system::define();
    tu2rs_object::children::set_ending(|outcome| tu2rs_system::end_child(outcome, tu2rs_kernel::finish));
    tu2rs_time::define();
    tu2rs_threads::define();
    tu2rs_stdlib_rubygems::define();
    #[cfg(feature = "eval")]
    tu2rs_eval::define();
}

pub(crate) fn offer_libraries() {
    add_libraries(tu2rs_kernel::LIBRARIES);
    add_libraries(tu2rs_numeric::LIBRARIES);
    add_libraries(tu2rs_text::LIBRARIES);
    add_libraries(tu2rs_threads::LIBRARIES);
    add_libraries(tu2rs_stdlib_rubygems::LIBRARIES);
    add_libraries(tu2rs_stdlib_common::LIBRARIES);
    add_libraries(tu2rs_stdlib_socket::LIBRARIES);
    #[cfg(feature = "zlib")]
    add_libraries(tu2rs_stdlib_zlib::LIBRARIES);
    #[cfg(feature = "yaml")]
    add_libraries(tu2rs_stdlib_yaml::LIBRARIES);
    #[cfg(feature = "digest")]
    add_libraries(tu2rs_stdlib_digest::LIBRARIES);
    #[cfg(feature = "json")]
    add_libraries(tu2rs_stdlib_json::LIBRARIES);
    #[cfg(feature = "date")]
    add_libraries(tu2rs_stdlib_date::LIBRARIES);
    #[cfg(feature = "bigdecimal")]
    add_libraries(tu2rs_stdlib_bigdecimal::LIBRARIES);
}

/// Makes the classes and libraries those of the chosen Ruby, if that is not 3.1.
pub(crate) fn lay_overlay() {
    #[cfg(feature = "ruby18")]
    if tu2rs_object::dialect().ruby == Version::V1_8 {
        tu2rs_ruby18::define();
    } else if tu2rs_object::dialect().ruby == Version::V1_9 {
        tu2rs_ruby18::offer_to_ruby_19();
    }
    #[cfg(feature = "overlay")]
    if tu2rs_object::dialect().ruby.runtime_feature() == Some("overlay") {
        tu2rs_overlay::define();
    }
}

/// A library that was left out of this build must not pass for one that Ruby lacks.
pub(crate) fn mark_libraries_behind_features() {
    let rows = include_str!("../libraries.tsv").lines().filter_map(|row| row.split_once('\t'));
    for (name, feature) in rows.filter(|(_, feature)| *feature != "-" && !feature.starts_with("ruby18")) {
        let reason = format!("it needs the runtime's cargo feature {feature}, which is off");
        tu2rs_kernel::leave_out(name, tu2rs_kernel::LeftOut::Gap(reason));
    }
}
