//! {{ description }}
{% for module in submodules %}
pub mod {{ module }};
{%- endfor %}

