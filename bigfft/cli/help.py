"""The layout of --help: commands are listed by subject, and a command's options by what they are for."""

from collections.abc import Collection, Mapping

import click

SUBJECTS = {
    "Fourier transforms": "fft ifft rfft irfft dct idct dst idst zoom-fft fftshift ifftshift",
    "Convolution and deconvolution": "convolve correlate deconvolve richardson-lucy",
    "Filters and sampling rates": "filter decimate resample-poly resample hilbert",
    "Spectra": "spectrum spectrogram stft istft csd coherence",
    "Fields in a box": "poisson field correlation",
    "Hankel transforms": "hankel pk2xi xi2pk pk2sigma fftlog qfht",
    "Files and jobs": "info plot convert verify run clean demo",
}
_NAME_WIDTH = max(len(name) for names in SUBJECTS.values() for name in names.split())


def summary_of(command: click.Command) -> str:
    """Return the whole first paragraph of a command's help."""
    return " ".join((command.help or "").split("\n\n")[0].split())


class CommandsBySubject(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for subject, names in SUBJECTS.items():
            with formatter.section(subject):
                formatter.write_dl(
                    [(name.ljust(_NAME_WIDTH), summary_of(self.commands[name])) for name in names.split()]
                )


def write_options(
    context: click.Context, formatter: click.HelpFormatter, shared: Mapping[str, Collection[click.Option]]
) -> None:
    """Write the options of a command in sections. Its own come first, and then each group of shared ones."""
    sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *shared)}
    for parameter in context.command.get_params(context):
        if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
            sections[next((title for title, group in shared.items() if parameter in group), "Options")].append(record)
    for title, records in sections.items():
        if records:
            with formatter.section(title):
                formatter.write_dl(records)
