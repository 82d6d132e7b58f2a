//! A run of any instrument, whose records are saved as they come.

use std::time::Duration;

use qreadout_device::{Clocks, Connection, Stimulus};
use qreadout_hdl::{Register, RegisterMap, nearest};
use qreadout_report::{Plot, Section};
use serde::{Deserialize, Serialize};

use crate::simulation::{Scene, SimulatedSetup};
use crate::{Acquisition, Array, Error, Experiment, Result, Run, Settings};

const TIMEOUT: Duration = Duration::from_secs(10);
/// A simulation takes seconds for this much of its own time.
const SIMULATED_TIMEOUT: Duration = Duration::from_millis(50);
const PLOTTED_RECORDS: usize = 2000;

/// Sets registers, starts a run and saves its records.
#[derive(Clone, Settings)]
pub(crate) struct Records {
    /// How many shots to take.
    #[setting(default = 1000, min = 1)]
    shots: u32,

    /// Writes a register before the run; may repeat.
    #[setting(placeholder = "NAME=VALUE")]
    write: Vec<String>,

    /// How long to wait for a record [default: 10s, or 50ms of a simulation's time].
    timeout: Option<Duration>,
}

#[derive(Serialize)]
pub(crate) struct Summary {
    shots: u64,
    records: u64,
}

impl Experiment for Records {
    const NAME: &str = "run";
    const ALIASES: &[&str] = &["capture"];
    type Summary = Summary;

    fn run(&self, run: &mut Run) -> Result<Summary> {
        let map = run.design().build()?.registers;
        let writes = self.write.iter().flat_map(|writes| writes.split(','));
        let writes = writes.map(|write| parse_write(write, &map));
        let writes = writes.collect::<Result<Vec<_>>>()?;
        let usual = if run.is_simulated() {
            SIMULATED_TIMEOUT
        } else {
            TIMEOUT
        };
        let timeout = self.timeout.unwrap_or(usual);
        run.used("timeout", timeout.as_secs_f64());

        let mut connection = run.connect()?;
        for (register, value) in writes {
            connection.set(register, value)?;
        }
        let headers = run.rows(Array::new("headers", &["record", "field"]), &[5])?;
        let payloads = run.rows(Array::new("payloads", &["word"]), &[])?;
        let (mut acquisition, mut shown) = (
            Acquisition::new(self.shots.into(), "records", timeout),
            Vec::new(),
        );
        connection.start(self.shots)?;
        while let Some(record) =
            run.next(&mut acquisition, &mut connection, Connection::next_record)?
        {
            let header = record.header();
            let (kind, flags) = (header.kind.into(), header.flags.into());
            let (length, sequence) = (header.length.into(), header.sequence.into());
            run.append(&headers, &[kind, flags, length, sequence, header.time]);
            run.append(&payloads, record.payload());
            let first = record.payload().first();
            let first = first.filter(|_| shown.len() < PLOTTED_RECORDS);
            shown.extend(first.map(|&word| (acquisition.done() as f64, word as f64)));
            acquisition.advance(1);
        }

        let plot = Plot::new("The first word of each record")
            .x_axis("Record", "")
            .y_axis("Word", "")
            .points("", shown);
        let records = acquisition.done();
        let shots = run
            .ask_device(|| connection.shots_begun())?
            .unwrap_or(records);
        run.count_dropped(&mut connection)?
            .headline("Shots", shots)
            .headline("Records", records)
            .section(Section::new("Records").wide_plot(plot));
        Ok(Summary { shots, records })
    }
}

fn parse_write<'a>(text: &str, map: &'a RegisterMap) -> Result<(&'a Register, i128)> {
    let wrong = || {
        Error::Setting(format!(
            "'write={text}' is not NAME=NUMBER, like threshold=5"
        ))
    };
    let (name, value) = text.split_once('=').ok_or_else(wrong)?;
    let value = qreadout_formats::units::count(value).map_err(|_| wrong())?;
    let register = named(map, name.trim())?;
    register.encode(value).map_err(Error::setting)?;
    Ok((register, value))
}

pub(crate) fn named<'a>(map: &'a RegisterMap, name: &str) -> Result<&'a Register> {
    let all = map.registers();
    let found = all.iter().copied().find(|register| register.name() == name);
    found.ok_or_else(|| {
        let near = nearest(name, all.iter().map(|register| register.name()));
        let near = near.unwrap_or_default();
        Error::Setting(format!(
            "there is no register `{name}`; did you mean `{near}`?"
        ))
    })
}

/// The one scene of a user's instrument. Until it is given physics, every input is 0.
#[derive(Serialize, Deserialize)]
pub(crate) struct OwnInputs {}

impl Scene for OwnInputs {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        Ok(Self {})
    }

    fn stimulus(self, _: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        Ok(self)
    }
}

impl Stimulus for OwnInputs {
    fn clocks(&self) -> Clocks {
        Clocks::new(125e6, 100e6)
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, qreadout_device::BenchError> {
        Box::new(qreadout_device::Physics::new(self.clocks(), |_| {
            Ok(|_: &mut _| ())
        }))
        .attach(sim)
    }
}
