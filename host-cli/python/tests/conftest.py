import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def command():
    """Runs `hufflet` on some input. `make test` names the program."""

    def run(line, data):
        words = [os.environ["HUFFLET"], *line.split(), "-", "--quiet"]
        return subprocess.run(words, input=data, capture_output=True, check=True).stdout

    return run


@pytest.fixture
def walk():
    steps = np.random.default_rng(1).integers(-9, 10, (20_000, 3))
    return steps.cumsum(axis=0).astype(np.int16)
