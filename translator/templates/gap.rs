//! A Ruby file that could not be converted. A test that loads it ends as an error.

{{ submodules }}

use tu2rs_runtime::prelude::{Result, Value, unsupported};

pub fn load(_this: Value) -> Result {
    Err(unsupported({{ reason }}))
}

