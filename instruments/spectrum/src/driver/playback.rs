//! The waveform that loops to the DAC.

use qreadout_rtl::spectrum::Sizes;

use super::{Driver, Error, load_lanes};

impl Driver {
    /// Loops `waveform` to the DAC, during runs and between them, until it is replaced or silenced.
    ///
    /// The memory holds whole clocks, so a waveform is repeated until it fills a whole number. If
    /// it is refused, the one before plays on.
    pub fn play(&mut self, waveform: &[i16]) -> Result<(), Error> {
        let (length, lanes) = (waveform.len(), self.sizes.samples_per_clock as usize);
        if length == 0 {
            return Err(Error::BadInput("the waveform has no samples".into()));
        }
        let repeats = lanes >> length.trailing_zeros().min(lanes.ilog2());
        let (rows, depth) = (length * repeats / lanes, self.sizes.waveform_depth as usize);
        if rows > depth {
            let longest = depth * lanes;
            let deeper = match rows.next_power_of_two() {
                deeper if deeper <= Sizes::DEEPEST_WAVEFORM as usize => {
                    format!("use 'design.waveform_depth={deeper}', or ")
                }
                _ => String::new(),
            };
            return Err(Error::BadInput(format!(
                "a waveform of {length} samples takes {rows} clocks to come round, and the design \
                 holds {depth}; {deeper}give a multiple of {lanes} samples up to {longest}"
            )));
        }
        self.silence()?;
        let (device, registers) = (&mut self.connection, &self.registers);
        load_lanes(device, &registers.waveform, &waveform.repeat(repeats))?;
        let fields = [("last_row", rows as i128 - 1), ("playing", 1)];
        Ok(device.set_fields(&registers.playback, &fields)?)
    }

    /// Holds the DAC at 0.
    pub fn silence(&mut self) -> Result<(), Error> {
        Ok(self.connection.set(&self.registers.playback, 0)?)
    }

    /// Reads back the loop that is playing. It is empty if none is.
    pub fn playing(&mut self) -> Result<Vec<i16>, Error> {
        let (device, registers) = (&mut self.connection, &self.registers);
        let [last_row, playing] =
            device.get_fields(&registers.playback, ["last_row", "playing"])?;
        let rows = ((last_row + 1) * playing) as u32;
        let lanes = registers.waveform.iter();
        let lanes = lanes.map(|memory| device.fetch(memory, 0, rows));
        let lanes: Vec<_> = lanes.collect::<Result<_, _>>()?;
        let row = |row: usize| lanes.iter().map(move |lane| lane[row] as i16);
        Ok((0..rows as usize).flat_map(row).collect())
    }
}
