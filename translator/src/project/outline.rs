//! The outline of a library that cannot be converted: its classes, and the names in them.
//!
//! The runtime makes a stand-in from it, so that the library loads and its first use is the gap.

use std::collections::BTreeSet;

use super::{Selection, built_in, ruby_command, standard};

const PROBE: &str = include_str!("outline.rb");

/// What the installed Ruby finds in the library, or else the constants that it is known to define.
pub fn of(name: &str, command_line: &str, selection: &Selection, built_ins: &[&str]) -> Option<String> {
    let probed = || {
        let mut ruby = ruby_command(command_line).ok()?;
        let folders = selection.load_path.iter().map(|folder| selection.absolute(folder));
        for folder in folders {
            ruby.arg("-I").arg(folder);
        }
        let answer = ruby.args(["-e", PROBE, "--", name, &built_ins.join(",")]).output().ok()?.stdout;
        // The library may print as it loads.
        let (_, outline) = str::from_utf8(&answer).ok()?.rsplit_once("=== outline\n")?;
        Some(outline.strip_suffix("=== end\n")?.to_owned())
    };
    probed().or_else(|| {
        // What the runtime's `Gem` lacks is a gap already.
        if name.starts_with("rubygems/") {
            return Some(String::new());
        }
        let constants = standard::constants(built_in::bare(name));
        (!constants.is_empty()).then(|| format!("lacks Object {}\n", constants.join(" ")))
    })
}

/// Keeps only the `wanted` among the top-level constants that are gaps, since code that walks all
/// of Object's constants would trip over any.
pub fn with_top_level(outline: &str, wanted: &BTreeSet<&str>) -> String {
    let line = |line: &str| match line.strip_prefix("lacks Object ") {
        Some(names) => {
            let names: Vec<_> = names.split_whitespace().filter(|name| wanted.contains(name)).collect();
            if names.is_empty() { String::new() } else { format!("lacks Object {}\n", names.join(" ")) }
        }
        None => format!("{line}\n"),
    };
    outline.lines().map(line).collect()
}
