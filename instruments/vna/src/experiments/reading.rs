//! Reads the traces that experiments are given, and warns of what had to be assumed.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use qreadout_device::generator::Tone;
use qreadout_experiment::{Input, Kind, Result, Run, Setting, SettingType, Settings, Value};
use qreadout_formats::Error;
use qreadout_formats::units::si_digits;

use crate::trace::Layout;
use crate::{Columns, Trace, TraceFile};

/// How a file of S21 is read.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct TraceFormat {
    /// A table's columns, such as GHz,dB,deg or Hz,linear,rad or MHz,re,im; `skip` passes one over.
    #[setting(placeholder = "LIST")]
    pub columns: Option<Columns>,

    /// The parameter of a Touchstone file [default: S21, or S11 for one port].
    #[setting(placeholder = "Sij")]
    pub parameter: Option<SParameter>,
}

/// The port that a wave leaves by and the port that it entered, so that S21 is `SParameter(2, 1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SParameter(pub usize, pub usize);

impl SettingType for SParameter {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        match *value.to_string().trim_start_matches(['s', 'S']).as_bytes() {
            [to @ b'1'..=b'9', from @ b'1'..=b'9'] => {
                Ok(Self((to - b'0').into(), (from - b'0').into()))
            }
            _ => Err("write it like S21".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Text(format!("S{}{}", self.0, self.1)))
    }
}

impl SettingType for Columns {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        Ok(value.to_string().parse::<Self>()?)
    }

    fn value(&self) -> Option<Value> {
        Some(Value::Text(self.to_string()))
    }
}

/// Reads the traces of one run.
pub(super) struct TraceReader<'a> {
    format: &'a TraceFormat,
    has_used_columns: bool,
    has_used_parameter: bool,
    assumed_columns: Option<Columns>,
}

impl<'a> TraceReader<'a> {
    pub fn new(format: &'a TraceFormat) -> Self {
        Self {
            format,
            has_used_columns: false,
            has_used_parameter: false,
            assumed_columns: None,
        }
    }

    /// Reads the DUT, or the trace to fit.
    pub fn read(&mut self, run: &mut Run, input: &Input) -> Result<TraceFile> {
        let ports = self.format.parameter.map(|SParameter(to, from)| (to, from));
        let file = TraceFile::read(input, ports, self.format.columns.as_ref())?;
        self.has_used_columns |= file.layout == Layout::Table;
        // S11 also marks a table or an array as a reflection.
        self.has_used_parameter = file.layout == Layout::Touchstone || file.reflection;
        self.note_assumptions(run, input, &file);
        Ok(file)
    }

    /// Reads a through that `tones` can be divided by. It takes the given columns only if it does
    /// not name its own.
    pub fn read_through(&mut self, run: &mut Run, input: &Input, tones: &[Tone]) -> Result<Trace> {
        let file = match TraceFile::read(input, None, None) {
            Ok(file) if file.assumed.is_none() => file,
            _ => {
                self.has_used_columns = true;
                TraceFile::read(input, None, self.format.columns.as_ref())?
            }
        };
        self.note_assumptions(run, input, &file);
        check_covers(input.name(), &file.trace, tones)?;
        for tone in tones {
            let (value, turn) = file.trace.on_spiral(tone.hz);
            if !value.inv().is_finite() {
                let found = format!("the through is 0 at {}", si_digits(tone.hz, "Hz", 10));
                let remedy = "sweep it again, with the ports joined";
                return Err(Error::new(input.name(), found, remedy).into());
            }
            if turn > FRAC_PI_2 {
                run.warn(format!(
                    "the phase of {input} turns by more than 90° from point to point, so it is \
                     uncertain between them; sweep the through at the same frequencies"
                ));
            }
        }
        Ok(file.trace)
    }

    /// Warns of the settings that no trace needed, and gives the columns that were assumed.
    pub fn finish(self, run: &mut Run) -> Option<String> {
        if !self.has_used_columns {
            run.no_effect(&["columns"], "without a table that needs it");
        }
        if !self.has_used_parameter {
            run.no_effect(&["parameter"], "without a Touchstone file to play or fit");
        }
        self.assumed_columns.map(|columns| columns.to_string())
    }

    fn note_assumptions(&mut self, run: &mut Run, input: &Input, file: &TraceFile) {
        check_unit(run, file.trace.range().1);
        if let Some(columns) = file.assumed {
            self.assumed_columns = Some(columns);
            run.used("columns", columns.to_string())
                .headline("Columns assumed", columns)
                .warn(format!(
                    "assumed 'columns={columns}' for {input}, from its values"
                ));
        }
    }
}

/// Warns of a highest frequency that no network analyser has.
pub(super) fn check_unit(run: &mut Run, highest_hz: f64) {
    if !(10e3..=10e12).contains(&highest_hz) {
        run.warn(format!(
            "the highest frequency is {highest_hz:e} Hz; check its unit, or the one in 'columns'"
        ));
    }
}

/// Refuses `tones` outside the range of the trace that is called `name`.
pub(super) fn check_covers(name: &Path, trace: &Trace, tones: &[Tone]) -> Result<(), Error> {
    let Some(outside) = tones.iter().find(|tone| !trace.covers(tone.hz)) else {
        return Ok(());
    };
    let (low, high) = trace.range();
    let [hz, low, high] = [outside.hz, low, high].map(|hz| si_digits(hz, "Hz", 10));
    let found = format!("the sweep reaches {hz}, outside the file's range of {low} to {high}");
    Err(Error::new(name, found, "keep 'start' and 'stop' within it"))
}
