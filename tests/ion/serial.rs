//! The state link, its receiver, and the camera's serial port.

use std::collections::VecDeque;

use qreadout::device::{Activity, Bench, BenchError, Clocks, Progress, Stimulus};
use qreadout::ion::{CameraPort, Feed, Frame};
use qreadout_cosim::{Simulation, Trial};
use rand::Rng;

use crate::script::{Decision, Step, design, driver, mask, run, scripted, steps};

const BIT: usize = 8;

/// Runs frames of 100 ions, `gap` clocks apart, of which the third is cut short.
fn transmit(trial: &Trial, frames: usize, gap: usize) -> (Vec<Decision>, Vec<bool>, u64) {
    let (design, mut rng) = (design(&[]), trial.rng());
    let mut script = Vec::new();
    for n in 0..frames {
        let frame = Frame::from_fn(if n == 2 { 50 } else { 100 }, 1, |_, _| {
            rng.random_range(0..2)
        });
        script.extend(steps(&[frame], &design, 0.0, &mut rng));
        script.extend(vec![Step::default(); gap]);
    }
    let (mut driver, log) = scripted(trial, &design, 200e6, vec![script]);
    driver
        .load(
            &mask(&(1..=100).map(|ion| (ion, 1, ion, 1)).collect::<Vec<_>>()),
            &[0; 100],
        )
        .unwrap();
    run(&mut driver, frames);
    while log.lock().unwrap().link.len() < frames * (gap + 101) + 2000 {
        driver.measured_size().unwrap();
    }
    let skipped = driver.link_skipped().unwrap();
    let log = log.lock().unwrap();
    (log.decisions.clone(), log.link.clone(), skipped)
}

type Message = (usize, bool, Vec<bool>);

/// Plays a line into the receiver, whose clock gives `bit_time` clocks a bit but for `skew`.
fn receive(trial: &Trial, line: &[bool], bit_time: usize, skew: f64) -> (Vec<Message>, usize) {
    let mut sim = trial
        .simulate(&qreadout::rtl::ion::receiver(100).unwrap())
        .unwrap();
    let names = [
        "link_i",
        "states_valid_o",
        "states_o",
        "states_error_o",
        "sequence_o",
        "corrupt_o",
    ];
    let [link, valid, states, error, sequence, corrupt] = names.map(|name| sim.pin(name).unwrap());
    sim.set(sim.pin("bit_time_i").unwrap(), bit_time as u64);
    let line = [&[true; 50], line].concat();
    let (mut messages, mut damaged) = (Vec::new(), 0);
    let samples = (0..).map_while(|clock| {
        line.get((f64::from(clock) * skew * BIT as f64 / bit_time as f64) as usize)
    });
    for &level in samples {
        sim.set(link, level.into());
        sim.tick(sim.domain("data").unwrap()).unwrap();
        damaged += sim.get(corrupt) as usize;
        if sim.get(valid) == 1 {
            let states = (0..100)
                .map(|ion| sim.unsigned_lane(states, 1, ion) == 1)
                .collect();
            messages.push((sim.get(sequence) as usize, sim.get(error) == 1, states));
        }
    }
    (messages, damaged)
}

fn messages(decisions: &[Decision]) -> Vec<Message> {
    decisions
        .iter()
        .enumerate()
        .map(|(n, decision)| (n, decision.error, decision.states.clone()))
        .collect()
}

#[test]
fn the_receiver_gets_every_decision_on_a_clock_of_its_own() {
    let trial = Trial::start().unwrap();
    let (decisions, line, skipped) = transmit(&trial, 6, 1400);
    assert!(skipped == 0 && decisions[2].error);
    for (bit_time, skew) in [(8, 1.0), (4, 1.01), (5, 0.99), (21, 1.025), (21, 0.975)] {
        assert_eq!(
            receive(&trial, &line, bit_time, skew),
            (messages(&decisions), 0),
            "{bit_time}, {skew}"
        );
    }
}

#[test]
fn a_message_is_a_status_byte_the_states_and_a_modbus_checksum() {
    let (decisions, line, _) = transmit(&Trial::start().unwrap(), 1, 1400);
    let start = line.iter().position(|&level| !level).unwrap();
    let byte = |n: usize| {
        (0..8)
            .map(|bit| u16::from(line[start + BIT * (10 * n + bit + 1) + BIT / 2]) << bit)
            .sum::<u16>()
    };
    let bytes: Vec<u16> = (0..16).map(byte).collect();
    let crc = |bytes: &[u16]| {
        let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xa001 } else { 0 };
        bytes
            .iter()
            .fold(0xffff, |crc, byte| (0..8).fold(crc ^ byte, shift))
    };
    assert_eq!(
        crc(&b"123456789".map(u16::from)),
        0x4b37,
        "the check value of CRC-16/MODBUS"
    );

    let states: Vec<bool> = (0..100)
        .map(|ion| bytes[1 + ion / 8] >> (ion % 8) & 1 == 1)
        .collect();
    assert_eq!((bytes[0], &states), (0, &decisions[0].states));
    assert_eq!(bytes[14] | bytes[15] << 8, crc(&bytes[..14]));
    assert!(line[start + 160 * BIT..].iter().all(|&idle| idle));
}

