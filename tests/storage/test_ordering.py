"""Many files are joined in an order that means something, or the user is told."""

import glob
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import bigfft

NUMBERS = list(range(14))


@pytest.fixture(autouse=True)
def snapshots(in_a_folder_of_its_own):
    for number in np.random.default_rng(0).permutation(NUMBERS):
        np.save(f"snap_{number}.npy", np.full(2, number))


@pytest.mark.parametrize(
    "paths",
    [
        lambda: Path().glob("snap_*.npy"),
        lambda: Path().rglob("*.npy"),
        lambda: Path().iterdir(),
        lambda: glob.iglob("snap_*.npy"),
        lambda: set(os.listdir()),
        lambda: frozenset(Path().iterdir()),
    ],
)
def test_files_that_have_no_order_are_sorted(paths):
    assert bigfft.open_many(paths())[:, 0].tolist() == NUMBERS


@pytest.mark.parametrize(
    "container",
    [list, iter, lambda paths: dict.fromkeys(paths).keys(), partial(map, Path), partial(map, Path().joinpath)],
)
@pytest.mark.parametrize("order", [NUMBERS, NUMBERS[::-1], [9, 2]])
def test_the_users_own_order_is_kept(container, order):
    assert bigfft.open_many(container([f"snap_{number}.npy" for number in order]))[:, 0].tolist() == order


def test_an_order_that_is_probably_an_accident_is_named():
    with pytest.warns(UserWarning, match="folder's own order.*give a pattern"):
        bigfft.open_many(glob.glob("snap_*.npy"))
    with pytest.warns(UserWarning, match="snap_13.npy is taken before snap_2.npy.*sorted as text"):
        bigfft.open_many(sorted(Path().glob("snap_*.npy")))


def test_a_sorted_list_of_decimals_is_in_order():
    for name in ("t_0.25.npy", "t_0.5.npy", "t_0.75.npy"):
        np.save(name, np.ones(2))
    assert bigfft.open_many(sorted(glob.glob("t_*.npy"))).shape == (3, 2)
