// @{ design.top }@ with a register on every port, so that paths from and to its pins are timed.
module registered_ports (
{%- for pin in design.pins %}
    {% if Self::is_input(pin) %}input  wire{% else %}output reg {% endif %} [@{ pin.width - 1 }@:0] @{ pin.name }@{% if !loop.last %},{% endif %}
{%- endfor %}
);
{% for pin in design.pins if !self.is_clock(pin) %}
{%- if Self::is_input(pin) %}
    reg [@{ pin.width - 1 }@:0] @{ pin.name }@_q;
    always @(posedge @{ pin.clock }@) @{ pin.name }@_q <= @{ pin.name }@;
{%- else %}
    wire [@{ pin.width - 1 }@:0] @{ pin.name }@_d;
    always @(posedge @{ pin.clock }@) @{ pin.name }@ <= @{ pin.name }@_d;
{%- endif %}
{% endfor %}
    @{ design.top }@ @{ design.top }@ (
{%- for pin in design.pins %}
        .@{ pin.name }@(@{ pin.name }@{% if self.is_clock(pin) %}{% else if Self::is_input(pin) %}_q{% else %}_d{% endif %}){% if !loop.last %},{% endif %}
{%- endfor %}
    );

endmodule
