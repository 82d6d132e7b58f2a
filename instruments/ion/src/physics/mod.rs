//! A simulated EMCCD camera that looks at a chain or an array of ions.

mod trap;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::{Exp1, Poisson, StandardNormal};

use crate::Frame;
pub use IonLayout as Scene;

/// Pixels between the outermost ions and the edge of a generated layout.
const MARGIN: f64 = 6.0;

/// A setting that the simulated camera cannot work with.
#[derive(Debug, thiserror::Error)]
#[error("the simulated camera's {setting} is {found}; it must be from 0 to {most}")]
pub struct SourceError {
    setting: &'static str,
    found: f64,
    most: f64,
}

/// The sensor. The default is a Nüvü HNü 128 at 397 nm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emccd {
    /// Electrons for each photon.
    pub quantum_efficiency: f64,
    /// Mean electron multiplication. Its spread adds the excess noise factor √2.
    pub gain: f64,
    /// Clock-induced electrons for each pixel and frame, before the gain.
    pub induced_charge: f64,
    /// Read noise in electrons, after the gain.
    pub read_noise: f64,
    /// Electrons for each count, after the gain.
    pub electrons_per_count: f64,
    /// The reading of an empty pixel.
    pub offset: f64,
    /// Readings saturate at 2^`pixel_bits` − 1.
    pub pixel_bits: u32,
}

impl Default for Emccd {
    fn default() -> Self {
        Self {
            quantum_efficiency: 0.42,
            gain: 1000.0,
            induced_charge: 0.01,
            read_noise: 100.0,
            electrons_per_count: 20.0,
            offset: 500.0,
            pixel_bits: 16,
        }
    }
}

impl Emccd {
    /// The default sensor, with its range squeezed into readings of `pixel_bits` bits.
    pub fn with_pixel_bits(pixel_bits: u32) -> Self {
        let full = Self::default();
        // The default layouts stay below 2^12 counts.
        let squeeze = 2f64.powi(12 - pixel_bits.min(12) as i32);
        Self {
            electrons_per_count: full.electrons_per_count * squeeze,
            offset: full.offset / squeeze,
            pixel_bits,
            ..full
        }
    }
}

/// One ion of an [`IonLayout`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emitter {
    /// `[x, y]`, with the centre of the first pixel at `[1, 1]`.
    pub position: [f64; 2],
    /// Mean photons that reach the camera in one exposure when the ion is bright.
    pub photons: f64,
    /// The probability that the ion is prepared bright.
    pub bright_probability: f64,
}

/// What the camera looks at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IonLayout {
    /// Pixels in a row.
    pub width: usize,
    /// Rows in a frame.
    pub height: usize,
    /// The ions, in the order of their states.
    pub ions: Vec<Emitter>,
    /// Standard deviation of a spot, in pixels.
    pub spot_sigma: f64,
    /// The probability that a dark ion turns bright at some time in the exposure.
    pub decay_probability: f64,
    /// Mean photons of stray light on each pixel.
    pub stray_photons: f64,
}

impl IonLayout {
    /// Ions at the given `[x, y]` positions, each bright in half of the frames.
    pub fn new(width: usize, height: usize, positions: &[[f64; 2]]) -> Self {
        let emitter = |&position| Emitter {
            position,
            photons: 70.0,
            bright_probability: 0.5,
        };
        Self {
            width,
            height,
            ions: positions.iter().map(emitter).collect(),
            spot_sigma: 1.0,
            decay_probability: 0.004,
            stray_photons: 0.02,
        }
    }

    /// A horizontal chain in a harmonic trap, whose central ions are `spacing` pixels apart.
    pub fn chain(ions: usize, spacing: f64) -> Self {
        let along = trap::equilibrium(ions);
        let closest = along.windows(2).map(|pair| pair[1] - pair[0]);
        let scale = spacing / closest.reduce(f64::min).unwrap_or(1.0);
        let positions: Vec<_> = along.iter().map(|x| [x * scale, 0.0]).collect();
        Self::around(&positions)
    }

    /// A square array with sites `pitch` pixels apart, row by row.
    pub fn array(columns: usize, rows: usize, pitch: f64) -> Self {
        let row = |y| (0..columns).map(move |x| [x as f64 * pitch, y as f64 * pitch]);
        Self::around(&(0..rows).flat_map(row).collect::<Vec<_>>())
    }

    /// Ions in the given pattern, moved into a frame that holds them with a margin.
    pub fn around(pattern: &[[f64; 2]]) -> Self {
        let mut positions = pattern.to_vec();
        let [width, height] = [0, 1].map(|axis| {
            let values = || pattern.iter().map(|position| position[axis]);
            let low = values().reduce(f64::min).unwrap_or(0.0);
            let high = values().reduce(f64::max).unwrap_or(0.0);
            for position in &mut positions {
                position[axis] += 1.0 + MARGIN - low;
            }
            // Even sizes suit a link that carries two pixels a clock.
            (((high - low + 1.0) / 2.0 + MARGIN).ceil() * 2.0) as usize
        });
        Self::new(width, height, &positions)
    }
}

