import warnings

import numpy as np
import pytest
from samples import assert_close, noise

import bigfft

X, R = noise((9, 8)), np.geomspace(0.5, 2, 8)
CASES = [
    ("fftn", "ifftn", {"shift": True}, "shift=True"),
    ("fftn", "ifftn", {"norm": "ortho"}, "norm='ortho'"),
    ("fftn", "ifftn", {"axes": [0]}, r"axes=\[0\]"),
    ("rfftn", "irfftn", {"axes": [1, 0]}, "--axes 1,0"),
    ("dctn", "idctn", {"type": 4}, "type=4"),
    ("dstn", "idstn", {"orthogonalize": True}, "orthogonalize=True"),
    ("fht", "ifht", {"bias": 0.3}, "bias="),
    ("fht", "ifht", {"offset": 0.2}, "--log-offset 0.2"),
]


@pytest.mark.parametrize("out", ["k.h5", "k.zarr"])
@pytest.mark.parametrize(("forward", "inverse", "keywords", "message"), CASES)
def test_an_inverse_warns_if_and_only_if_it_contradicts_the_record(forward, inverse, keywords, message, out):
    grid = (0.1, 0.5) if forward == "fht" else ()
    spectrum = getattr(bigfft, forward)(X, *grid, out=out, **keywords)
    with pytest.warns(UserWarning, match=message):
        getattr(bigfft, inverse)(spectrum, *grid)
    with warnings.catch_warnings(action="error"):
        assert_close(getattr(bigfft, inverse)(out, *grid, **keywords), X, 5)


@pytest.mark.parametrize(("forward", "inverse"), [("rfftn", "ifftn"), ("fftn", "irfftn"), ("dstn", "idctn")])
def test_the_wrong_inverse_names_the_right_one(forward, inverse):
    with pytest.warns(UserWarning, match=f"use i{forward[:-1]}$"):
        getattr(bigfft, inverse)(getattr(bigfft, forward)(X, out="k.h5"))


def test_a_multipole_comes_back_only_with_its_own_order():
    r, xi = bigfft.pk_to_xi(X, R, ell=2, pad=0, out="xi.h5")
    with pytest.warns(UserWarning, match="ell=2"):
        bigfft.xi_to_pk(xi, r, pad=0)
