"""Calibrates 16 simulated qubits on one line, and reads them at once."""

import qreadout

with qreadout.Mux() as mux:
    echoes = mux.capture(shots=600)
    calibration = mux.calibrate(echoes.traces, labels=echoes.labels)
    run = mux.run(calibration=calibration, shots=200, excited=0.25)

print(f"lowest fidelity: {min(calibration.summary['fidelity']):.3f}")
print(f"excited: {run.states.mean():.3f}")