/// One exposure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exposure {
    /// What the camera delivers.
    pub frame: Frame,
    /// The prepared state of each ion; `true` is bright.
    pub states: Vec<bool>,
}

/// An endless series of simulated exposures. The same seed gives the same series.
#[derive(Clone, Debug)]
pub struct Source {
    layout: IonLayout,
    sensor: Emccd,
    random: SmallRng,
}

impl Source {
    /// Points `sensor` at `layout`. Fails on a setting outside its physical range.
    pub fn new(layout: IonLayout, sensor: Emccd, seed: u64) -> Result<Self, SourceError> {
        let settings = [
            ("width", layout.width as f64, 65535.0),
            ("height", layout.height as f64, 65535.0),
            ("spot_sigma", layout.spot_sigma, 1e3),
            ("decay_probability", layout.decay_probability, 1.0),
            ("stray_photons", layout.stray_photons, 1e4),
            ("quantum_efficiency", sensor.quantum_efficiency, 1.0),
            ("gain", sensor.gain, 1e6),
            ("induced_charge", sensor.induced_charge, 1e4),
            ("read_noise", sensor.read_noise, 1e6),
            ("electrons_per_count", sensor.electrons_per_count, 1e6),
            ("offset", sensor.offset, 65535.0),
            ("pixel_bits", f64::from(sensor.pixel_bits), 16.0),
        ];
        let of_ions = layout.ions.iter().flat_map(|ion| {
            [
                ("photons", ion.photons, 1e7),
                ("bright_probability", ion.bright_probability, 1.0),
            ]
        });
        for (setting, found, most) in settings.into_iter().chain(of_ions) {
            if !(0.0..=most).contains(&found) {
                return Err(SourceError {
                    setting,
                    found,
                    most,
                });
            }
        }
        Ok(Self {
            layout,
            sensor,
            random: SmallRng::seed_from_u64(seed),
        })
    }

    /// The demonstration: a chain of `ions` on the default sensor, misread a few times in 1,000.
    pub fn demo(ions: usize, seed: u64) -> Self {
        Self {
            layout: IonLayout::chain(ions, 4.5),
            sensor: Emccd::default(),
            random: SmallRng::seed_from_u64(seed),
        }
    }

    /// What the camera looks at.
    pub fn scene(&self) -> &IonLayout {
        &self.layout
    }

    /// Prepares new states and takes a frame of them.
    pub fn expose(&mut self) -> Exposure {
        let (layout, sensor, random) = (&self.layout, &self.sensor, &mut self.random);
        // Each electron is multiplied by an exponential variate, so n of them by a gamma variate.
        let mut charge = vec![0.0; layout.width * layout.height];

        let stray = sensor.induced_charge + layout.stray_photons * sensor.quantum_efficiency;
        for _ in 0..poisson(stray * charge.len() as f64, random) {
            let pixel = random.random_range(0..charge.len());
            charge[pixel] += random.sample::<f64, _>(Exp1);
        }

        let mut states = Vec::with_capacity(layout.ions.len());
        for ion in &layout.ions {
            let bright = random.random_bool(ion.bright_probability);
            let time_bright = match bright {
                true => 1.0,
                false if random.random_bool(layout.decay_probability) => random.random(),
                false => 0.0,
            };
            let electrons = ion.photons * time_bright * sensor.quantum_efficiency;
            for _ in 0..poisson(electrons, random) {
                let [x, y] = ion.position.map(|centre| {
                    centre - 0.5 + layout.spot_sigma * random.sample::<f64, _>(StandardNormal)
                });
                if (0.0..layout.width as f64).contains(&x)
                    && (0.0..layout.height as f64).contains(&y)
                {
                    charge[y as usize * layout.width + x as usize] += random.sample::<f64, _>(Exp1);
                }
            }
            states.push(bright);
        }

        let full_scale = f64::from((1u32 << sensor.pixel_bits) - 1);
        let read = |charge: &f64| {
            let noise = sensor.read_noise * random.sample::<f64, _>(StandardNormal);
            let counts = (charge * sensor.gain + noise) / sensor.electrons_per_count;
            (sensor.offset + counts + 0.5).clamp(0.0, full_scale) as u16
        };
        let pixels = charge.iter().map(read).collect();
        let frame = Frame::new(layout.width, layout.height, pixels);
        Exposure { frame, states }
    }
}

impl Iterator for Source {
    type Item = Exposure;

    fn next(&mut self) -> Option<Exposure> {
        Some(self.expose())
    }
}

/// `Poisson` refuses a mean of zero, which gives no events.
fn poisson(mean: f64, random: &mut SmallRng) -> u64 {
    Poisson::new(mean).map_or(0, |events| random.sample(events) as u64)
}
