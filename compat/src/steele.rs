//! The protocol of the SteeleLab VNA's client: a letter and a number, and a reply in one write.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use qreadout_device::{self as device, Device};
use qreadout_device::generator::Tone;
use qreadout_experiment::simulation::Request;
use qreadout_serve::{Client, Lease, Server, is_http, log};
use qreadout_vna::scene::{Scene, Wiring};
use qreadout_vna::{Driver, Error, Rates, Sequence, Settings, Step, Trigger};

const LONGEST_COMMAND: usize = 16;
/// What the client's one read holds.
const MOST_POINTS_IN_A_REPLY: usize = 45;
/// What `q` can count. Beyond it points wait in the FPGA, and are then lost.
const MOST_QUEUED: usize = u16::MAX as usize;
const IF_STEP_HZ: f64 = 125e6 / 256.0;
/// The device's time between two looks at the client.
const SLICE: Duration = Duration::from_micros(200);
/// The most points that are taken between two looks.
const BATCH: usize = 256;
const DONE: &[u8] = b"*";

struct Session<'a> {
    server: &'a Server,
    client: &'a Client,
    lease: Option<Lease>,
    /// The point time, the dead time and the trigger length.
    microseconds: [u32; 3],
    trigger_flags: [u32; 2],
    if_hz: f64,
    run: Option<Run>,
}

struct Run {
    driver: Driver,
    /// I and Q of DUT and REF, in volts.
    queue: VecDeque<[f64; 4]>,
    next_number: u32,
    /// Why no more points will come.
    end: Option<String>,
}

pub(super) fn serve(client: &Client, server: &Server) -> Result<()> {
    let mut session = Session {
        server,
        client,
        lease: None,
        microseconds: [1000, 0, 10],
        trigger_flags: [0; 2],
        if_hz: Settings::IF_HZ,
        run: None,
    };
    let (mut stream, mut buffer) = (&client.stream, [0; 4096]);
    loop {
        // Points gather between commands.
        let gathering = session.run.as_mut().filter(|run| run.has_room());
        stream.set_nonblocking(gathering.is_some())?;
        let read = stream.read(&mut buffer);
        stream.set_nonblocking(false)?;
        let command = match (read, gathering) {
            (Err(error), Some(run)) if error.kind() == ErrorKind::WouldBlock => {
                run.gather();
                continue;
            }
            (Ok(0), _) => return Ok(()),
            (read, _) => &buffer[..read?],
        };
        if is_http(command) {
            bail!("an HTTP request came to the SteeleLab port");
        }

        let reply = session.answer(command);
        if let Err(error) = &reply {
            log(format_args!(
                "refused {}: {error:#}",
                client.name("SteeleLab")
            ));
        }
        stream.write_all(reply.as_deref().unwrap_or(b"?"))?;
        if reply.is_ok() && command == b"!" {
            server.ending.cancel();
        }
    }
}

