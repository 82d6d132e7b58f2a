"""Reads 16 simulated qubits until the fraction that is excited is known to ±0.01."""

import math

import qreadout

readings, ones = 0, 0
with qreadout.Mux() as mux:
    for batch in mux.stream(shots=1_000_000, excited=0.25):
        readings += batch.states.size
        ones += int(batch.states.sum())
        fraction = ones / readings
        error = math.sqrt(fraction * (1 - fraction) / readings)
        if readings >= 1000 and error < 0.01:
            break  # This stops the run.

print(f"excited: {fraction:.3f} ± {error:.3f}, from {readings} readings")
