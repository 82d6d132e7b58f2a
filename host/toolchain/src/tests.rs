use askama::Template;
use qreadout_hdl::{Block, Design, Module, Ports, Shape};

use super::timing::Wrapper;
use super::{area, clock_rate_with, page};

/// Its size is known without a tool: one DSP, and one LUT for each bit of the delay line.
#[derive(Template)]
#[template(
    ext = "v",
    source = "reg [16*8-1:0] line_q;
always @(posedge clk_i) line_q <= {line_q[15*8-1:0], sample_i};
assign product_o = line_q[16*8-1-:8] * sample_i;"
)]
struct Correlate;

impl Block for Correlate {
    fn ports(&self) -> Ports {
        Ports::new("correlate")
            .input("sample", Shape::unsigned(8))
            .output("product", Shape::unsigned(16))
    }
}

fn correlators(domains: [&str; 2]) -> Design {
    let top = Module::new("pair");
    for name in domains {
        let domain = top.domain(name);
        let sample = domain.input(&format!("{name}_sample"), Shape::unsigned(8));
        let product = domain.add(&format!("on_{name}"), Correlate).feed(&sample);
        domain.output(&format!("{name}_product"), &product);
    }
    top.finish().unwrap()
}

#[test]
fn yosys_gives_the_total_and_the_size_of_each_instance() {
    let area = area(&correlators(["bus", "data"])).unwrap();
    let blocks = area.blocks.iter();
    let sizes: Vec<_> = blocks
        .map(|block| (&*block.path, block.resources.luts, block.resources.dsps))
        .collect();

    assert_eq!((area.total.luts, area.total.dsps), (16, 2));
    assert_eq!(
        sizes,
        [
            ("pair", 16, 2),
            ("pair.u_on_bus", 8, 1),
            ("pair.u_on_data", 8, 1)
        ]
    );
    assert!(page("pair", &area, None).html().contains("  u_on_data"));
}

#[test]
fn each_port_is_registered_on_its_own_clock() {
    let design = &correlators(["bus", "data"]);
    let verilog = Wrapper { design }.to_string();

    assert!(verilog.contains("@(posedge bus_clk_i) bus_sample_i_q <= bus_sample_i;"));
    assert!(verilog.contains("@(posedge data_clk_i) data_product_o <= data_product_o_d;"));
    assert!(verilog.contains(".data_sample_i(data_sample_i_q)"));
    assert!(verilog.contains(".data_clk_i(data_clk_i)"));
}

#[test]
fn timing_needs_a_seed_and_a_clock_to_measure() {
    let refusal = |domains, seeds: &[u32]| {
        let result = clock_rate_with(&correlators(domains), 125.0, seeds);
        result.unwrap_err().to_string()
    };

    assert!(refusal(["bus", "data"], &[]).contains("give a seed"));
    assert!(refusal(["left", "right"], &[1]).contains("a domain named `data`"));
}
