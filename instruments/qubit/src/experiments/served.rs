//! How `qubit` is served.

use super::scene::Scene;
use qreadout_experiment::simulation::Laboratory;
use qreadout_serve::Service;

pub(super) const SERVICE: Service = Service::new(
    &["run", "--histogram"],
    &[
        "shots",
        "if",
        "delay",
        "length",
        "skip",
        "offset",
        "threshold",
        "bin-width",
        "bin-origin",
        "on-edge",
        "timeout",
    ],
    Laboratory::stage::<Scene>,
);
