"""Times the paper's baseline by SciPy's matrix exponential, beside the solver, and checks that they agree.

From the project's root: python3 internal/dev/scipy/compare.py bin/calibrate
"""
import json
import os
import re
import subprocess
import sys
import tempfile
import timeit

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the solver uses one core, and threads only slow so small a matrix
try:
    import numpy as np
    from scipy.linalg import expm
except ImportError:
    print("SciPy is not installed, so the solver is not compared with it")
    sys.exit()

TIMES = 31  # as in the table of calibrate solve


def system(m):
    """Returns A and w(0), where w = exp(k * theta) follows dw/dtau = A w."""
    q = np.arange(m["inventory"] + 1)
    inflow = m["lambda"] * np.exp(-1 - m["k"] * m["eta"] * q[1:] / m["lambda"])
    return np.diag(-m["k"] * m["phi"] * q**2) + np.diag(inflow, -1), np.exp(-m["k"] * m["alpha"] * q**2)


def depths(m, ws):
    """Returns the depths by time and inventory, from w at even times from the horizon back to 0."""
    theta = np.log(ws[::-1]) / m["k"]
    return 1 / m["k"] + np.diff(theta) + m["eta"] / m["lambda"] * np.arange(1, m["inventory"] + 1)


def one_for_each_time(m):
    a, w = system(m)
    return depths(m, [expm(a * left) @ w for left in np.linspace(0, m["horizon"], TIMES)])


def one_for_all_times(m):
    a, w = system(m)
    step = expm(a * m["horizon"] / (TIMES - 1))
    ws = [w]
    while len(ws) < TIMES:
        ws.append(step @ ws[-1])
    return depths(m, ws)


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def main(binary):
    with tempfile.TemporaryDirectory() as out:
        solved = json.loads(output(binary, "solve", "--format", "json", "--no-report", "--out", out))
    model = solved["model"]
    ours = np.reshape([quote["delta"] for quote in solved["quotes"]], (TIMES, -1))

    runs = output(*"go test ./solver -run ^$ -bench Solve/baseline -benchtime 200x -count 5".split())
    nanoseconds = min(float(figure) for figure in re.findall(r"([\d.]+) ns/op", runs))
    print(f"{nanoseconds / 1e6:6.2f} ms  solver.Solve, for a policy at any time")
    for method, label in (one_for_each_time, "an expm for each"), (one_for_all_times, "one expm for all"):
        seconds = min(timeit.repeat(lambda: method(model), number=200, repeat=5)) / 200
        gap = np.abs(method(model) - ours).max()
        print(f"{seconds * 1e3:6.2f} ms  SciPy, {label} of {TIMES} even times; the depths differ by {gap:.0e}")
        if not gap < 1e-8:
            sys.exit("the solver and SciPy disagree")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "bin/calibrate")
