//! With the `sim` feature, links the Verilator models of the default designs.

fn main() {
    // Templates reach this script through qreadout-rtl, so cargo runs it again when they change.
    println!("cargo::rerun-if-changed=build.rs");

    #[cfg(feature = "sim")]
    if let Err(error) = link_default_designs() {
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

#[cfg(feature = "sim")]
fn link_default_designs() -> Result<(), Box<dyn std::error::Error>> {
    let mut designs = Vec::new();
    for instrument in qreadout_rtl::INSTRUMENTS {
        designs.push(instrument.defaults().build()?.design);
    }
    Ok(qreadout_cosim::link(&designs)?)
}
