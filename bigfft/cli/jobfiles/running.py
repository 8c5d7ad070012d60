"""The command `run`, which runs the steps of a job file."""

from __future__ import annotations

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bigfft.cli.messages import report_error, say
from bigfft.cli.options import JobCommand
from bigfft.tracebacks import FAILURES

if TYPE_CHECKING:
    from bigfft.cli.jobfiles.ledger import Ledger
    from bigfft.cli.jobfiles.steps import Step
    from bigfft.plans.passes import Plan
    from bigfft.storage.store import Store


@click.command()
@click.argument("job", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--keep-going", is_flag=True, help="After a failure, run the steps that do not depend on it.")
@click.option("--dry-run", is_flag=True, help="Check all steps and print their plans.")
@click.option("--json", "as_json", is_flag=True, help="Report each step as a line of JSON.")
@click.option("--quiet", "-q", is_flag=True, help="No progress and no summary.")
@click.pass_context
def run(context: click.Context, job: Path, keep_going: bool, dry_run: bool, as_json: bool, quiet: bool) -> int:
    """Run the steps of a TOML file.

    A rerun skips those that are finished.

    A step takes the options of its command. Paths are relative to the file.

    \b
    Example:
      bigfft run job.toml
    where job.toml holds
      [defaults]
      memory = "2GiB"
      [[steps]]
      command = "rfft"
      input = "snapshots/*.npy"
      output = "spectra/{stem}.h5"
    """
    from bigfft.cli.jobfiles.ledger import Ledger
    from bigfft.cli.jobfiles.steps import read_steps

    group: Any = context.find_root().command
    steps = read_steps(job, {name: each for name, each in group.commands.items() if isinstance(each, JobCommand)})
    known_plans: dict[str, Plan] = {}
    for step in steps:
        step.invocation.known_plans = known_plans
        step.invocation.shared |= {"json": as_json, "quiet": quiet or step.invocation.shared["quiet"]}
    ledger = Ledger(job, steps)
    due, failed = _check(steps, ledger, dry_run, keep_going)
    has_run = False
    for step in steps:
        if step in failed or (dry_run and step in due):
            continue
        # A step may read what another has just written by a name that does not show it, such as a link.
        if step not in due and (not has_run or ledger.is_finished(step)):
            _report_skipped(step, as_json, quiet)
        elif not failed.isdisjoint(step.producers.values()):
            say(f"{step.name}: not run, since the step that makes its input failed")
            failed.add(step)
        else:
            has_run = True
            if status := _run(step, ledger):
                if not keep_going:
                    return status
                failed.add(step)
    if not failed:
        return 0
    return 2 if dry_run else 1


def _report_skipped(step: Step, as_json: bool, quiet: bool) -> None:
    if as_json:
        print(json.dumps({"command": step.invocation.command, "output": step.invocation.output, "skipped": True}))
    elif not quiet:
        print(f"{step.name}: finished earlier, skipped", flush=True)


def _folders(step: Step) -> list[Path]:
    from bigfft.storage.sources.path_parsing import parse_location

    return [parse_location(each).path.parent for each in (step.invocation.output, step.options.get("plot")) if each]


def _check(steps: list[Step], ledger: Ledger, prints: bool, keep_going: bool) -> tuple[set[Step], set[Step]]:
    """Check and plan the unfinished steps. Return the steps that must run, and the steps whose check failed."""
    from bigfft.storage.outputs.output import NotWrittenError

    due, failed, promised = set["Step"](), set["Step"](), dict["Step", "Store"]()
    for step in steps:
        try:
            awaited = {source: each for source, each in step.producers.items() if each in due or each in failed}
            if not awaited and ledger.is_finished(step):
                continue
            can_plan_ahead = not (awaited and step.invocation.inputs.are_joined)
            is_planned = False
            if can_plan_ahead and all(producer in promised for producer in awaited.values()):
                step.invocation.inputs.pending = {source: promised[producer] for source, producer in awaited.items()}
                # Warnings are shown when the step runs.
                with warnings.catch_warnings(action=None if prints else "ignore"), suppress(NotWrittenError):
                    _plan(step, promised, prints)
                    is_planned = True
            if prints and not is_planned and not step.invocation.shared["json"]:
                print(f"{step.name}: planned once its input is written")
            due.add(step)
        except FAILURES as error:
            report_error(error, f"error: {step.name}: ")
            if not keep_going:
                raise click.exceptions.Exit(2) from None
            failed.add(step)
        finally:
            step.invocation.inputs.release()
    return due, failed


def _plan(step: Step, promised: dict[Step, Store], prints: bool) -> None:
    """Check and plan a step on the results that earlier steps have promised, and add its own promise."""
    from bigfft.storage.outputs.output import Promised

    with step.invocation.prepared() as (job, _):
        plan = job.plan
        if all(folder.exists() for folder in _folders(step)):
            step.invocation.check(job)
        if not (job.place.table or "columns" in job.description.attributes):  # a table's usable rows are not known yet
            promised[step] = Promised(str(step.invocation.output), job.place.spec)
    if prints:
        summary = {"command": step.invocation.command, "output": step.invocation.output} | plan.summary()
        print(json.dumps(summary) if step.invocation.shared["json"] else f"{step.name}: {plan}")


def _run(step: Step, ledger: Ledger) -> int:
    try:
        for folder in _folders(step):
            folder.mkdir(parents=True, exist_ok=True)
        if not step.invocation.output:
            return step.invocation.run()
        inputs = ledger.inputs_of(step)
        return step.invocation.run(when_published=lambda: ledger.record(step, inputs))
    except FAILURES as error:
        return report_error(error, f"error: {step.name}: ")
    finally:
        step.invocation.inputs.release()
