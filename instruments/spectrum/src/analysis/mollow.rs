//! The least-squares fit of a Mollow triplet to a difference spectrum.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DVector, Dyn, OMatrix, Owned, U4, Vector4};

use crate::physics::Triplet;

/// The first guesses of the Rabi frequency are this many to a linewidth.
const GUESSES_PER_WIDTH: f64 = 4.0;
const STEP: f64 = 1e-6;

pub(crate) struct Fit {
    pub triplet: Triplet,
    /// The standard error of the Rabi frequency.
    pub rabi_error_hz: f64,
    area: f64,
}

impl Fit {
    /// Fits `points` of frequency and power. The centre is looked for at their strongest stretch,
    /// of about `width_hz`.
    pub fn new(points: &[(f64, f64)], width_hz: f64) -> Option<Self> {
        let guess = first_guess(points, width_hz)?;
        let (centre, rabi) = (guess.triplet.centre_hz, guess.triplet.rabi_hz);
        let problem = Problem {
            points,
            scales: Vector4::new(guess.area, width_hz, width_hz, width_hz),
            parameters: Vector4::new(1.0, centre / width_hz, 1.0, rabi / width_hz),
        };
        let (problem, report) = LevenbergMarquardt::new().minimize(problem);
        let jacobian = problem.jacobian()?;
        let covariance = (jacobian.transpose() * jacobian).try_inverse()?;
        let variance = problem.residuals()?.norm_squared() / (points.len() as f64 - 4.0);
        let mut fit = Self::trial(problem.parameters.component_mul(&problem.scales));
        fit.rabi_error_hz = (variance * covariance[(3, 3)]).sqrt() * width_hz;
        (report.termination.was_successful() && fit.rabi_error_hz.is_finite()).then_some(fit)
    }

    /// The triplet of this area, centre, linewidth and Rabi frequency, with no error yet.
    fn trial(values: Vector4<f64>) -> Self {
        Self {
            area: values[0],
            triplet: Triplet {
                centre_hz: values[1],
                linewidth_hz: values[2].abs(),
                rabi_hz: values[3].abs(),
            },
            rabi_error_hz: f64::NAN,
        }
    }

    /// The fitted power. A real signal has each line at the negative frequency too.
    pub fn power(&self, hz: f64) -> f64 {
        let line = |(centre, half_width, share): (f64, f64, f64)| {
            let lorentzian = |offset: f64| half_width / (offset * offset + half_width * half_width);
            share * (lorentzian(hz - centre) + lorentzian(hz + centre))
        };
        self.area * self.triplet.lines().map(line).iter().sum::<f64>()
    }
}

/// The triplet on a grid that explains the most power.
fn first_guess(points: &[(f64, f64)], width_hz: f64) -> Option<Fit> {
    let step = width_hz / GUESSES_PER_WIDTH;
    let grid = |end: f64| (1..(end / step) as u32).map(move |n| f64::from(n) * step);
    let scaled = |centre_hz: f64, rabi_hz: f64| {
        let mut fit = Fit::trial(Vector4::new(1.0, centre_hz, width_hz, rabi_hz));
        let (overlap, norm) = points.iter().fold((0.0, 0.0), |sums, &(hz, power)| {
            let shape = fit.power(hz);
            (sums.0 + shape * power, sums.1 + shape * shape)
        });
        fit.area = overlap / norm;
        (overlap / norm.sqrt(), fit)
    };
    let better = |a: &(f64, Fit), b: &(f64, Fit)| a.0.total_cmp(&b.0);
    let centres = grid(points.last()?.0).map(|centre| scaled(centre, 0.0));
    let centre = centres.max_by(better)?.1.triplet.centre_hz;
    let best = grid(centre).map(|rabi| scaled(centre, rabi)).max_by(better);
    Some(best?.1)
}

/// The area, centre, linewidth and Rabi frequency, each divided by its scale.
struct Problem<'a> {
    points: &'a [(f64, f64)],
    scales: Vector4<f64>,
    parameters: Vector4<f64>,
}

impl Problem<'_> {
    fn misfit(&self, parameters: &Vector4<f64>) -> DVector<f64> {
        let fit = Fit::trial(parameters.component_mul(&self.scales));
        let each = self.points.iter().map(|&(hz, power)| fit.power(hz) - power);
        DVector::from_iterator(self.points.len(), each)
    }
}

impl LeastSquaresProblem<f64, Dyn, U4> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, U4>;
    type ParameterStorage = Owned<f64, U4>;

    fn set_params(&mut self, parameters: &Vector4<f64>) {
        self.parameters = *parameters;
    }

    fn params(&self) -> Vector4<f64> {
        self.parameters
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.misfit(&self.parameters))
    }

    fn jacobian(&self) -> Option<OMatrix<f64, Dyn, U4>> {
        let slopes = [0, 1, 2, 3].map(|index| {
            let step = Vector4::ith(index, STEP);
            let [above, below] = [step, -step].map(|step| self.misfit(&(self.parameters + step)));
            (above - below) / (2.0 * STEP)
        });
        Some(OMatrix::<f64, Dyn, U4>::from_columns(&slopes))
    }
}