#[test]
fn a_flipped_bit_anywhere_loses_that_message_alone_and_is_reported() {
    let trial = Trial::start().unwrap();
    let (decisions, line, _) = transmit(&trial, 2, 1400);
    let start = line.iter().position(|&level| !level).unwrap();
    for bit in 0..160 {
        let mut line = line.clone();
        line[start + BIT * bit..][..BIT]
            .iter_mut()
            .for_each(|level| *level = !*level);
        let (received, damaged) = receive(&trial, &line, BIT, 1.0);
        assert!(
            received == messages(&decisions)[1..] && damaged > 0,
            "bit {bit}"
        );
    }
}

#[test]
fn decisions_too_close_for_the_link_are_counted_and_show_in_the_sequence() {
    let trial = Trial::start().unwrap();
    let (decisions, line, skipped) = transmit(&trial, 100, 0);
    let (received, damaged) = receive(&trial, &line, BIT, 1.0);
    assert_eq!((received.len() as u64 + skipped, damaged), (100, 0));
    assert!(
        skipped > 0
            && received
                .iter()
                .all(|message| *message == messages(&decisions)[message.0])
    );
}

/// A camera that starts `reply` at 8 bus clocks a bit, once it has heard a byte's time of command.
struct Talker {
    reply: VecDeque<bool>,
    heard: Option<usize>,
}

impl Stimulus for Talker {
    fn clocks(&self) -> Clocks {
        Clocks::new(7.7e6, 8e6)
    }

    fn attach(self: Box<Self>, _: &mut Simulation) -> Result<Box<dyn Bench>, BenchError> {
        Ok(self)
    }
}

impl Bench for Talker {
    fn start(&mut self) -> Result<(), BenchError> {
        Ok(())
    }

    fn data_clock(&mut self, _: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        Ok(if self.reply.is_empty() {
            Activity::Idle
        } else {
            Activity::Busy
        })
    }

    fn bus_clock(&mut self, sim: &mut Simulation) {
        let low = sim.get(sim.pin("cam_serial_o").unwrap()) == 0;
        self.heard = self.heard.map(|clocks| clocks + 1).or(low.then_some(0));
        let level = self
            .heard
            .filter(|&clocks| clocks > 10 * BIT)
            .and_then(|_| self.reply.pop_front());
        sim.set(
            sim.pin("cam_serial_i").unwrap(),
            level.unwrap_or(true).into(),
        );
    }
}

fn ask(reply: &str, baud: f64) -> Result<String, String> {
    let bits = reply
        .bytes()
        .flat_map(|byte| (0..10).map(move |bit| (0x200 | u16::from(byte) << 1) >> bit & 1 == 1));
    let talker = Talker {
        reply: bits.flat_map(|bit| [bit; BIT]).collect(),
        heard: None,
    };
    let mut port = CameraPort::default();
    port.baud = baud;
    driver(&Trial::start().unwrap(), &design(&[]), talker)
        .ask_camera("", &port)
        .map_err(|error| error.to_string())
}

#[test]
fn a_reply_longer_than_the_buffer_arrives_whole() {
    let reply = (0..2500).map(|n| format!("{n}\r\n")).collect::<String>() + "OK\r\n";
    assert!(reply.len() > 8192);
    assert_eq!(ask(&reply, 1e6), Ok(reply));
}

#[test]
fn a_reply_with_no_ok_ends_in_silence_and_no_reply_is_an_error() {
    assert_eq!(ask("Error 5\r\n", 1e6), Ok("Error 5\r\n".into()));
    assert!(
        ask("", 1e6)
            .unwrap_err()
            .starts_with("the camera did not reply within 2.000 s")
    );
}

#[test]
fn a_wrong_baud_rate_is_named() {
    assert_eq!(
        ask("0000\r\nOK\r\n", 2e6),
        Err("the camera's reply is garbled; check 'baud'".into())
    );
    assert!(
        ask("", 3e6)
            .unwrap_err()
            .contains("cannot be made from the bus clock")
    );
}

#[test]
fn the_simulated_camera_hears_each_command() {
    let design = design(&[]);
    let mut driver = driver(
        &Trial::start().unwrap(),
        &design,
        Feed::frames(&design, Vec::new()),
    );
    for command in ["se 10", "help me"] {
        let reply = driver.ask_camera(command, &CameraPort::default()).unwrap();
        assert_eq!(reply, format!("simulated camera: {command}\r\nOK\r\n"));
    }
}
