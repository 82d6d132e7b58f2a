# What build.tcl builds. Rendered by qreadout.
#
# @{ gateware.parameters.instrument() }@ on @{ gateware.board }@, with @{ gateware.parameters }@

set design(name) @{ gateware.name() }@
set design(top) @{ gateware.design.top }@
set design(part) @{ gateware.part.name }@
{%- for (name, value) in gateware.figures %}
set design(@{ name }@) @{ value }@
{%- endfor %}
{%- for (name, value) in gateware.variables %}
set design(@{ name }@) {@{ value }@}
{%- endfor %}

# The chip fixes the balls of these ports, so they take no constraints.
set design(dedicated_ports) {
{%- for port in gateware.dedicated %}
  @{ port }@
{%- endfor %}
}

set design(sources) {
{%- for file in gateware.design.files %}
  rtl/@{ file.name }@
{%- endfor %}
}
