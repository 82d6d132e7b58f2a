//! `qreadout report`.

use anyhow::Result;
use qreadout_rtl::Hardware;
use serde_json::json;

use super::designs::Chosen;
use super::{print, warn};
use qreadout_experiment::{Registry, SUMMARY_FORMAT};
use qreadout_formats::{Origin, Output, REPORT, SUMMARY};
use qreadout_toolchain as toolchain;

pub(super) fn report(registry: &Registry, chosen: &Chosen, timing: bool, json: bool) -> Result<()> {
    let (parameters, Hardware { design, .. }) = chosen.design.build(registry)?;
    let mut out = Output::create(&chosen.out)?;
    let area = toolchain::area(&design)?;
    let rate = timing.then(|| toolchain::clock_rate(&design)).transpose()?;

    let summary = json!({
        "format": SUMMARY_FORMAT,
        "instrument": parameters.instrument(),
        "parameters": parameters,
        "top": design.top,
        "latency": design.latency,
        "area": area,
        "timing": rate,
    });
    let moves = out.make_room(Origin {
        command: format!("{} report", parameters.instrument()),
        is_complete: true,
        ..Origin::default()
    })?;
    moves.warning(&chosen.out).into_iter().for_each(warn);
    out.write(SUMMARY, format!("{summary:#}\n"))?;
    let page = toolchain::page(&design.top, &area, rate.as_ref());
    out.write(REPORT, page.html())?;
    out.commit()?;

    if json {
        print(format_args!("{summary:#}"))?;
    } else {
        print(area.table())?;
        print(format_args!("Area by {}", area.tool))?;
        rate.iter()
            .try_for_each(|rate| print(format_args!("\n{}", rate.table())))?;
    }
    Ok(())
}
