//! A camera that follows a script clock by clock, and a log of the decision pins.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use qreadout::device::{
    Activity, Bench, BenchError, Clocks, Progress, SimOptions, Simulated, Stimulus,
};
use qreadout::experiment::Station;
use qreadout::ion::{Driver, Frame, Shot};
use qreadout::rtl::Parameters;
use qreadout::rtl::ion::Sizes;
use qreadout_cosim::{Pin, Simulation, Trial};
use rand::Rng;
use rand::rngs::StdRng;

pub const TIMEOUT: Duration = Duration::from_secs(1);

pub fn design(changes: &[(&str, u32)]) -> Parameters {
    let defaults = qreadout::rtl::instrument("ion").unwrap().defaults();
    changes.iter().fold(defaults, |design, (name, value)| {
        design.with(name, value).unwrap()
    })
}

/// Seven ions, with everything else that can differ from the default differing too.
pub fn shared_pixels() -> Parameters {
    design(&[
        ("ions", 7),
        ("mask_depth", 200),
        ("pixel_bits", 12),
        ("pixels_per_clock", 2),
        ("weight_bits", 5),
        ("overlap", 4),
    ])
}

/// The camera's pins in one clock.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub fval: bool,
    pub lval: bool,
    pub dval: bool,
    pub gate: bool,
    pub data: u64,
    /// The x and y of the clock's last pixel.
    pub place: Option<(usize, usize)>,
}

/// The steps of `frames`, with one idle clock between lines and frames and, with the probability
/// `gaps`, more of them anywhere. Idle clocks carry noise on every pin that does not count.
pub fn steps(frames: &[Frame], design: &Parameters, gaps: f64, rng: &mut StdRng) -> Vec<Step> {
    let sizes = Sizes::new(design);
    let lanes = sizes.pixels_per_clock as usize;
    let mut steps = Vec::new();
    let mut idle = |steps: &mut Vec<Step>, fval: bool, lval: bool, mut needed: bool| {
        while std::mem::take(&mut needed) || rng.random_bool(gaps) {
            let (lval, dval) = (lval || (!fval && rng.random()), !lval && rng.random());
            steps.push(Step {
                fval,
                lval,
                dval,
                data: rng.random(),
                ..Step::default()
            });
        }
    };
    for frame in frames {
        for (y, row) in frame.rows().enumerate() {
            idle(&mut steps, true, false, y > 0);
            for (column, pixels) in row.chunks(lanes).enumerate() {
                idle(&mut steps, true, true, false);
                let data = pixels.iter().rev().fold(0, |bits, &pixel| {
                    bits << sizes.pixel_bits | u64::from(pixel)
                });
                let place = Some(((column + 1) * lanes, y + 1));
                steps.push(Step {
                    fval: true,
                    lval: true,
                    dval: true,
                    gate: false,
                    data,
                    place,
                });
            }
            idle(&mut steps, true, true, false);
        }
        idle(&mut steps, true, false, false);
        idle(&mut steps, false, false, true);
    }
    steps
}

/// One clock of `states_valid_o`.
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    /// The steps that the hardware had taken in.
    pub after: usize,
    pub states: Vec<bool>,
    pub error: bool,
}

/// What the pins did in the latest run.
#[derive(Default)]
pub struct Log {
    pub decisions: Vec<Decision>,
    pub error: Vec<bool>,
    pub link: Vec<bool>,
}

struct Script {
    /// One list for each run.
    runs: std::vec::IntoIter<Vec<Step>>,
    steps: Vec<Step>,
    next: usize,
    bus_hz: f64,
    pins: Vec<Pin>,
    log: Arc<Mutex<Log>>,
}

const PINS: [&str; 9] = [
    "cam_fval_i",
    "cam_lval_i",
    "cam_dval_i",
    "gate_i",
    "cam_data_i",
    "states_valid_o",
    "states_o",
    "states_error_o",
    "link_o",
];

