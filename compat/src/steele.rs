//! The protocol of the SteeleLab VNA's client: a letter and a number, and a reply in one write.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::time::Duration;

use qreadout_device::generator::Tone;
use qreadout_device::{self as device, Device};
use qreadout_experiment::simulation::Request;
use qreadout_experiment::{Acquisition, Error};
use qreadout_serve::{Client, Lease, Protocol, Server, SessionError, is_http};
use qreadout_vna::scene::{self, BenchScene, Wiring};
use qreadout_vna::{Driver, Point, Rates, Sequence, Settings, Step, Trigger};

/// A refusal carries no reason, so only the server's log has that.
pub(super) const PROTOCOL: Protocol = Protocol {
    serve,
    refuse: |mut stream, _| stream.write_all(REFUSED),
};

type Result<T, E = SessionError> = std::result::Result<T, E>;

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
/// How much later than its time a point may arrive.
const TIMEOUT: Duration = Duration::from_secs(10);
const DONE: &[u8] = b"*";
const REFUSED: &[u8] = b"?";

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

fn serve(client: &Client, server: &Server) -> Result<()> {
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
            return Err("an HTTP request came to the SteeleLab port".into());
        }

        let reply = session.answer(command);
        if let Err(error) = &reply {
            let name = client.name("SteeleLab");
            server.log(format_args!("refused {name}: {error}"));
        }
        stream.write_all(reply.as_deref().unwrap_or(REFUSED))?;
        if reply.is_ok() && command == b"!" {
            server.ending.cancel();
        }
    }
}

impl Session<'_> {
    fn answer(&mut self, command: &[u8]) -> Result<Vec<u8>> {
        if command.len() > LONGEST_COMMAND {
            return Err(format!("a command has at most {LONGEST_COMMAND} bytes").into());
        }
        let (letter, digits) = command.split_first().ok_or("there is no command")?;
        let number = str::from_utf8(digits)
            .ok()
            .and_then(|digits| digits.trim().parse::<u32>().ok());
        if number.is_none() && !digits.is_empty() {
            return Err("a whole number must follow the letter".into());
        }
        let (control, name) = (&self.server.control, self.client.name("SteeleLab"));
        let lease = match &self.lease {
            Some(lease) => lease.clone(),
            None => self.lease.insert(control.take(&name, None)?).clone(),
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
                let celsius = control.temperature().unwrap_or(f64::NAN);
                return Ok(celsius.to_le_bytes().into());
            }
            (b'!', None) => (),
            (_, Some(number)) => self.set(*letter, number, self.rates(&lease))?,
            _ => return Err("the command is unknown, or lacks its number".into()),
        }
        Ok(DONE.into())
    }

    fn rates(&self, lease: &Lease) -> Rates {
        Rates::new(&self.server.design, lease.clocks().data_hz)
    }

    fn set(&mut self, letter: u8, number: u32, rates: Rates) -> Result<()> {
        if self.run.is_some() {
            return Err("settings cannot change during a run; send r0".into());
        }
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
            _ => return Err("the command is unknown, or its number is out of range".into()),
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
        sequence.triggers = self.trigger_flags.map(|flags| {
            let mut trigger = Trigger::every_point(pulse);
            trigger.inverted = flags & 1 != 0;
            trigger.first_point = flags & 2 != 0;
            trigger.later_points = flags & 4 != 0;
            trigger
        });
        sequence.check(rates)?;

        // The client sets its own generators, so a simulation steps through its DUT's frequencies.
        let simulation = self.server.simulation.as_ref();
        let frequencies = simulation.map(|own| scene::usual_frequencies(own, false));
        let tones = |offset_hz: f64| -> Vec<Tone> {
            let tone = |hz: &f64| Tone::new(hz - offset_hz, 0.0);
            frequencies.iter().flatten().map(tone).collect()
        };
        self.run = None;
        lease.reconnect()?;
        if frequencies.is_some() {
            let mut scene = BenchScene::new(Wiring::sweeping(&tones(0.0), false));
            scene.clock_hz = rates.clock_hz;
            Request::stage(1, &scene).send(&mut lease)?;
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
        let run = self.run.as_mut().ok_or("no run is under way; send r1")?;
        if run.queue.is_empty() && run.end.is_none() {
            let point_time = Duration::from_micros(self.microseconds[0].into());
            run.wait(point_time + TIMEOUT, self.client);
        }
        if let Some(end) = run.end.as_deref().filter(|_| run.queue.is_empty()) {
            return Err(end.into());
        }
        let count = run.queue.len().min(MOST_POINTS_IN_A_REPLY);
        let points = run.queue.drain(..count);
        Ok(points.flatten().flat_map(f64::to_le_bytes).collect())
    }
}

impl Run {
    fn has_room(&self) -> bool {
        self.end.is_none() && self.queue.len() < MOST_QUEUED
    }

    /// Queues the next points, or else notes why none came.
    fn wait(&mut self, timeout: Duration, client: &Client) {
        let mut acquisition = Acquisition::new(1, "points", timeout)
            .remedy("check the board's clock")
            .polling(SLICE);
        let point = acquisition.next(&mut self.driver, Driver::next_point, |_| {
            match client.has_stopped_sending() {
                true => Err(device::Error::Cancelled.into()),
                false => Ok(()),
            }
        });
        self.add(acquisition.take_cause().map_or(Ok(point), Err));
        if self.driver.connection().has_record() {
            self.gather();
        }
    }

    /// Queues what arrives within one slice.
    fn gather(&mut self) {
        for _ in 0..BATCH {
            if !self.has_room() {
                return;
            }
            match self.driver.next_point(SLICE) {
                Err(Error::Device(device::Error::Timeout { .. })) => return,
                point => self.add(point),
            }
            if !self.driver.connection().has_record() {
                return;
            }
        }
    }

    /// The protocol does not number its points, so nothing may follow a lost one.
    fn add(&mut self, point: Result<Option<Point>, Error>) {
        // Full scale is 1 V.
        let codes_in_a_volt = f64::from(self.driver.rates().sizes.full_scale() + 1);
        self.end = Some(match point {
            Ok(Some(point)) if point.number == self.next_number => {
                let [dut, reference] = point.phasors().map(|codes| codes / codes_in_a_volt);
                self.queue
                    .push_back([dut.re, dut.im, reference.re, reference.im]);
                self.next_number = point.number.wrapping_add(1);
                return;
            }
            Ok(Some(_)) => "the queue overflowed; read faster, or lengthen the point time".into(),
            Ok(None) => "the run has ended".into(),
            Err(error) => error.to_string(),
        });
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
        let mut slow_bus = SimOptions::default();
        slow_bus.stalls = 0.7;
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
