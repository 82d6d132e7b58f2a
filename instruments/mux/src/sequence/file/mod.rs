//! A sequence as a TOML file.

mod step;
mod value;

use std::path::{Path, PathBuf};

use qreadout_rtl::mux::Sizes;
use serde::Deserialize;

use super::store::Store;
use super::{Envelope, Gates, Mode, Qubit, Sequence, Waveform};
use crate::origin::Origin;
use crate::{Analogue, Time};
use qreadout_formats::{Error, ToInput, npy, stored};
use value::{Quantity, optional};

const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    analogue: AnalogueTable,
    #[serde(default)]
    readout: ReadoutTable,
    #[serde(default)]
    qubit: Vec<QubitTable>,
    #[serde(default)]
    waveform: Vec<WaveformTable>,
    step: Option<Vec<step::Step>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct AnalogueTable {
    lo_freq: Option<Quantity>,
    mix_gain: Option<i64>,
    pump_freq: Option<Quantity>,
    pump_power: Option<i64>,
    pump_enable: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct ReadoutTable {
    length: Option<Quantity>,
    delay: Option<Quantity>,
    depth: Option<Quantity>,
    states: Option<u8>,
    pump: Option<PumpTable>,
    marker: Option<MarkerTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PumpTable {
    delay: Option<Quantity>,
    extra: Option<Quantity>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MarkerTable {
    delay: Option<Quantity>,
    duration: Quantity,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct QubitTable {
    frequency: Quantity,
    amplitude: Option<f64>,
    phase: Option<f64>,
    length: Option<Quantity>,
    drive: Option<Quantity>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Square,
    Hann,
    Gaussian,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a list of numbers, or the name of an NPY file"
)]
enum Samples {
    Listed(Vec<f64>),
    File(PathBuf),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WaveformTable {
    name: String,
    shape: Option<Shape>,
    length: Option<Quantity>,
    samples: Option<Samples>,
    amplitude: Option<f64>,
    frequency: Option<Quantity>,
    phase: Option<f64>,
    mode: Option<usize>,
    mixing: Option<bool>,
    half_band: Option<bool>,
    pump: Option<PumpTable>,
    marker: Option<MarkerTable>,
}

impl Sequence {
    /// Reads a sequence file. Mistakes that depend on the design show when it is compiled.
    ///
    /// The files that it names are found from its own folder, or from the current folder if it is
    /// in memory.
    pub fn read(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        let folder = input.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let (file, origin): (File, _) = (stored::read(&input, FORMAT)?, Origin::file(&input));
        let mut sequence = Self::new(step::steps(file.step, &origin.at("step"))?);
        sequence.analogue = file.analogue.settings(&origin.at("analogue"))?;

        let (given, readout, table) = (&file.readout, &mut sequence.readout, &origin.at("readout"));
        readout.length =
            optional(&given.length, Quantity::time, (table, "length"))?.unwrap_or(readout.length);
        readout.delay =
            optional(&given.delay, Quantity::time, (table, "delay"))?.unwrap_or(readout.delay);
        readout.depth = optional(&given.depth, Quantity::time, (table, "depth"))?;
        readout.gates = gates(&given.pump, &given.marker, table)?;
        readout.three_states = match given.states.unwrap_or(2) {
            states @ (2 | 3) => states == 3,
            states => {
                let found = format!("`states` is {states}");
                return Err(table.at("states").error(found, "give 2 or 3"));
            }
        };

        let usual_amplitude = (0.8 / file.qubit.len() as f64).min(0.2);
        for (index, qubit) in file.qubit.iter().enumerate() {
            let qubit = qubit.qubit(usual_amplitude, origin.at("qubit").at(index))?;
            sequence.qubits.push(qubit);
        }
        for (index, waveform) in file.waveform.into_iter().enumerate() {
            let waveform = waveform.waveform(folder, origin.at("waveform").at(index))?;
            sequence.waveforms.push(waveform);
        }
        Ok(Self { origin, ..sequence })
    }
}

impl AnalogueTable {
    fn settings(&self, table: &Origin) -> Result<Analogue, Error> {
        let usual = Analogue::default();
        Ok(Analogue {
            lo_freq: optional(&self.lo_freq, Quantity::kilohertz, (table, "lo_freq"))?
                .unwrap_or(usual.lo_freq),
            mix_gain: self.mix_gain.unwrap_or(usual.mix_gain),
            pump_freq: optional(&self.pump_freq, Quantity::kilohertz, (table, "pump_freq"))?
                .unwrap_or(usual.pump_freq),
            pump_power: self.pump_power.unwrap_or(usual.pump_power),
            pump_enable: self.pump_enable.unwrap_or(usual.pump_enable),
        })
    }
}

fn gates(
    pump: &Option<PumpTable>,
    marker: &Option<MarkerTable>,
    table: &Origin,
) -> Result<Gates, Error> {
    let time = |value, key| {
        Ok::<_, Error>(optional(value, Quantity::time, (table, key))?.unwrap_or(Time::Clocks(0)))
    };
    let mut gates = Gates::default();
    if let Some(pump) = pump {
        gates.pump = Some((time(&pump.delay, "pump")?, time(&pump.extra, "pump")?));
    }
    if let Some(marker) = marker {
        let delay = time(&marker.delay, "marker")?;
        gates.marker = Some((delay, marker.duration.time(&table.at("marker"))?));
    }
    Ok(gates)
}

impl QubitTable {
    fn qubit(&self, usual_amplitude: f64, origin: Origin) -> Result<Qubit, Error> {
        Ok(Qubit {
            frequency: self.frequency.hertz(&origin.at("frequency"))?,
            amplitude: self.amplitude.unwrap_or(usual_amplitude),
            phase: self.phase.unwrap_or(0.0),
            length: optional(&self.length, Quantity::time, (&origin, "length"))?,
            drive: optional(&self.drive, Quantity::hertz, (&origin, "drive"))?,
            origin,
        })
    }
}

impl WaveformTable {
    fn waveform(self, folder: &Path, origin: Origin) -> Result<Waveform, Error> {
        let length = optional(&self.length, Quantity::time, (&origin, "length"))?;
        let envelope = match (self.shape, length, self.samples) {
            (None | Some(Shape::Square), Some(length), None) => Envelope::Square(length),
            (Some(Shape::Hann), Some(length), None) => Envelope::Hann(length),
            (Some(Shape::Gaussian), Some(length), None) => Envelope::Gaussian(length),
            (None, None, Some(Samples::Listed(samples))) => Envelope::Samples(samples),
            (None, None, Some(Samples::File(name))) => {
                Envelope::Samples(read_samples(&folder.join(name), &origin.at("samples"))?)
            }
            _ => {
                return Err(origin.error(
                    "this waveform does not have exactly one envelope",
                    "give a `length` with any `shape`, or `samples`",
                ));
            }
        };
        let mode = self.mode.map(|mode| {
            let modes = [Mode::Direct, Mode::Modulated, Mode::Sideband, Mode::Carrier];
            let found = format!("there is no mode {mode}");
            let unknown = || origin.at("mode").error(found, "give 0 to 3");
            modes.get(mode).copied().ok_or_else(unknown)
        });
        Ok(Waveform {
            name: self.name,
            envelope,
            amplitude: self.amplitude.unwrap_or(1.0),
            frequency: optional(&self.frequency, Quantity::hertz, (&origin, "frequency"))?,
            phase: self.phase.unwrap_or(0.0),
            mode: mode.transpose()?,
            mixing: self.mixing.unwrap_or(false),
            half_band: self.half_band.unwrap_or(false),
            gates: gates(&self.pump, &self.marker, &origin)?,
            origin,
        })
    }
}

/// Floats are fractions of full scale, and integers are DAC codes.
fn read_samples(path: &Path, origin: &Origin) -> Result<Vec<f64>, Error> {
    let placed =
        |error: Error| origin.error(format!("{}: {}", path.display(), error.found), error.remedy);
    let mut reader = npy::Reader::open(path).map_err(placed)?;
    match *reader.shape() {
        [samples] if samples > Sizes::STORE_SAMPLES as usize => {
            return Err(Store::overflow(samples, origin));
        }
        [_] => {}
        _ => return Err(placed(reader.wrong_shape("(sample)"))),
    }
    let full_scale = if reader.is_float() {
        1.0
    } else {
        i16::MAX.into()
    };
    let samples = reader.read_all::<f64>().map_err(placed)?;
    Ok(samples.iter().map(|sample| sample / full_scale).collect())
}