impl Script {
    fn new(bus_hz: f64, runs: Vec<Vec<Step>>) -> Self {
        Self {
            runs: runs.into_iter(),
            steps: Vec::new(),
            next: 0,
            bus_hz,
            pins: Vec::new(),
            log: Arc::default(),
        }
    }
}

impl Stimulus for Script {
    fn clocks(&self) -> Clocks {
        Clocks::new(85e6, self.bus_hz)
    }

    fn attach(mut self: Box<Self>, sim: &mut Simulation) -> Result<Box<dyn Bench>, BenchError> {
        self.pins = PINS.map(|name| sim.pin(name).unwrap()).into();
        Ok(self)
    }
}

impl Bench for Script {
    fn start(&mut self) -> Result<(), BenchError> {
        (self.steps, self.next) = (self.runs.next().unwrap_or_default(), 0);
        *self.log.lock().unwrap() = Log::default();
        Ok(())
    }

    fn data_clock(&mut self, sim: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        let (pins, mut log) = (&self.pins, self.log.lock().unwrap());
        let error = sim.get(pins[7]) == 1;
        if sim.get(pins[5]) == 1 {
            let states = (0..sim.width(pins[6]) as usize)
                .map(|ion| sim.unsigned_lane(pins[6], 1, ion) == 1)
                .collect();
            log.decisions.push(Decision {
                after: self.next,
                states,
                error,
            });
        }
        log.error.push(error);
        log.link.push(sim.get(pins[8]) == 1);

        // The last step stays on the pins.
        if let Some(step) = self.steps.get(self.next) {
            let values = [
                step.fval.into(),
                step.lval.into(),
                step.dval.into(),
                step.gate.into(),
                step.data,
            ];
            pins.iter()
                .zip(values)
                .for_each(|(&pin, value)| sim.set(pin, value));
        }
        self.next += 1;
        Ok(if self.next < self.steps.len() {
            Activity::Busy
        } else {
            Activity::Idle
        })
    }
}

/// A driver whose device plays the next of `runs` at each start, and never waits for the bus.
pub fn scripted(
    trial: &Trial,
    design: &Parameters,
    bus_hz: f64,
    runs: Vec<Vec<Step>>,
) -> (Driver, Arc<Mutex<Log>>) {
    let script = Script::new(bus_hz, runs);
    let log = script.log.clone();
    (driver(trial, design, script), log)
}

/// A station that takes such a device, of the default design, for a board.
pub fn scripted_station(bus_hz: f64, runs: Vec<Vec<Step>>) -> Station {
    let script = Script::new(bus_hz, runs);
    let device = Simulated::new(&design(&[]), script, &SimOptions::default()).unwrap();
    Station::attach(qreadout::ion::experiments(), "script", Box::new(device)).unwrap()
}

pub fn driver(trial: &Trial, design: &Parameters, stimulus: impl Stimulus + 'static) -> Driver {
    let mut options = SimOptions::default();
    (options.seed, options.trace, options.stalls) = (trial.seed(), trial.next_trace(), 0.2);
    Driver::open(
        Box::new(Simulated::new(design, stimulus, &options).unwrap()),
        design,
    )
    .unwrap()
}

pub fn run(driver: &mut Driver, shots: usize) -> Vec<Shot> {
    driver.start(shots as u32).unwrap();
    std::iter::from_fn(|| driver.next_shot(TIMEOUT).unwrap()).collect()
}

/// Frames in which every pixel of frame k, from 1, is k.
pub fn numbered(count: usize, width: usize, height: usize) -> Vec<Frame> {
    (1..=count)
        .map(|k| Frame::from_fn(width, height, |_, _| k as u16))
        .collect()
}

pub fn mask(entries: &[(u16, u16, u16, i16)]) -> qreadout::ion::Mask {
    let entries = entries
        .iter()
        .map(|&(x, y, ion, weight)| qreadout::ion::MaskEntry::new(x, y, ion, weight));
    qreadout::ion::Mask::new(entries).unwrap()
}
