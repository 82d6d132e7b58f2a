//! How `mux` is served.

use super::source::Scene;
use qreadout_experiment::simulation::Laboratory;
use qreadout_serve::Service;

pub(super) const SERVICE: Service = Service {
    initial: |_, _| vec![("shots", "100".into())],
    ..Service::new(
        &["run"],
        &["shots", "triggered", "limit", "excited"],
        Laboratory::stage::<Scene>,
    )
};
