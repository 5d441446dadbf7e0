//! The port of `{{ class }}`.
//!
//! A function that returns `Unported` is a stub, and the translated method runs in its place. To
//! port a method, give its function Rust types and a body, or bind a function of your own instead.
//! To take the receiver as a struct of yours, list the instance variables that it stands for:
//! `fields!(MyStruct => "{{ class }}" { one_field, another });`

use tu2rs_runtime::port::*;

pub fn port() -> Port {
    Port::of("{{ class }}")
{%- for stub in stubs %}
        .{{ stub.binding }}
{%- endfor %}
}
{%- for stub in stubs %}

/// {{ stub.heading }}
fn {{ stub.function }}({{ stub.parameters }}) -> Unported {
    Unported
}
{%- endfor %}

