"""The ways to transform a length: whole, split in two factors, or as a convolution with a chirp.

They are offered to the planner with the likeliest first, since its search may be cut short.
"""

from __future__ import annotations

import math
from typing import Literal

from bigfft.kernels.lengths import divisors, prime_factors
from bigfft.kernels.recipes import Action, Dft, HermitianDft, RealDft, Recipe
from bigfft.planning.chains import Chain
from bigfft.planning.choices import Question
from bigfft.plans.digits import Dim, axis_of_dim
from bigfft.plans.tiles import value_dtype

Kind = Literal["complex", "real", "hermitian"]
"""The kind of a line before its transform. A Hermitian line is the first half of the spectrum of a real line."""
WHOLE, CHIRP = 0, -1  # any other choice is a factor to split off

_PREFERRED_FACTOR = 4096  # a block of such lines just fits L2
_FEW_LINES = 8  # fewer lines leave most lanes of a vector idle, unless they are split
_SHORT_LINE = 2048  # up to here, idle lanes cost less than a second sweep
_FACTOR_SPACING = 1.25  # factors closer than this make much the same passes
_LARGE_PRIME = 64  # a length with a larger prime factor may be faster as a convolution
_LIKELY_FACTORS = 3  # this many factors are tried before the convolution
_TILES_IN_ROOM = 4.1  # the room holds four buffers, and a little for tables
_LARGE_SHARE_OF_TILE = 0.25  # a dimension that takes more leaves little room for long runs
_TOO_FEW_PIECES_PENALTY = 3  # pieces that overflow a tile are much worse than pieces that leave room


def action_for(kind: Kind, sign: int, n: int) -> Action:
    if kind == "hermitian":
        return HermitianDft(sign, n)
    return RealDft(sign) if kind == "real" else Dft(sign)


def fits_cache(chain: Chain, kind: Kind, n: int) -> bool:
    """Return whether a kernel can take a line of n points whole."""
    return chain.fits(Recipe(n, False, (Dft(-1) if kind == "complex" else RealDft(-1),)))


def wants_split(chain: Chain, dim: Dim, n: int) -> bool:
    """Return whether a line should be split even if it fits the cache, to fill the vector lanes."""
    return n > _SHORT_LINE and math.prod(chain.state.sizes.values()) < _FEW_LINES * chain.size(dim)


def _tiles_spanned(chain: Chain, dim: Dim, n: int) -> float:
    """Return how many tiles it takes to hold `dim` whole, with all the data that lie between its points."""
    axis, sizes = axis_of_dim(dim), chain.state.sizes
    place = {axis_of_dim(stored): number for number, stored in enumerate(chain.start.sizes)}
    faster_in_result = math.prod(size for other, size in sizes.items() if axis_of_dim(other) > axis)
    faster_in_source = math.prod(
        size for other, size in sizes.items() if place.get(axis_of_dim(other), 0) > place.get(axis, 0)
    )
    other_digits = math.prod(size for other, size in sizes.items() if axis_of_dim(other) == axis and other != dim)
    points = n * other_digits * max(faster_in_result, faster_in_source)
    point_bytes = value_dtype(chain.real_bytes, chain.state.is_complex).itemsize
    return points * point_bytes / (chain.chain_set.resources.tile_room / _TILES_IN_ROOM)


def spans_tiles(chain: Chain, dim: Dim, n: int) -> bool:
    """Return whether holding `dim` whole would leave a tile little room for long runs."""
    return chain.chain_set.tiled and _tiles_spanned(chain, dim, n) > _LARGE_SHARE_OF_TILE


def is_best_whole(chain: Chain, dim: Dim, n: int) -> bool:
    return fits_cache(chain, "complex", n) and not wants_split(chain, dim, n) and not spans_tiles(chain, dim, n)


def choose_split(chain: Chain, dim: Dim, n: int, kind: Kind, ordered: bool, must_split: bool = False) -> int:
    """Return WHOLE, CHIRP, or a factor to transform whole. `ordered` asks for a spectrum in natural order."""
    fits = fits_cache(chain, kind, n)
    if fits and not must_split and not wants_split(chain, dim, n):
        options = [WHOLE]
    else:
        options = [_best_for_cache(chain, n, fits)]
    if spans_tiles(chain, dim, n):
        grows = kind == "complex" and not chain.state.is_complex and not ordered
        options = _with_options_for_tiles(chain, dim, n, ordered, options + [WHOLE] if fits else options, grows)
    question = Question(dim, (n, kind == "complex", ordered))
    return chain.chain_set.pick(question, list(dict.fromkeys(options)))


