"""NIX files, through Neo's own writer."""

from pathlib import Path

import neo

from ..publishing.publish import Outputs
from .neo_block import make_block
from .parts import part_by_part
from .request import Request


@part_by_part
def plan(request: Request) -> Outputs:
    """One file."""

    def write(path: Path) -> None:
        block = make_block(request.recording)
        with neo.io.NixIO(str(path), "ow") as io:
            io.write_block(block)

    return {request.path(".nix"): write}
