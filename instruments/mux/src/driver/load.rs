//! Filling the memories.

use qreadout_rtl::mux::Sizes;

use super::Driver;
use crate::calibration::Misfit;
use crate::{Calibration, Error, Filter, Program};

const ECALL: u32 = 0x73;

impl Driver {
    /// Ends any run, and loads the filters and lines. Other qubits get no window, and read 0.
    pub fn load_calibration(&mut self, calibration: &Calibration) -> Result<(), Error> {
        if let Some(Misfit { found, remedy, .. }) = calibration.misfit(self.sizes) {
            return Err(Error::DoesNotFit(format!("{found}; {remedy}")));
        }
        self.connection.stop()?;
        let constant = calibration.constant_weight();
        for qubit in 0..self.sizes.qubits as usize {
            let length = match calibration.filters.get(qubit) {
                Some(filter) => self.load_filter(qubit, filter, constant.is_some())?,
                None => 0,
            };
            let (connection, own) = (&mut self.connection, &self.registers.acquisition);
            connection.set_fields(&own.mtf_idx[qubit], &[("length", length as i128)])?;
            let lines = calibration.lines.get(qubit).copied().unwrap_or_default();
            let lines = lines.iter().map(|line| {
                Sizes::line().pack(&[
                    ("a", line.a.into()),
                    ("b", line.b.into()),
                    ("c", line.c.into()),
                ])
            });
            connection.load(&own.lines[qubit], lines.collect::<Result<Vec<_>, _>>()?)?;
        }

        let clocks_per_weight = calibration.samples_per_weight / self.sizes.lanes;
        let function = [
            ("two_states", (!calibration.three_states).into()),
            ("coarse", calibration.coarse.into()),
            ("hold", clocks_per_weight.clamp(1, 16).ilog2().into()),
            ("use_constant", constant.is_some().into()),
            ("constant", constant.unwrap_or(0).into()),
        ];
        self.qubits = calibration.filters.len().max(1);
        let (connection, registers) = (&mut self.connection, &self.registers);
        connection.set_fields(&registers.acquisition.function, &function)?;
        connection.set(&registers.offset, calibration.offset)?;
        Ok(connection.set(&registers.recorded_qubits, (1 << self.qubits) - 1)?)
    }

    /// Gives the filter's length, as `mtf_idx` counts it.
    fn load_filter(
        &mut self,
        qubit: usize,
        filter: &Filter,
        constant: bool,
    ) -> Result<usize, Error> {
        let (own, lanes) = (&self.registers.acquisition, self.sizes.lanes as usize);
        let memory = &own.filters[qubit];
        match filter {
            Filter::Stored(pairs) => {
                for part in 0..2 {
                    let bytes = pairs.iter().map(|pair| pair[part].cast_unsigned());
                    let first = part as u32 * memory.entries() / 2;
                    self.connection
                        .load_words(memory, first, &words(bytes, lanes))?;
                }
                Ok(pairs.len().div_ceil(lanes))
            }
            Filter::Computed {
                frequency,
                phase,
                weights,
            } => {
                let carrier = [
                    ("frequency", (*frequency).into()),
                    ("phase", (*phase).into()),
                ];
                self.connection.set_fields(&own.dds_fpw[qubit], &carrier)?;
                if !constant {
                    self.connection
                        .load(memory, weights.iter().map(|&weight| weight.into()))?;
                }
                Ok(weights.len())
            }
        }
    }

    /// Ends any run, and loads a program that each shot will run. A processor with no code ends
    /// at once. The excitation registers and both start times are cleared.
    pub fn load_program(&mut self, program: &Program) -> Result<(), Error> {
        check(program)?;
        let (connection, registers) = (&mut self.connection, &self.registers);
        connection.stop()?;
        for (processor, channel) in registers.channels().into_iter().enumerate() {
            let mut code = program.code[processor].clone();
            // A program that runs off its end must meet an illegal word, not an earlier program.
            code.push(if code.is_empty() { ECALL } else { 0 });
            code.truncate(channel.program.entries() as usize);
            connection.load_words(&channel.program, 0, &code)?;
            connection.load_words(&channel.data, 0, &program.data[processor])?;
            connection.set(&channel.start_time, 0)?;
        }

        let own = &registers.excitation;
        let bytes = program.store.iter().flat_map(|sample| sample.to_le_bytes());
        connection.load_words(&own.store, 0, &words(bytes, 2 * self.sizes.lanes as usize))?;
        // Entries that a state of 1 to 3 can reach beyond the table are silent.
        let mut table = program.table.clone();
        table.extend([(0, 0); 3]);
        table.truncate(Sizes::WAVEFORMS as usize);
        let spans = table.iter().map(|&(start, length)| {
            let fields = [("start", start.into()), ("length", length.into())];
            own.table.shape().pack(&fields)
        });
        connection.load(&own.table, spans.collect::<Result<Vec<_>, _>>()?)?;
        for register in [
            &own.wave_ctrl,
            &own.amplitude,
            &own.frequency,
            &own.phase,
            &own.function,
            &own.pump_ctrl,
            &own.mark_ctrl,
        ] {
            connection.set(register, 0)?;
        }
        connection.set(&registers.acquisition.sample_depth, program.sample_depth)?;
        Ok(connection.set(&registers.sequenced, 1)?)
    }
}

fn check(program: &Program) -> Result<(), Error> {
    let longest = |pair: &[Vec<u32>; 2]| 4 * pair[0].len().max(pair[1].len());
    let samples = program.store.len();
    for (what, needed, room) in [
        ("bytes of code", longest(&program.code), Sizes::MEMORY_BYTES),
        ("bytes of data", longest(&program.data), Sizes::MEMORY_BYTES),
        ("waveform samples", samples, Sizes::STORE_SAMPLES),
        ("waveforms", program.table.len(), Sizes::WAVEFORMS),
    ] {
        if needed > room as usize {
            return Err(Error::DoesNotFit(format!(
                "the program has {needed} {what}, and at most {room} fit; make it smaller"
            )));
        }
    }
    Ok(())
}

/// Bytes as words, the first lowest, with zeros up to a whole `row` of bytes.
pub(crate) fn words(bytes: impl Iterator<Item = u8>, row: usize) -> Vec<u32> {
    let mut bytes: Vec<u8> = bytes.collect();
    bytes.resize(bytes.len().next_multiple_of(row), 0);
    let (words, _) = bytes.as_chunks();
    words.iter().map(|&word| u32::from_le_bytes(word)).collect()
}
