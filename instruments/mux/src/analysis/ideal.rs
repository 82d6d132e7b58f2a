//! The best that a simulated chip can be read, to compare the gateware with.

use super::statistics::dot;
use crate::physics::Chip;

/// Floating-point matched filters that know the chip's echoes exactly, and so need no calibration.
pub(crate) struct IdealFilters {
    /// What each qubit's excitation adds to the echo.
    responses: Vec<Vec<f64>>,
    /// The echo with every qubit half excited.
    middle: Vec<f64>,
}

impl IdealFilters {
    pub fn new(chip: &Chip) -> Self {
        let qubits = chip.prepared(0).len();
        let ground = chip.ideal_echo(&vec![0; qubits]);
        let response = |excited: usize| {
            let mut states = vec![0; qubits];
            states[excited] = 1;
            let echo = chip.ideal_echo(&states);
            (0..echo.len()).map(|n| echo[n] - ground[n]).collect()
        };
        let responses: Vec<Vec<f64>> = (0..qubits).map(response).collect();
        let halves = |n: usize| responses.iter().map(|each| each[n] / 2.0).sum::<f64>();
        let middle = (0..ground.len()).map(|n| ground[n] + halves(n)).collect();
        Self { responses, middle }
    }

    pub fn states(&self, trace: &[i16]) -> Vec<u8> {
        let centred: Vec<f64> = trace
            .iter()
            .zip(&self.middle)
            .map(|(&code, middle)| f64::from(code) - middle)
            .collect();
        let state = |response: &Vec<f64>| u8::from(dot(response, &centred) > 0.0);
        self.responses.iter().map(state).collect()
    }
}
