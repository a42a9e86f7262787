"""What conditional spectra, and controlling earthquakes, add to Hanford."""

import logictree
from tests.benchmarks.processes import STUDIES, timing_line

REQUESTS = {
    "conditional_spectra": {"imts": [0.2, 1.0], "rates": [1e-3, 1e-4]},
    "controlling": {"rates": [1e-4, 1e-5]},
}


def report(bench):
    plain = bench.run(STUDIES["hanford"])
    yield timing_line("hanford", plain)
    for key, request in REQUESTS.items():
        study = logictree.load(STUDIES["hanford"]).edit(values={key: request})
        timing = bench.run(study.save(bench.scratch / key, overwrite=True))
        added = f"{timing.seconds / plain.seconds - 1:+.0%}; {bench.info['timings']}"
        yield timing_line(f"  with {key}", timing, added)
