"""Fourier and Hankel transforms of arrays larger than memory.

Names are imported on first use, so that the command starts quickly. Editors and type checkers read `__init__.pyi`.
"""

import importlib
from typing import Any

__version__ = "0.5.0"

_MODULES = {
    "transforms.fourier.complex": "fft ifft fft2 ifft2 fftn ifftn next_fast_len",
    "transforms.fourier.real": "rfft irfft rfft2 irfft2 rfftn irfftn",
    "transforms.fourier.trigonometric": "dct idct dctn idctn dst idst dstn idstn",
    "transforms.fourier.frequencies": "fftfreq rfftfreq",
    "transforms.convolution.products": "convolve correlate deconvolve",
    "transforms.convolution.richardson_lucy": "richardson_lucy",
    "transforms.signals.filters": "spectral_filter",
    "transforms.signals.recursive": "sosfilt sosfiltfilt",
    "transforms.signals.rates": "decimate resample_poly",
    "transforms.spectra.short_time": "stft istft",
    "transforms.fourier.zoom": "zoom_fft",
    "transforms.poisson.solver": "poisson",
    "transforms.spectra.power": "periodogram welch",
    "transforms.spectra.cross": "csd coherence",
    "transforms.spectra.spectrogram": "spectrogram",
    "transforms.signals.analytic": "hilbert",
    "transforms.signals.resampling": "resample",
    "transforms.spectra.radial": "radial_spectrum",
    "transforms.spectra.correlation": "radial_correlation",
    "transforms.fields.gaussian": "gaussian_field",
    "transforms.hankel.fftlog": "fht ifht fhtoffset",
    "transforms.hankel.log_grid": "hankel pk_to_xi xi_to_pk",
    "transforms.hankel.variance": "pk_to_sigma",
    "transforms.hankel.siegman": "qfht qfht_grid QfhtGrid",
    "transforms.fourier.verification": "verify Verdict",
    "expressions.functions": "defer compute frequencies indices apply fftshift ifftshift",
    "expressions.deferred": "Deferred",
    "jobs.entry": "plan",
    "storage.sources.opening": "open",
    "storage.sources.many_files": "open_many",
    "backend": "scipy_backend",
    "storage.sources.lazy_array": "LazyArray",
    "transforms.common.lazy_vectors": "LazyVector",
    "plans.passes": "Plan",
    "jobs.arguments": "AxisError",
    "engine.decoding": "BadInputError",
    "ranges": "OutOfRangeError",
    "storage.locations": "MissingArrayError",
    "storage.views.selected": "SelectionError",
    "storage.io.claims": "OutputBusyError ClaimLostError",
    "jobs.recovery.resuming": "RestartWarning",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = sorted({*_HOMES, "classic"} - {"open"})  # a star import must not hide the built-in


def __getattr__(name: str) -> Any:
    if name == "classic":
        return importlib.import_module("bigfft.classic")
    if name not in _HOMES:
        raise AttributeError(f"module 'bigfft' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"bigfft.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted([*_HOMES, "classic", "__version__"])
