//! Telling the meaning of a table's columns from their values.

use std::f64::consts::TAU;

use super::{Choices, Columns, Form};

const FEWEST_ROWS: usize = 20;
/// A form is taken if its imbalance is at most the first, and every other form's is at least the
/// second. Mistaking degrees for radians changes it 57-fold, and dB and degrees for re and im 6.6-fold.
const BALANCED: f64 = 2.0;
const UNBALANCED: f64 = 3.0;

/// The one choice that suits the `rows`, or else what is in doubt.
pub(super) fn columns(choices: &Choices, rows: &[[f64; 3]]) -> Result<Columns, String> {
    let all = |test: fn(f64) -> bool| rows.iter().all(|row| test(row[0]));
    let exponent = match choices.exponent {
        Some(exponent) => exponent,
        None if all(|hz| hz >= 1e8) => 0,
        None if all(|ghz| (1.0..=20.0).contains(&ghz)) => 9,
        None => {
            let first = rows.first().map_or(0.0, |row| row[0]);
            return Err(format!("a frequency of {first} could be in several units"));
        }
    };
    let form = match choices.forms[..] {
        [only] => Some(only),
        _ => only_balanced(&choices.forms, rows),
    };
    Ok(Columns {
        places: choices.places,
        exponent,
        form: form.ok_or("the values do not show how S21 is written")?,
    })
}

fn only_balanced(forms: &[Form], rows: &[[f64; 3]]) -> Option<Form> {
    let rated = forms.iter().map(|&form| (form, imbalance(form, rows)));
    let possible: Vec<_> = rated.filter(|rated| rated.1 < UNBALANCED).collect();
    match possible[..] {
        [(form, imbalance)] if imbalance <= BALANCED && rows.len() >= FEWEST_ROWS => Some(form),
        _ => None,
    }
}

/// How much more a trace bends along one of its two columns than along the other, as a distance
/// in the complex plane. Noise and resonance circles favour no direction, so the true form gives
/// about 1.
fn imbalance(form: Form, rows: &[[f64; 3]]) -> f64 {
    if form.words()[0] == "linear" && rows.iter().any(|row| row[1] < 0.0) {
        return f64::INFINITY;
    }
    let mut sums = [0.0; 2];
    for three in rows.windows(3) {
        let bend = |n: usize| three[0][n] - 2.0 * three[1][n] + three[2][n];
        let (first, second) = match form {
            Form::Cartesian => (bend(1), bend(2)),
            Form::Polar { degrees, .. } => {
                let [before, here, after] = [0, 1, 2].map(|n| form.value(three[n][1], 0.0).re);
                let turn = if degrees {
                    bend(2).to_radians()
                } else {
                    bend(2)
                };
                let unwrapped = turn - TAU * (turn / TAU).round();
                (before - 2.0 * here + after, here * unwrapped)
            }
        };
        sums = [sums[0] + first.abs(), sums[1] + second.abs()];
    }
    (sums[0] / sums[1]).max(sums[1] / sums[0])
}
