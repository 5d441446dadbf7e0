//! The port of `{{ class }}`.
//!
//! A function that returns a `Stub` or `Unported` replaces nothing, and the translated method runs.
//! To port a method, return the type inside the `Stub` and write the body, or bind a function of
//! your own instead. The types are those that the tests used.

use tu2rs_runtime::port::*;
{%- if !fields.is_empty() %}

struct {{ name }} {
{%- for field in fields %}
{%- if !field.note.is_empty() %}
    /// {{ field.note }}
{%- endif %}
    {{ field.name }}: {{ field.rust_type }},
{%- endfor %}
}

fields!({{ name }} => "{{ class }}" { {% for field in fields %}{{ field.binding }}{% if !loop.last %}, {% endif %}{% endfor %} });
{%- endif %}

pub fn port() -> Port {
    Port::of("{{ class }}")
{%- for stub in stubs %}
        .{{ stub.binding }}
{%- endfor %}
}
{%- for stub in stubs %}

/// {{ stub.heading }}
{%- if !stub.notes.is_empty() %}
///
{%- for note in stub.notes %}
/// - {{ note }}
{%- endfor %}
{%- endif %}
fn {{ stub.function }}({{ stub.parameters }}) -> {{ stub.result }} {
    {{ stub.body }}
}
{%- endfor %}

