//! Where ions sit in a linear harmonic trap.

/// Equilibrium positions in ascending order, in units of (e² / 4πε₀mω²)^⅓.
pub(super) fn equilibrium(ions: usize) -> Vec<f64> {
    let count = ions as f64;
    let spacing = 2.0 * count.powf(-0.56);
    let mut positions: Vec<f64> = (0..ions)
        .map(|ion| (ion as f64 - (count - 1.0) / 2.0) * spacing)
        .collect();
    for _ in 0..1000 {
        let step = relaxation(&positions);
        // No gap may lose more than half of its length, so ions never swap places.
        let squeeze = (1..ions)
            .map(|ion| 2.0 * (step[ion - 1] - step[ion]) / (positions[ion] - positions[ion - 1]))
            .fold(1.0, f64::max);
        for (position, step) in positions.iter_mut().zip(&step) {
            *position += step / squeeze;
        }
        if step.iter().all(|step| step.abs() < 1e-8) {
            break;
        }
    }
    positions
}

/// A Newton step in which stiffer springs between neighbours stand in for the distant ions.
/// That makes the Hessian tridiagonal, so long chains stay cheap.
fn relaxation(positions: &[f64]) -> Vec<f64> {
    let ions = positions.len();
    let mut step: Vec<f64> = positions.iter().map(|position| -position).collect();
    for right in 0..ions {
        for left in 0..right {
            let gap = positions[right] - positions[left];
            let repulsion = 1.0 / (gap * gap);
            step[right] += repulsion;
            step[left] -= repulsion;
        }
    }

    let stiffening = 1.0 + (ions as f64).ln();
    let spring =
        |right: usize| 2.0 * stiffening / (positions[right] - positions[right - 1]).powi(3);
    let mut diagonal = vec![1.0; ions];
    for ion in 1..ions {
        diagonal[ion - 1] += spring(ion);
        let carried = spring(ion) / diagonal[ion - 1];
        diagonal[ion] += spring(ion) * (1.0 - carried);
        step[ion] += carried * step[ion - 1];
    }
    for ion in (0..ions).rev() {
        if ion + 1 < ions {
            step[ion] += spring(ion + 1) * step[ion + 1];
        }
        step[ion] /= diagonal[ion];
    }
    step
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_and_three_ions_sit_at_the_exact_solutions() {
        assert!((equilibrium(2)[1] - 0.25f64.cbrt()).abs() < 1e-6);
        assert!((equilibrium(3)[2] - 1.25f64.cbrt()).abs() < 1e-6);
    }

    #[test]
    fn forces_balance_in_a_long_chain() {
        let positions = equilibrium(300);
        for &here in &positions {
            let others = positions.iter().filter(|&&other| other != here);
            let repulsion: f64 = others
                .map(|x| (here - x).signum() / (here - x).powi(2))
                .sum();
            assert!((repulsion - here).abs() < 1e-3, "{repulsion} at {here}");
        }
    }
}
