"""Calibrates a chain of ions on the simulated camera, and reads its states."""

import qreadout

with qreadout.Ion() as ion:  # or qreadout.Ion("tcp://board:5757")
    frames = ion.capture(shots=400).frames
    calibration = ion.calibrate(frames, ions=60)
    run = ion.run(calibration=calibration, shots=200)

print("first position:", calibration.summary["positions"][0])
print("first shot:", "".join(map(str, run.states[0])))
print(f"bright: {run.states.mean():.3f}")
