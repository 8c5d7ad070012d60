"""How stored values become numbers: byte order, pairs, scaling and missing values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

# What netCDF stores where nothing was written, unless an attribute says otherwise. Bytes have no such value.
NETCDF_FILL = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
CF_ATTRIBUTES = (
    *("scale_factor", "add_offset", "_Unsigned"),
    *("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"),
)
"""The attributes of the CF conventions that say how values are stored."""


def pair_fields(dtype: np.dtype) -> tuple[str, str] | None:
    """Return the names of the real and imaginary fields of a compound of two numbers, or None for other types."""
    names = dtype.names or ()
    if len(names) != 2 or any(dtype[name].kind not in "iuf" for name in names):
        return None
    first, second = names
    swapped = first.lower().startswith("i") and second.lower().startswith("r")
    return (second, first) if swapped else (first, second)


def check_numeric(dtype: np.dtype, label: str) -> None:
    if dtype.kind not in "biufc" and not pair_fields(dtype):
        kinds = {"O": "objects or text", "S": "text", "U": "text", "T": "text"}
        raise TypeError(
            f"{label} holds {kinds.get(dtype.kind, f'values of type {dtype}')}, not numbers; "
            "give an array of integers, floats or complex numbers"
        )


@dataclass(frozen=True)
class Encoding:
    """The rule that decodes stored values: value = stored·scale + offset, unless the stored value is missing."""

    scale: float = 1.0
    offset: float = 0.0
    scaled_dtype: str | None = None
    """The type in which the format's usual reader gives scaled values. The default is float64."""
    unsigned: bool = False
    """Whether the bits of the signed integers are to be read as unsigned."""
    shifted: bool = False
    """Whether the signed integers become unsigned ones by adding half their range, as in FITS."""
    missing: tuple[float, ...] = ()
    valid_range: tuple[float, float] | None = None

    @property
    def is_plain(self) -> bool:
        return self == Encoding()

    def value_dtype(self, stored: np.dtype) -> np.dtype:
        if self.scaled_dtype or (self.scale, self.offset) != (1, 0):
            return np.dtype(self.scaled_dtype or np.float64)
        if fields := pair_fields(stored):
            parts = [stored[name] for name in fields]
            single = all(part.kind == "f" and part.itemsize <= 4 for part in parts)
            return np.dtype(np.complex64 if single else np.complex128)
        return np.dtype(f"u{stored.itemsize}") if self.unsigned else stored.newbyteorder("=")

    def decode(self, stored: np.ndarray, out: np.ndarray) -> None:
        """Write the values into `out`, a float or complex array. Missing ones become NaN."""
        if fields := pair_fields(stored.dtype):
            out.real, out.imag = stored[fields[0]], stored[fields[1]]
            return
        if self.unsigned:
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        if self.shifted:
            unsigned = f"u{stored.itemsize}"
            np.copyto(out, stored.astype(unsigned) ^ np.array(1 << 8 * stored.itemsize - 1, unsigned))
        elif self.scale == 1 and self.offset == 0:
            np.copyto(out, stored, casting="same_kind")
        else:
            scaled = stored.astype(self.scaled_dtype or np.float64)
            scaled *= self.scale
            np.add(scaled, self.offset, out=out, casting="same_kind")
        for value in self.missing:
            out[stored == value] = np.nan
        if self.valid_range:
            out[(stored < self.valid_range[0]) | (stored > self.valid_range[1])] = np.nan


def _numbers(attributes: Mapping[str, Any], name: str) -> np.ndarray:
    values = np.ravel(attributes.get(name, []))
    return values if values.dtype.kind in "iuf" else np.empty(0)


def follows_cf(attributes: Mapping[str, Any]) -> bool:
    """Guess whether attributes follow the CF conventions. A lone `scale_factor` may be the one of cosmology."""
    return "_FillValue" in attributes or "_Unsigned" in attributes or {"scale_factor", "add_offset"} <= set(attributes)


def from_cf_attributes(attributes: Mapping[str, Any], dtype: np.dtype, is_netcdf: bool = False) -> Encoding:
    """Return the encoding that CF attributes declare. The missing values are those that netCDF4 masks."""
    if dtype.kind not in "iuf" or not (is_netcdf or any(name in attributes for name in CF_ATTRIBUTES)):
        return Encoding()
    flag = np.ravel(attributes.get("_Unsigned", ""))
    unsigned = dtype.kind == "i" and flag.size == 1 and flag[0] in ("true", b"true", "True", b"True")

    def in_type(values: np.ndarray) -> list[float]:
        """Return the values cast to the stored type, or an empty list if it cannot hold them all exactly."""
        with np.errstate(all="ignore"):
            cast = values.astype(dtype)
        if not np.array_equal(cast, values, equal_nan=True):
            return []
        return list((cast.view(cast.dtype.str.replace("i", "u")) if unsigned else cast).tolist())

    def as_stored(name: str) -> list[float]:
        return in_type(_numbers(attributes, name)) if name in attributes else []

    missing = as_stored("_FillValue")
    if is_netcdf and not missing and dtype.str[1:] in NETCDF_FILL:
        missing = in_type(np.array([NETCDF_FILL[dtype.str[1:]]], dtype))
    missing = [value for value in missing + as_stored("missing_value") if not np.isnan(value)]  # NaN stays NaN
    limits = as_stored("valid_range")
    if len(limits) != 2:
        limits = [*as_stored("valid_min"), -np.inf][:1] + [*as_stored("valid_max"), np.inf][:1]
    scale, offset = _numbers(attributes, "scale_factor")[:1], _numbers(attributes, "add_offset")[:1]
    declared = [part.dtype for part in (scale, offset) if part.size]
    return Encoding(
        scale=float(scale[0]) if scale.size else 1.0,
        offset=float(offset[0]) if offset.size else 0.0,
        scaled_dtype=np.result_type(dtype, np.float32, *declared).name if declared else None,
        unsigned=unsigned,
        missing=tuple(missing),
        valid_range=None if limits == [-np.inf, np.inf] else (limits[0], limits[1]),
    )
