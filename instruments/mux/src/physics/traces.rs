//! Recorded traces, played into the ADC pins with a trigger each.

use qreadout_rtl::mux::Sizes;

use crate::Sampling;
use crate::calibration::bits_of;
use qreadout_device::{BenchError, Clocks, Stimulus};
use qreadout_formats::{Error, Input, npy};

pub(crate) type Stream = Box<dyn Iterator<Item = Result<Vec<i16>, BenchError>>>;

/// Traces for a simulated instrument. They start again with each run.
pub struct Traces {
    pub(crate) sampling: Sampling,
    pub(crate) open: Box<dyn FnMut() -> Stream + Send>,
}

impl Traces {
    /// Traces in memory, of samples that fit the design.
    pub fn new(sampling: &Sampling, traces: Vec<Vec<i16>>) -> Self {
        let open = move || Box::new(traces.clone().into_iter().map(Ok)) as Stream;
        Self {
            sampling: sampling.clone(),
            open: Box::new(open),
        }
    }

    /// The first `samples` of each trace of a file.
    pub(crate) fn of_file(sampling: &Sampling, file: TraceFile, samples: usize) -> Self {
        let open = move || Box::new(file.read(samples).map(|trace| Ok(trace?))) as Stream;
        Self {
            sampling: sampling.clone(),
            open: Box::new(open),
        }
    }
}

impl Stimulus for Traces {
    fn clocks(&self) -> Clocks {
        self.sampling.simulated_clocks()
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, BenchError> {
        Ok(Box::new(crate::bench::Playback::new(*self, sim)?))
    }
}

/// An NPY array of shape (shot, sample).
#[derive(Clone)]
pub(crate) struct TraceFile {
    pub input: Input,
    pub shots: usize,
    pub samples: usize,
    bits: u32,
}

impl TraceFile {
    pub fn open(input: &Input, sizes: Sizes) -> Result<Self, Error> {
        let reader = npy::Reader::open(input)?;
        match *reader.shape() {
            [shots @ 1..=0xffff_ffff, samples @ (1..)] => Ok(Self {
                input: input.clone(),
                shots,
                samples,
                bits: sizes.sample_bits,
            }),
            _ => Err(reader.wrong_shape("(shot, sample), with at least one of each")),
        }
    }

    /// The first `samples` of each trace.
    pub fn read(&self, samples: usize) -> impl Iterator<Item = Result<Vec<i16>, Error>> + use<> {
        let (file, mut reader) = (self.clone(), npy::Reader::open(&self.input));
        (0..self.shots).map(move |shot| {
            let reader = reader.as_mut().map_err(|error| error.clone())?;
            let mut trace = reader.read::<i16>(1)?.unwrap_or_default();
            trace.truncate(samples);
            file.check(shot, &trace).map(|()| trace)
        })
    }

    fn check(&self, shot: usize, trace: &[i16]) -> Result<(), Error> {
        let size = |sample: i16| sample ^ (sample >> 15);
        if trace.iter().fold(0, |all, &sample| all | size(sample)) >> (self.bits - 1) == 0 {
            return Ok(());
        }
        let (index, sample) = trace
            .iter()
            .enumerate()
            .max_by_key(|(_, sample)| size(**sample))
            .unwrap_or((0, &0));
        let found = format!(
            "the value at index [{shot}, {index}] is {sample}, and the design takes signed {}-bit samples",
            self.bits
        );
        let bits = bits_of((*sample).into());
        let remedy = format!(
            "use 'design.sample_bits={bits}' or more, or if the codes are unsigned subtract their middle"
        );
        Err(Error::new(self.input.name(), found, remedy))
    }
}
