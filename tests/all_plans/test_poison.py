"""The NaN that the tests put in fresh memory must show when the engine leaves something unwritten."""

import numpy as np
import pytest
from samples import noise, saved, small_budget

import bigfft
from bigfft.engine import sweeps, tile_work
from bigfft.jobs import attempt


def test_padding_that_is_not_cleared_shows(monkeypatch):
    monkeypatch.setattr(sweeps, "zero_gaps", lambda array, selection: None)
    source = bigfft.open(saved(noise((200, 3))), fill=np.nan)
    assert np.isnan(bigfft.fft(source, 4000, axis=0, **small_budget())[0, 0])


@pytest.mark.parametrize("skipped", [0, 1])
def test_a_tile_that_is_not_written_shows(monkeypatch, cube, skipped):
    write, targets = tile_work.TileWork.write, []

    def write_but_the_first_tile_of_one_pass(work, *arguments):
        if work not in targets:
            targets.append(work)
            if len(targets) == skipped + 1:
                return
        write(work, *arguments)

    monkeypatch.setattr(tile_work.TileWork, "write", write_but_the_first_tile_of_one_pass)
    assert np.isnan(bigfft.fftn("cube.npy", **small_budget())[...]).any()


def test_a_side_that_is_never_made_shows(monkeypatch):
    monkeypatch.setattr(attempt.Attempt, "_run_setup", lambda *arguments: None)
    assert np.isnan(bigfft.convolve.prepare(noise(50), noise(5)).run()).all()
