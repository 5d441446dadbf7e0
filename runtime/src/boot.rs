//! Puts the runtime's crates together into one Ruby.

use crate::parts::{self, Part};
use tu2rs_object::Version;
use tu2rs_object::program::add_libraries;

/// The Ruby that `--ruby` names, or why this build cannot be it.
pub(crate) fn version(name: &str) -> Result<Version, String> {
    let ruby: Version = name.parse().map_err(|known| format!("there is no Ruby {name}: {known}"))?;
    let is_there = |needed| {
        parts::all()
            .any(|part| matches!((needed, part), ("ruby18", Part::Ruby18 { .. }) | ("overlay", Part::Overlay(_))))
    };
    match ruby.runtime_feature().filter(|&needed| !is_there(needed)) {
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
    parts::evaluator().inspect(|evaluator| (evaluator.define)());
}

pub(crate) fn offer_libraries() {
    add_libraries(tu2rs_kernel::LIBRARIES);
    add_libraries(tu2rs_numeric::LIBRARIES);
    add_libraries(tu2rs_text::LIBRARIES);
    add_libraries(tu2rs_threads::LIBRARIES);
    add_libraries(tu2rs_stdlib_rubygems::LIBRARIES);
    add_libraries(tu2rs_stdlib_common::LIBRARIES);
    if tu2rs_object::dialect().ruby < Version::V2_7 {
        add_libraries(tu2rs_stdlib_common::FORMER_LIBRARIES);
    }
    add_libraries(tu2rs_stdlib_socket::LIBRARIES);
    for part in parts::all() {
        if let Part::Libraries(libraries) = part {
            add_libraries(libraries);
        }
    }
}

/// Makes the classes and libraries those of the chosen Ruby, if that is not 3.1.
pub(crate) fn lay_overlay() {
    let ruby = tu2rs_object::dialect().ruby;
    for part in parts::all() {
        match part {
            Part::Ruby18 { define, .. } if ruby == Version::V1_8 => define(),
            Part::Ruby18 { offer_to_ruby_19, .. } if ruby == Version::V1_9 => offer_to_ruby_19(),
            Part::Overlay(define) if ruby.runtime_feature() == Some("overlay") => define(),
            _ => {}
        }
    }
    tu2rs_object::overlay::deprecations::apply("");
}

/// A library that was left out of this build must not pass for one that Ruby lacks.
pub(crate) fn mark_libraries_behind_features() {
    let rows = include_str!("../libraries.tsv").lines().filter_map(|row| row.split_once('\t'));
    for (name, feature) in rows.filter(|(_, feature)| !feature.starts_with('-') && !feature.starts_with("ruby18")) {
        let reason = format!("it needs the runtime's cargo feature {feature}, which is off");
        tu2rs_kernel::leave_out(name, tu2rs_kernel::LeftOut::Gap(reason));
    }
}
