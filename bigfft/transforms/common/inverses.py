"""Comparing an inverse transform with what its input recorded of the forward one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from bigfft.notices import warn
from bigfft.storage.store import Store

_INVERSES = {"fft": "ifft", "rfft": "irfft", "dct": "idct", "dst": "idst", "fht": "ifht"}
_PER_AXIS = ("dln", "mu", "offset", "bias")
_SETTINGS = ("norm", "shift", "type", "orthogonalize", "prebiased", *_PER_AXIS)


def _spelt(name: str, value: Any) -> str:
    """As a keyword, and as an option."""
    name, flag = {"offset": ("offset", "log-offset"), "lengths": ("s", "size")}.get(name, (name, name))
    if isinstance(value, bool):
        return f"{name}={value} ({'with' if value else 'without'} --{flag})"
    return f"{name}={value!r} (--{flag} {','.join(map(str, np.ravel(value)))})"


def _differences(recorded: Mapping[str, Any], settings: Mapping[str, Any]) -> list[str]:
    then, now = list(recorded.get("axes", ())), list(settings["axes"])
    same_halved_axis = recorded["transform"] != "rfft" or then[-1:] == now[-1:]
    names = [] if sorted(then) == sorted(now) and same_halved_axis else ["axes"]
    for name in (name for name in _SETTINGS if name in recorded and name in settings):
        if name in _PER_AXIS:
            values = dict(zip(then, np.ravel(recorded[name]), strict=False))
            pairs = zip(now, settings[name], strict=True)
            differs = any(axis in values and not np.isclose(values[axis], each, 1e-9, 1e-12) for axis, each in pairs)
        else:
            differs = recorded[name] != settings[name]
        if differs and not (name == "orthogonalize" and "norm" in names):  # which follows the norm
            names.append(name)
    if recorded["transform"] == "rfft" and not names:
        made, asked = recorded["lengths"][-1], settings["lengths"][-1]
        names += ["lengths"] if made != asked and made // 2 == asked // 2 else []  # any other length resamples
    return names


def warn_of_contradictions(source: Store, inverse: str, settings: Mapping[str, Any]) -> None:
    """Say so if the transform called `inverse`, with these settings, will not give the original back."""
    recorded = source.recorded
    undone_by = _INVERSES.get(recorded.get("transform", ""))
    if undone_by is None:
        return
    if "part" in recorded:
        raise ValueError(
            f"{source.label} holds only the {recorded['part']} of a spectrum, which no inverse can undo; transform "
            "the original again without part (--part), or for an autocorrelation use correlate"
        )
    if "window" in recorded:
        warn(f"{source.label} was made with a window ({recorded['window']}), so this gives the original times that")
    if undone_by != inverse:
        warn(f"{source.label} was made by {recorded['transform']}; to get the original back, use {undone_by}")
    elif names := _differences(recorded, settings):
        made = " and ".join(_spelt(name, recorded[name]) for name in names)
        warn(f"{source.label} was made with {made}; do the same here to get the original back")


def warn_of_another_order(source: Store, name: str, settings: Mapping[str, Any]) -> None:
    """For the transforms on a logarithmic grid, each of which undoes its partner."""
    recorded = source.recorded
    partner = {"pk_to_xi": "xi_to_pk", "xi_to_pk": "pk_to_xi"}.get(name, "hankel" if settings["inverse"] else None)
    if partner is None or recorded.get("transform") != partner or list(recorded["axes"]) != settings["axes"]:
        return
    names = {"kind": "kind", "mu": "mu"} if name == "hankel" else {"mu": "ell"}
    if made := [_spelt(word, recorded[key]) for key, word in names.items() if recorded[key] != settings[key]]:
        warn(f"{source.label} was made with {' and '.join(made)}; do the same here to get the original back")
