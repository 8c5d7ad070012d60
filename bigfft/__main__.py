import signal


def main() -> None:
    signal.signal(
        signal.SIGINT, signal.SIG_DFL
    )  # no traceback from the imports, before the command has its own handler
    from bigfft.cli.main import main as command_line

    command_line()


if __name__ == "__main__":
    main()
