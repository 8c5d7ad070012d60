"""The chart of the section `peers`."""

from matplotlib.figure import Figure


def draw(rows, path):
    figure, rows = Figure(figsize=(8, 2.4), layout="constrained"), rows[::-1]
    names = [row["method"] for row in rows]
    colours = ["#1f6fb2" if name == "bigfft" else "#b0b0b0" for name in names]
    columns = (("seconds", "seconds", "{:.1f}"), ("peak_MiB", "peak memory, MiB", "{:.0f}"))
    for panel, (key, title, pattern) in zip(figure.subplots(1, 2, sharey=True), columns, strict=True):
        bars = panel.barh(names, [row[key] or 0 for row in rows], color=colours)
        panel.bar_label(bars, [pattern.format(row[key]) if row[key] else "" for row in rows], padding=3)
        panel.set(title=title, xticks=[])
        panel.margins(x=0.15)
        panel.spines[["top", "right", "bottom"]].set_visible(False)
    figure.suptitle("FFT of an 8 GiB cube with 4 GiB of RAM, HDF5 to HDF5", fontweight="bold")
    figure.savefig(path, dpi=110)
