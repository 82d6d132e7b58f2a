//! Renders the default designs. `host/device/build.rs` links their Verilator models.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    // Templates reach this script through qreadout-rtl, so cargo runs it again when they change.
    println!("cargo::rerun-if-changed=build.rs");
    detect_measured_data();

    if let Err(error) = render_defaults() {
        for line in error.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

/// Writes `rtl/INSTRUMENT/MODULE.v`, leaving no file of an earlier build.
fn render_defaults() -> Result<()> {
    let out = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    let root = Path::new(&out).join("rtl");
    if root.exists() {
        fs::remove_dir_all(&root)?;
    }

    for instrument in qreadout_rtl::INSTRUMENTS {
        let folder = root.join(instrument.name());
        fs::create_dir_all(&folder)?;
        for file in instrument.defaults().build()?.design.files {
            fs::write(folder.join(&file.name), &file.text)?;
        }
    }

    Ok(())
}

/// Sets the cfgs `measured_data` and `pin_tables`, without which the tests on those show as ignored.
fn detect_measured_data() {
    println!("cargo::rustc-check-cfg=cfg(measured_data, pin_tables)");
    println!("cargo::rerun-if-env-changed=QREADOUT_MEASURED_DATA");

    if let Some(folder) = env::var_os("QREADOUT_MEASURED_DATA").filter(|f| !f.is_empty()) {
        println!("cargo::rustc-cfg=measured_data");
        if std::path::Path::new(&folder).join("../boards").is_dir() {
            println!("cargo::rustc-cfg=pin_tables");
        }
    }
}
