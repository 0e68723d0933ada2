"""Cutting a recording into the parts that are each written on their own."""

from collections.abc import Callable

from ..triggers.runs import split_up
from .request import Outputs, Plan, Request


def parts_of(request: Request) -> list[Request]:
    """Return a request for each part, under a name of its own."""
    cutting = request.settings.cutting
    parts = split_up(request.recording, cutting.split, cutting.trigger, cutting.padding)
    return [
        Request(part, request.path(f"_run-{number:02}" if cutting.split else ""), request.settings)
        for number, part in enumerate(parts, 1)
    ]


def part_by_part(outputs: Callable[[Request], Outputs]) -> Callable[[Request], Plan]:
    """Make a writer's ``plan`` from a function that gives the files of one part."""

    def plan(request: Request) -> Plan:
        return Plan(
            {path: write for part in parts_of(request) for path, write in outputs(part).items()}
        )

    return plan
