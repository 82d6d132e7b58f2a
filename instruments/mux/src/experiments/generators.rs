//! The microwave generators that the host sets before a run.

use qreadout_device::generator::Scpi;
use qreadout_experiment::{Error, Input, Result, Run, Settings};

use crate::Analogue;

/// The generators for the LO and the pump. They are switched off if the run ends early or fails.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Generators {
    /// A generator file for the LO, which is set to `lo_freq`.
    #[setting(requires = ["lo_power"])]
    pub lo_generator: Option<Input>,

    /// The LO's power.
    #[setting(unit = "dBm", requires = ["lo_generator"])]
    pub lo_power: Option<f64>,

    /// A generator file for the pump, which follows `pump_freq`, `pump_power` and `pump_enable`.
    pub pump_generator: Option<Input>,
}

impl Generators {
    pub(super) fn set(&self, run: &mut Run, analogue: &Analogue) -> Result<()> {
        if let Some((file, dbm)) = self.lo_generator.as_ref().zip(self.lo_power) {
            hold(run, file, |generator| analogue.set_lo(generator, dbm))?;
        }
        if let Some(file) = &self.pump_generator {
            hold(run, file, |generator| analogue.set_pump(generator))?;
        }
        Ok(())
    }
}

fn hold(run: &mut Run, file: &Input, set: impl FnOnce(&mut Scpi) -> Result<()>) -> Result<()> {
    let in_memory = || Error::in_input(file, "a generator is described by a file; give its path");
    let mut generator = Scpi::open(file.path().ok_or_else(in_memory)?)?;
    let result = set(&mut generator);
    // The LO and the pump may be two outputs of one instrument, which takes one client at a time.
    generator.disconnect();
    run.hold_generator(generator);
    result
}
