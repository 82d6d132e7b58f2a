//! How `spectrum` is served.

use super::scene::Scene;
use qreadout_experiment::simulation::Laboratory;
use qreadout_serve::Service;

pub(super) const SERVICE: Service = Service {
    choices: &[(
        "window",
        &[
            "rectangular",
            "hann",
            "hamming",
            "blackman",
            "blackman-harris",
        ],
    )],
    ..Service::new(
        &["run"],
        &[
            "averages",
            "window",
            "diff",
            "wait",
            "mix",
            "pad",
            "trigger",
            "one-trigger",
            "timeout",
        ],
        Laboratory::stage::<Scene>,
    )
};
