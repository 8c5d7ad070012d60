"""What a notebook shows."""

import os
import re
from html import unescape

import numpy as np
import pytest
import xarray

import bigfft


def rows_of(displayed):
    rows = re.findall(r"<tr>(.*?)</tr>", displayed._repr_html_())[1:]
    return [[unescape(cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)] for row in rows]


def test_arrays_show_their_axes():
    time = np.datetime64("2020-01-01") + np.arange(4) * np.timedelta64(1, "D")
    axes = {"time": time, "x<b>": ("x<b>", [0.0, 0.5], {"units": "m"})}
    lazy = bigfft.open(xarray.DataArray(np.ones((4, 2)), axes))
    expected = [["0", "time", "4", "2020-01-01 to 2020-01-04"], ["1", "x<b>", "2", "0 m to 0.5 m"]]
    assert rows_of(lazy) == rows_of(bigfft.defer(lazy) + 1) == expected and "<b>" not in lazy._repr_html_()
    assert rows_of(bigfft.fft(bigfft.defer(lazy), 4))[1][3] == "-1 1/m to 0.5 1/m, in FFT order"
    assert "one number" in bigfft.defer(lazy).sum()._repr_html_()


def test_an_array_whose_file_has_gone_falls_back_to_its_text():
    result = bigfft.fft(np.ones(4), out="k.npy")
    assert rows_of(result) == [["0", "", "4", ""]]
    os.remove("k.npy")
    assert result._repr_html_() is None


def test_a_plan_shows_its_passes(cube):
    plan = bigfft.plan(bigfft.fftn, "cube.npy", out="k.npy", memory="1MiB")
    assert len(rows_of(plan)) == 2 and all(
        f"{number}  {data}: {work}" in str(plan) for number, data, work in rows_of(plan)
    )


@pytest.mark.slow
@pytest.mark.parametrize("has_widgets", [True, False])
def test_progress_is_a_bar_in_a_real_kernel(cube, has_widgets):
    from jupyter_client.manager import start_new_kernel

    code = "import sys; sys.modules['ipywidgets'] = None\n" * (not has_widgets)
    code += "import bigfft; bigfft.fftn('cube.npy', out='k.npy', memory='1MiB', progress=True)"
    manager, client = start_new_kernel(cwd=os.getcwd())
    try:
        messages = []
        reply = client.execute_interactive(code, output_hook=lambda each: messages.append(each["content"]), timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    kinds = {kind for each in messages for kind in each.get("data", ())}
    assert reply["content"]["status"] == "ok" and "text/html" in kinds and "100%" in str(messages)
    assert ("application/vnd.jupyter.widget-view+json" in kinds) == has_widgets
