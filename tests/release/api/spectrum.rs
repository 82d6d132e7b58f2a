//! `qreadout::spectrum`.

use std::fmt::Debug;
use std::time::Duration;

use num_complex::Complex64;
use qreadout::Error;
use qreadout::device::{Connection, Device, Stimulus};
use qreadout::rtl::Parameters;
use qreadout::rtl::spectrum::Sizes;
use qreadout::spectrum::{
    Average, Averaging, Capture, Counts, Driver, Feed, Pattern, Spectra, Tone, Trigger, Window,
    model,
};

implements!(Average: Send, Sync, Clone, Debug, PartialEq);
fields!(Average { sums: Vec<i128>, spectra: Spectra });

implements!(Spectra: Send, Sync, Clone, Debug, PartialEq);
fields!(Spectra { power: Vec<Vec<f64>>, cross: Option<Vec<Complex64>> });
members!(Spectra {
    bins: fn(&Spectra) -> usize,
    frequencies: fn(&Spectra, f64) -> Vec<f64>,
    mix_quarter: fn(&mut Spectra),
    correlations: fn(&Spectra) -> Vec<Vec<Complex64>>,
    cross_correlation: fn(&Spectra) -> Option<Vec<Complex64>>,
});

implements!(Capture: Send, Sync, Copy, Debug, Eq);
fields!(Capture { samples: u64, address: u32, pattern: Option<Pattern>, trigger: Trigger });
members!(Capture { new: fn(u64) -> Capture });

implements!(Counts: Send, Sync, Copy, Debug, Default, Eq);
fields!(Counts {
    taken: u64,
    skipped: u64,
    missed: u64,
    clipped: u64,
    lost_bursts: u64
});

implements!(Driver: Send);
members!(Driver {
    start_capture: fn(&mut Driver, &Capture) -> Result<(), Error>,
    finish_capture: fn(&mut Driver, Duration) -> Result<Counts, Error>,
    start_fetch: fn(&mut Driver, &Capture) -> Result<(), Error>,
    next_samples: fn(&mut Driver, Duration) -> Result<Option<Vec<i16>>, Error>,
    play: fn(&mut Driver, &[i16]) -> Result<(), Error>,
    silence: fn(&mut Driver) -> Result<(), Error>,
    playing: fn(&mut Driver) -> Result<Vec<i16>, Error>,
    open: fn(Box<dyn Device>, &Parameters) -> Result<Driver, Error>,
    connection: fn(&mut Driver) -> &mut Connection,
    start: fn(&mut Driver, &Averaging, u32) -> Result<(), Error>,
    fire: fn(&mut Driver) -> Result<(), Error>,
    next_average: fn(&mut Driver, Duration) -> Result<Option<Average>, Error>,
    counts: fn(&mut Driver) -> Result<Counts, Error>,
});

implements!(Pattern: Send, Sync, Copy, Debug, Eq);
variants!(Pattern { Zeros, Addresses });

implements!(Feed: Send, Stimulus);
members!(Feed {
    samples: fn(&Parameters, Vec<i16>) -> Feed,
    repeating: fn(&Parameters, Vec<i16>) -> Feed,
    physics: fn(&Parameters, _) -> Feed,
    trigger_word: fn(Feed, u8) -> Feed,
    memory_stalls: fn(Feed, f64, u64) -> Feed,
    memory_bytes: fn(Feed, u64) -> Feed,
});

implements!(Averaging: Send, Sync, Clone, Debug, PartialEq);
fields!(Averaging {
    records: u32,
    difference: bool,
    settle_clocks: u32,
    padded: bool,
    window: Window,
    trigger: Trigger,
    one_trigger: bool,
});
members!(Averaging {
    new: fn(u32) -> Averaging,
    record_samples: fn(&Averaging, &Sizes) -> usize,
    check: fn(&Averaging, &Sizes) -> Result<(), Error>,
});

implements!(Trigger: Send, Sync, Copy, Debug, Default, Eq);
variants!(Trigger { Free, Software, Rising, Falling, Either, Word(u8) });

implements!(Tone: Send, Sync, Clone, Debug);
fields!(Tone {
    hz: f64,
    amplitude: f64,
    offset: f64,
    sinad_db: f64,
    thd_db: f64,
    spur_hz: f64,
    spur_dbc: f64,
    residuals: Vec<f64>,
});
members!(Tone {
    fit: fn(&[f64], f64) -> Result<Tone, Error>,
    enob: fn(&Tone) -> f64,
    enob_at_full_scale: fn(&Tone, u32) -> f64,
    dbfs: fn(&Tone, u32) -> f64,
});

implements!(Window: Send, Sync, Clone, Debug, Default, PartialEq);
variants!(Window { Rectangular, Hann, Hamming, Blackman, BlackmanHarris, Weights(Vec<f64>) });
members!(Window {
    named: fn(&str) -> Option<Window>,
    weights: fn(&Window, usize) -> Result<Vec<f64>, Error>,
});

const _: fn(&Sizes, &Averaging, &[i16]) -> Result<Vec<i128>, Error> = model::sums;