def choose_common_split(chain: Chain, dim: Dim, n: int, kind: Kind, common: int) -> int:
    """Return WHOLE or a factor of `common`, for a line of at most n points between a transform and its inverse."""
    fits = fits_cache(chain, kind, n)
    factors = [factor for factor in _factors(chain, n) if common % factor == 0]
    needs_split = factors and (not fits or wants_split(chain, dim, n))
    options = [_nearest_for_cache(chain, n, factors) if needs_split else WHOLE]
    if spans_tiles(chain, dim, n):
        # Each piece of a real line becomes complex, and so twice as large.
        for_tiles = _likeliest_for_tiles(chain, dim, 2 * n if kind == "real" else n, True, factors)
        is_too_large = len(dim) == 1 and _tiles_spanned(chain, dim, n) > 1
        options = [*for_tiles[: 2 * is_too_large], *options, WHOLE, *for_tiles]
    return chain.chain_set.pick(Question(dim, (n, "common", common)), list(dict.fromkeys(options)))


def _longest_factor(chain: Chain) -> int:
    return chain.chain_set.resources.line_slots // 2


def _factors(chain: Chain, n: int) -> list[int]:
    """Return the proper factors of n that a kernel can take whole, in ascending order."""
    return [f for f in divisors(n, _longest_factor(chain)) if 1 < f < n and fits_cache(chain, "complex", f)]


def _splits_fully(chain: Chain, n: int) -> bool:
    return n == 1 or fits_cache(chain, "complex", prime_factors(n)[-1])


def _best_for_cache(chain: Chain, n: int, fits: bool) -> int:
    """Return the factor that gives the fewest sweeps, of about equal lengths. If n has none, return WHOLE or CHIRP."""
    factors = _factors(chain, n)
    if not factors or not _splits_fully(chain, n):
        return WHOLE if fits else CHIRP
    return _nearest_for_cache(chain, n, factors)


def _nearest_for_cache(chain: Chain, n: int, factors: list[int]) -> int:
    sweeps = max(2, math.ceil(math.log(n, min(_longest_factor(chain), _PREFERRED_FACTOR)) - 1e-9))
    return min(factors, key=lambda factor: abs(math.log(factor) - math.log(n) / sweeps))


def _likeliest_for_tiles(chain: Chain, dim: Dim, n: int, ordered: bool, factors: list[int]) -> list[int]:
    """Return well-spaced factors, likeliest first. The likeliest makes just enough pieces for each to fit a tile."""
    tiles = _tiles_spanned(chain, dim, n)

    def mismatch(factor: int) -> float:
        # If unordered, the factor is transformed first, in one pass with the other axes, so it may have to be smaller.
        pieces = factor if ordered or tiles**2 <= n else n / factor
        return abs(math.log(pieces / tiles)) * (1 if pieces >= tiles else _TOO_FEW_PIECES_PENALTY)

    return sorted(_spaced(factors), key=mismatch)


def _with_options_for_tiles(
    chain: Chain, dim: Dim, n: int, ordered: bool, for_cache: list[int], grows: bool
) -> list[int]:
    """Return `for_cache` and the options that suit the tiles, likeliest first. `grows` means real to complex."""
    factors = _likeliest_for_tiles(chain, dim, 2 * n if grows else n, ordered, _factors(chain, n))
    options = [*for_cache, *factors[:_LIKELY_FACTORS]]
    is_whole_axis = len(dim) == 1
    if is_whole_axis and _tiles_spanned(chain, dim, n) > 1 and _splits_fully(chain, n):
        options = factors[:1] + options
    if n > _LARGE_PRIME and prime_factors(n)[-1] > _LARGE_PRIME:
        options.append(CHIRP)
    return options + factors


def _spaced(factors: list[int]) -> list[int]:
    spaced: list[int] = []
    for factor in factors:
        if not spaced or factor >= spaced[-1] * _FACTOR_SPACING:
            spaced.append(factor)
    return spaced
