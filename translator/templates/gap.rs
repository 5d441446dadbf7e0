//! A Ruby file that could not be converted. A test that loads it ends as an error.
{% for module in submodules %}
pub mod {{ module }};
{%- endfor %}

use tu2rs_runtime::prelude::*;

pub fn load(_this: Value) -> Result {
    Err(unsupported({{ reason }}))
}

