//! The best that a simulated chip can be read, to compare the gateware with.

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
            let states: Vec<u8> = (0..qubits)
                .map(|qubit| u8::from(qubit == excited))
                .collect();
            chip.ideal_echo(&states)
                .iter()
                .zip(&ground)
                .map(|(excited, ground)| excited - ground)
                .collect()
        };
        let responses: Vec<Vec<f64>> = (0..qubits).map(response).collect();
        let middle = (0..ground.len())
            .map(|n| {
                ground[n]
                    + responses
                        .iter()
                        .map(|response| response[n] / 2.0)
                        .sum::<f64>()
            })
            .collect();
        Self { responses, middle }
    }

    pub fn states(&self, trace: &[i16]) -> Vec<u8> {
        let centred: Vec<f64> = trace
            .iter()
            .zip(&self.middle)
            .map(|(&code, middle)| f64::from(code) - middle)
            .collect();
        let state = |response: &Vec<f64>| {
            u8::from(
                response
                    .iter()
                    .zip(&centred)
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
                    > 0.0,
            )
        };
        self.responses.iter().map(state).collect()
    }
}
