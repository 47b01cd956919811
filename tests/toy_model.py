"""A model of independent cells, for tests of the runner. Other processes import it too."""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import lithomarkov as lm
from lithomarkov.models import Realization


class Toy(lm.Model):
    """Each draw waits `pause` seconds. With `log`, a folder, each set-up and each draw leaves a line there."""

    def __init__(self, facies=("clay", "sand", "peat"), pause=0.0, log=None):
        super().__init__(list(facies), ["A toy."])
        self.pause, self.log = pause, log and str(log)

    def make_sampler(self, grid, hard, threads):
        self.write("set-ups", threads)
        return ToySampler(self, hard)

    def write(self, name, value):
        if self.log:
            with Path(self.log, name).open("a") as file:
                file.write(f"{os.getpid()} {value}\n")

    def logged(self, name):
        """The (process, threads) of each set-up or draw so far."""
        path = Path(self.log, name)
        return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []

    def to_stored(self):
        return {"facies": self.facies, "pause": self.pause, "log": self.log}

    @classmethod
    def from_stored(cls, stored):
        return cls(**stored)


class ToySampler:
    def __init__(self, model, hard):
        self.model, self.hard = model, hard

    def draw(self, seed, threads):
        self.model.write("draws", threads)
        time.sleep(self.model.pause)
        rng = np.random.default_rng(seed)
        cells = rng.integers(len(self.model.facies), size=self.hard.shape, dtype=np.uint8)
        np.copyto(cells, self.hard, where=self.hard != lm.MISSING)
        diagnostics = {"odd": bool(seed % 2), "moves": seed % 100, "trajectory": rng.random(1 + seed % 3)}
        return Realization(cells, diagnostics, ("An odd seed.",) if seed % 2 else ())


class Layered(Toy):
    """With three units, whose bases are random too."""

    def make_sampler(self, grid, hard, threads):
        return LayeredSampler(self, hard)


class LayeredSampler(ToySampler):
    def draw(self, seed, threads):
        bases = np.random.default_rng(seed).random((3, *self.hard.shape[1:])) + np.reshape([2, 1, np.nan], (3, 1, 1))
        return replace(super().draw(seed, threads), unit_base=bases, units=("fill", "London Clay", "chalk"))
