//! The converted suite: which Ruby file each module stands for, and how Ruby would load them.

mod custom;
{%- for module in modules %}
mod {{ module }};
{%- endfor %}

use std::process::ExitCode;

use tu2rs_runtime::{Suite, file};

/// Where the tests run and find their data files, seen from Cargo.toml. `TU2RS_ROOT` overrides it.
const ROOT: &str = {{ root }};

fn main() -> ExitCode {
{%- if !parts.is_empty() %}
    tu2rs_runtime::parts::link(const { &[{% for part in parts %}tu2rs_runtime::part!({{ part }}), {% endfor %}] });
{%- endif %}
    let suite = Suite::new(env!("CARGO_MANIFEST_DIR"), ROOT)
        .ruby("{{ ruby }}")
        .test_unit("{{ test_unit }}")
{%- if !load_path.is_empty() %}
        .load_path(&[{{ load_path|join(", ") }}])
{%- endif %}
{%- if !later_libraries.is_empty() %}
        .later_libraries(&[{{ later_libraries|join(", ") }}])
{%- endif %}
{%- if !requires.is_empty() %}
        .requires(&[{{ requires|join(", ") }}])
{%- endif %}
        .files(&[
{%- for (path, module) in files %}
            file({{ path }}, {{ module }}::load),
{%- endfor %}
        ])
{%- for call in surroundings %}
        .{{ call }}
{%- endfor %}
{%- if let Some(files) = found_by_walking %}
        .has_tests(&[{{ files|join(", ") }}])
{%- endif %}
        .entry_points(&[{{ entry_points|join(", ") }}]);
    custom::extend(suite).run()
}

