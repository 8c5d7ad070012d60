"""Checks of an inverse transform's settings against those that its input recorded from the forward transform."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from bigfft.notices import warn
from bigfft.storage.store import Store

_INVERSES = {"fft": "ifft", "rfft": "irfft", "dct": "idct", "dst": "idst", "fht": "ifht"}
_PER_AXIS = ("dln", "mu", "offset", "bias")
_SETTINGS = ("norm", "shift", "type", "orthogonalize", "prebiased", *_PER_AXIS)


def _format_setting(name: str, value: Any) -> str:
    """Return a setting as both a Python keyword and a command-line option, for a message."""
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
        if differs and not (name == "orthogonalize" and "norm" in names):  # its default follows the norm
            names.append(name)
    if recorded["transform"] == "rfft" and not names:
        made, asked = recorded["lengths"][-1], settings["lengths"][-1]
        if made != asked and made // 2 == asked // 2:  # any other length is taken as a wish to resample
            return ["lengths"]
    return names


def warn_of_contradictions(source: Store, inverse: str, settings: Mapping[str, Any]) -> None:
    """Warn if the transform named `inverse` will not restore the original with these settings. Raise for a `part`."""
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
        made = " and ".join(_format_setting(name, recorded[name]) for name in names)
        warn(f"{source.label} was made with {made}; do the same here to get the original back")


def warn_of_another_order(source: Store, name: str, settings: Mapping[str, Any]) -> None:
    """Warn if a transform on a logarithmic grid undoes the one that made its input, but with another order or kind."""
    recorded = source.recorded
    partner = {"pk_to_xi": "xi_to_pk", "xi_to_pk": "pk_to_xi"}.get(name, "hankel" if settings["inverse"] else None)
    if partner is None or recorded.get("transform") != partner or list(recorded["axes"]) != settings["axes"]:
        return
    names = {"kind": "kind", "mu": "mu"} if name == "hankel" else {"mu": "ell"}
    if made := [_format_setting(word, recorded[key]) for key, word in names.items() if recorded[key] != settings[key]]:
        warn(f"{source.label} was made with {' and '.join(made)}; do the same here to get the original back")
