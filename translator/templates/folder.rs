//! {{ description }}

{{ submodules }}

