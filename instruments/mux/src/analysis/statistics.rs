//! How the states that the gateware read compare with those prepared.

/// Shots by prepared state (rows) and state read (columns).
type Confusion = [[u64; 4]; 3];

pub(crate) struct Agreement {
    /// For each qubit and each other qubit, the first's confusion with the other in 0, and not in 0.
    beside: Vec<Vec<[Confusion; 2]>>,
    /// The labels of the first shots.
    pub first_labels: Vec<Vec<u8>>,
}

impl Agreement {
    pub fn new(qubits: usize) -> Self {
        Self {
            beside: vec![vec![Default::default(); qubits]; qubits],
            first_labels: Vec::new(),
        }
    }

    pub fn add(&mut self, labels: &[u8], states: &[u8]) {
        for ((beside, &label), &state) in self.beside.iter_mut().zip(labels).zip(states) {
            for (confusions, &other) in beside.iter_mut().zip(labels) {
                confusions[usize::from(other != 0)][usize::from(label.min(2))]
                    [usize::from(state)] += 1;
            }
        }
        if self.first_labels.len() < crate::report::MOST_POINTS {
            self.first_labels.push(labels.to_vec());
        }
    }

    pub fn confusions(&self) -> Vec<Confusion> {
        let sum = |[a, b]: [Confusion; 2]| {
            std::array::from_fn(|row| std::array::from_fn(|column| a[row][column] + b[row][column]))
        };
        self.beside.iter().map(|beside| sum(beside[0])).collect()
    }

    /// For each qubit, the mean over its prepared states of the fraction read correctly.
    pub fn fidelities(&self) -> Vec<f64> {
        let right =
            |(state, row): (usize, &[u64; 4])| row[state] as f64 / row.iter().sum::<u64>() as f64;
        self.confusions()
            .iter()
            .map(|confusion| mean(confusion.iter().enumerate().map(right)))
            .collect()
    }

    /// Row i, column j: how much likelier qubit i is to read excited when j is prepared so.
    ///
    /// Off the diagonal, shots are compared only with those in which i was prepared alike.
    pub fn crosstalk(&self) -> Vec<Vec<f64>> {
        let excited = |row: &[u64; 4]| 1.0 - row[0] as f64 / row.iter().sum::<u64>() as f64;
        let entry = |[ground, other]: &[Confusion; 2], own: bool| match own {
            true => excited(&other[1]) - excited(&ground[0]),
            false => mean((0..3).map(|state| excited(&other[state]) - excited(&ground[state]))),
        };
        let qubits = self.beside.len();
        let row = |i: usize| {
            (0..qubits)
                .map(|j| entry(&self.beside[i][j], i == j))
                .collect()
        };
        (0..qubits).map(row).collect()
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The mean of those values that are numbers.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let known = values.into_iter().filter(|value| !value.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