impl Session<'_> {
    fn answer(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        ensure!(
            command.len() <= LONGEST_COMMAND,
            "a command has at most {LONGEST_COMMAND} bytes"
        );
        let (letter, digits) = command.split_first().context("there is no command")?;
        let number = str::from_utf8(digits)
            .ok()
            .and_then(|digits| digits.trim().parse::<u32>().ok());
        ensure!(
            number.is_some() || digits.is_empty(),
            "a whole number must follow the letter"
        );
        let lease = match &self.lease {
            Some(lease) => lease.clone(),
            None => {
                let lease = self
                    .server
                    .control
                    .take(&self.client.name("SteeleLab"), None)?;
                self.lease.insert(lease).clone()
            }
        };

        match (letter, number) {
            (b'r', Some(0)) => {
                if let Some(mut run) = self.run.take() {
                    run.driver.connection().stop()?;
                }
            }
            (b'r', Some(1)) => self.run = Some(self.start(lease)?),
            (b'd', None) => return self.points(),
            (b'q', None) => {
                let queued = self.run.as_ref().map_or(0, |run| run.queue.len());
                return Ok((queued as u16).to_be_bytes().into());
            }
            (b'T', None) => {
                let celsius = self.server.control.temperature().unwrap_or(f64::NAN);
                return Ok(celsius.to_le_bytes().into());
            }
            (b'!', None) => (),
            (_, Some(number)) => self.set(*letter, number, self.rates(&lease))?,
            _ => bail!("the command is unknown, or lacks its number"),
        }
        Ok(DONE.into())
    }

    fn rates(&self, lease: &Lease) -> Rates {
        Rates::new(&self.server.design, lease.clocks().data_hz)
    }

    fn set(&mut self, letter: u8, number: u32, rates: Rates) -> Result<()> {
        ensure!(
            self.run.is_none(),
            "settings cannot change during a run; send r0"
        );
        match (letter, number) {
            (b'p', 1..) => self.microseconds[0] = number,
            (b'g', _) => self.microseconds[1] = number,
            (b't', _) => self.microseconds[2] = number,
            (b'c', ..8) => self.trigger_flags[0] = number,
            (b'o', ..8) => self.trigger_flags[1] = number,
            (b'i', _) => {
                let hz = (f64::from(number) * 1e6 / IF_STEP_HZ).round() * IF_STEP_HZ;
                self.if_hz = rates.frequency(hz).map(|_| hz)?;
            }
            // This sizes their DMA. Here each point leaves as it is made.
            (b'a', 1..) => (),
            _ => bail!("the command is unknown, or its number is out of range"),
        }
        Ok(())
    }

    fn start(&mut self, mut lease: Lease) -> Result<Run> {
        let rates = self.rates(&lease);
        let [point, dead, pulse] = self
            .microseconds
            .map(|us| rates.clocks(f64::from(us) * 1e-6));
        let step = Step::new(rates.frequency(self.if_hz)?, point, 0);
        let mut sequence = Sequence::new(dead, vec![step]);
        sequence.triggers = self.trigger_flags.map(|flags| Trigger {
            clocks: pulse,
            inverted: flags & 1 != 0,
            first_point: flags & 2 != 0,
            later_points: flags & 4 != 0,
        });
        sequence.check(rates)?;

        // The client sets its own generators, so a simulation steps through its DUT's frequencies.
        let simulation = self.server.simulation.as_ref();
        let frequencies = simulation.map(|own| super::dut(own, false).usual_frequencies());
        let tones = |offset_hz: f64| -> Vec<Tone> {
            frequencies
                .iter()
                .flatten()
                .map(|hz| Tone::new(hz - offset_hz, 0.0))
                .collect()
        };
        self.run = None;
        if frequencies.is_some() {
            let mut scene = Scene::new(Wiring::sweeping(&tones(0.0), false));
            scene.clock_hz = rates.clock_hz;
            Request::stage(1, &scene)?.send(&mut lease)?;
        }
        let mut driver = Driver::open(Box::new(lease.clone()), &self.server.design)?;
        driver.load(&sequence)?;
        for (index, trigger) in sequence.triggers.iter().enumerate() {
            let mut tones = tones([0.0, self.if_hz][index]);
            if !tones.is_empty() {
                tones.rotate_right(trigger.first_point.into());
                Request::generator(index, &tones).send(&mut lease)?;
            }
        }
        driver.start(0)?;
        Ok(Run {
            driver,
            queue: VecDeque::new(),
            next_number: 0,
            end: None,
        })
    }

    fn points(&mut self) -> Result<Vec<u8>> {
        let run = self.run.as_mut().context("no run is under way; send r1")?;
        while run.queue.is_empty() {
            if let Some(end) = &run.end {
                bail!("{end}");
            }
            ensure!(!self.client.has_left(), "it has left");
            run.gather();
        }
        let points = run
            .queue
            .drain(..run.queue.len().min(MOST_POINTS_IN_A_REPLY));
        Ok(points.flatten().flat_map(f64::to_le_bytes).collect())
    }
}

impl Run {
    fn has_room(&self) -> bool {
        self.end.is_none() && self.queue.len() < MOST_QUEUED
    }

    /// Queues what has arrived. The protocol has no numbers, so nothing may follow a lost point.
    fn gather(&mut self) {
        // Full scale is 1 V.
        let codes_in_a_volt = f64::from(self.driver.rates().sizes.full_scale() + 1);
        for _ in 0..BATCH.min(MOST_QUEUED - self.queue.len()) {
            let end = match self.driver.next_point(SLICE) {
                Ok(Some(point)) if point.number == self.next_number => {
                    let [dut, reference] = point.phasors().map(|codes| codes / codes_in_a_volt);
                    self.queue
                        .push_back([dut.re, dut.im, reference.re, reference.im]);
                    self.next_number = point.number.wrapping_add(1);
                    if self.driver.connection().has_record() {
                        continue;
                    }
                    return;
                }
                Err(Error::Device(device::Error::Timeout { .. })) => return,
                Ok(Some(_)) => {
                    "the queue overflowed; read faster, or lengthen the point time".into()
                }
                Ok(None) => "the run has ended".into(),
                Err(error) => error.to_string(),
            };
            self.end = Some(end);
            return;
        }
    }
}

#[cfg(all(test, feature = "sim"))]
mod tests {
    use super::*;
    use qreadout_device::{SimOptions, Simulated};
    use qreadout_vna::Rig;

    #[test]
    fn the_points_before_a_loss_are_kept_and_none_after_it() {
        let design = qreadout_rtl::instrument("vna").unwrap().defaults();
        let rig = Rig::tones(Rates::new(&design, Rates::CLOCK_HZ), Vec::new());
        let slow_bus = SimOptions {
            stalls: 0.7,
            ..SimOptions::default()
        };
        let device = Simulated::new(&design, rig, &slow_bus).unwrap();
        let mut driver = Driver::open(Box::new(device), &design).unwrap();
        driver
            .load(&Sequence::new(0, vec![Step::new(1 << 28, 64, 0)]))
            .unwrap();
        driver.start(0).unwrap();

        let mut run = Run {
            driver,
            queue: VecDeque::new(),
            next_number: 0,
            end: None,
        };
        while run.has_room() {
            run.gather();
        }
        assert!(run.end.unwrap().contains("overflowed"));
        assert!(run.queue.len() >= 2730 && run.queue.len() == run.next_number as usize);
    }
}
