//! The description of a board, and the check that a design suits it.

use qreadout_hdl::nearest;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{BOARDS, Gateware, Top, panel};
use crate::{Error, Hardware, Parameters, instrument};

/// A board: its FPGA, the instruments that it takes, and the wiring around them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Board {
    /// The name that `--board` takes.
    pub name: &'static str,
    /// What it is, in one line.
    pub about: &'static str,
    /// Its FPGA.
    pub part: Part,
    /// The instruments that it takes.
    pub instruments: &'static [Support],
    /// Whether it also takes a laboratory's own instrument, by the names of its pins.
    pub takes_own: bool,
    /// What its user must supply, because no public source has it.
    pub facts: Option<FactsFile>,
    /// Adds the pins, the clocks, the converters, the host link and the instrument.
    pub(super) wire: fn(&mut Top, &Order) -> Result<(), Error>,
}

/// An FPGA.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// The name that its vendor's tools use.
    pub name: &'static str,
    /// Its family.
    pub family: Family,
    /// What it holds.
    pub capacity: Capacity,
}

/// FPGAs that share their primitives and their tools.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    /// Xilinx 7 series and Zynq-7000.
    Series7,
    /// Xilinx Zynq UltraScale+ and RFSoC.
    UltraScalePlus,
    /// Lattice ECP5.
    Ecp5,
}

/// The resources of an FPGA, in its family's own units.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// LUTs, of 6 inputs at Xilinx and of 4 in an ECP5.
    pub luts: u32,
    /// Flip-flops.
    pub flip_flops: u32,
    /// DSP slices at Xilinx, and 18 × 18 multipliers in an ECP5.
    pub dsps: u32,
    /// Block RAMs, of 36 Kb at Xilinx and of 18 Kb in an ECP5.
    pub block_rams: u32,
}

/// How a board takes one instrument.
#[derive(Debug)]
#[non_exhaustive]
pub struct Support {
    /// The instrument's name.
    pub instrument: &'static str,
    /// The parameters that the board's converters and host link fix.
    pub fixed: &'static [(&'static str, &'static str)],
    /// Sizes that fit the part, in place of the instrument's own defaults.
    pub defaults: &'static [(&'static str, &'static str)],
}

/// A TOML file of facts about a board.
#[derive(Debug)]
#[non_exhaustive]
pub struct FactsFile {
    /// What it holds, such as "the card's pin map".
    pub about: &'static str,
    /// Whether the build refuses without it. If not, no file reads as an empty one.
    pub required: bool,
    /// A file to fill in. If it is required, the build refuses it as it is.
    pub blank: fn() -> String,
    /// A file of made-up facts, for tests, that says so.
    pub placeholder: fn() -> String,
}

/// What a board is asked to hold.
#[derive(Debug)]
pub struct Order<'a> {
    /// The instrument's parameters.
    pub parameters: &'a Parameters,
    /// The instrument, exactly as it is simulated.
    pub hardware: &'a Hardware,
    facts: Option<&'a str>,
}

impl Order<'_> {
    /// Reads the user's file of facts.
    pub fn facts<T: DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(self.facts.unwrap_or_default()).map_err(|cause| {
            let mut message = cause.to_string().trim_end().to_owned();
            // Serde puts the key that it found, and then those that it knows, in backticks.
            let mut names = cause.message().split('`').skip(1).step_by(2);
            let unknown = names
                .next()
                .filter(|_| cause.message().starts_with("unknown"));
            if let Some(near) = unknown.and_then(|name| nearest(name, names)) {
                message += &format!("; did you mean `{near}`?");
            }
            Error::Facts(message)
        })
    }
}

impl Board {
    /// The parameters that `instrument` has on this board unless they are set.
    pub fn defaults(&self, name: &str) -> Result<Parameters, Error> {
        self.adapt(instrument(name)?.defaults())
    }

    /// `parameters` with the values that this board fixes or prefers.
    pub fn adapt(&self, mut parameters: Parameters) -> Result<Parameters, Error> {
        let support = self.support(parameters.instrument())?;
        for (name, value) in support.fixed.iter().chain(support.defaults) {
            parameters = parameters.with(name, value)?;
        }
        Ok(parameters)
    }

    /// Puts an instrument on the board. `facts` is the text of its [`FactsFile`], if it has one.
    pub fn build(&self, parameters: &Parameters, facts: Option<&str>) -> Result<Gateware, Error> {
        self.check_fixed(parameters)?;
        let name = self.name;
        match (&self.facts, facts) {
            (Some(file), None) if file.required => {
                let about = file.about;
                return Err(Error::Facts(format!(
                    "{name} cannot be built without {about}; fill in the file that \
                     `qreadout boards {name} --blank-facts` prints, and give it with --facts"
                )));
            }
            (None, Some(_)) => {
                let message = format!("{name} takes no file of facts; leave out 'facts'");
                return Err(Error::Facts(message));
            }
            _ => (),
        }

        let hardware = parameters.build()?;
        if panel::is_own(parameters.instrument()) {
            panel::check_own_pins(&hardware.design).map_err(|reason| self.refuse(reason))?;
        }
        let order = Order {
            parameters,
            hardware: &hardware,
            facts,
        };
        let mut top = Top::new(self, parameters);
        (self.wire)(&mut top, &order)?;
        top.finish(hardware)
    }

    fn support(&self, instrument: &str) -> Result<&Support, Error> {
        self.offer(instrument).ok_or_else(|| {
            let own: Vec<_> = self.instruments.iter().map(|s| s.instrument).collect();
            let others = BOARDS.iter().filter(|b| b.offer(instrument).is_some());
            let others: Vec<_> = others.map(|board| board.name).collect();
            self.refuse(format!(
                "it is wired for {}, and not for {instrument}, which goes on {}",
                own.join(", "),
                others.join(", ")
            ))
        })
    }

    fn offer(&self, instrument: &str) -> Option<&Support> {
        const AS_IT_IS: &Support = &Support {
            instrument: "",
            fixed: &[],
            defaults: &[],
        };
        let ours = self.instruments.iter().find(|s| s.instrument == instrument);
        ours.or((self.takes_own && panel::is_own(instrument)).then_some(AS_IT_IS))
    }

    fn check_fixed(&self, parameters: &Parameters) -> Result<(), Error> {
        let support = self.support(parameters.instrument())?;
        for (parameter, value) in parameters.iter() {
            let (name, value) = (parameter.name, parameter.spell(value));
            let fixed = support.fixed.iter().find(|fixed| fixed.0 == name);
            if let Some((_, fixed)) = fixed.filter(|fixed| fixed.1 != value) {
                return Err(self.refuse(format!(
                    "`{name}` is {value}, and the board's wiring fixes it at {fixed}; \
                     use --set {name}={fixed}"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn refuse(&self, reason: String) -> Error {
        Error::DoesNotFit {
            board: self.name,
            reason,
        }
    }
}
