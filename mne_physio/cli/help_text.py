"""How ``--help`` is laid out: the flags by task, and then the examples."""

import click

_OWN = "Options"
# In the order of showing. A flag that is not listed here is among its command's own.
_GROUPS = {
    "Channels": "--include --exclude --rename --ch-type --ch-unit --infer-types --upsample",
    "Events": "--conditions --condition --stim-events",
    "For some output formats only": "--units --clock --no-extras --combine",
    "Many files": "--skip-existing --jobs --scheduler",
    "Cutting into parts": "--split --runs --padding",
    "Scanner pulses and fMRI runs": "--trigger --trigger-mode --dataset --align",
    "Names in BIDS": "--subject --session --task --recording --datatype --names",
    "Damage, and what a file does not state": "--on-damage --sampling-rate --encoding",
    "BIOPAC AcqKnowledge": "--stim-channel --stim-threshold --active-low --snapshot --max-threads",
    "Carstens": "--sensor-name --audio --textgrid --n-sensors --orientation --sweep --audio-codec",
}


class GroupedHelp(click.Command):
    """A command whose help has a heading for each task. Its ``epilog`` is its examples."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the groups. One with a flag that must be given comes first."""
        own = {
            option.opts[0]: option
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and not option.hidden
        }
        groups = {
            heading: [own.pop(flag) for flag in flags.split() if flag in own]
            for heading, flags in _GROUPS.items()
        }
        sections = sorted(
            [(_OWN, list(own.values())), *groups.items()],
            key=lambda section: not any(option.required for option in section[1]),
        )
        for heading, options in sections:
            if rows := [row for option in options if (row := option.get_help_record(ctx))]:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the examples without wrapping them, so that they can be copied."""
        with formatter.section("Examples"):
            for line in (self.epilog or "").splitlines():
                formatter.write(f"  {line}".rstrip() + "\n")


def _examples(*pairs: tuple[str, str]) -> str:
    return "\n\n".join(f"{task}:\n  mne-physio {words}" for task, words in pairs)


INFO_EXAMPLES = _examples(
    ("See what a recording holds", "info P07.acq"),
    ("List a study's recordings for a spreadsheet", "info study --table > recordings.tsv"),
    ("Read a table of numbers that states no rate", "info table.txt --sampling-rate 200"),
)
EVENTS_EXAMPLES = _examples(
    ("Print the markers", "events P07.acq"),
    ("Save them, with the stimulus codes", "events P07.acq --stim-events > events.tsv"),
)
RUNS_EXAMPLES = _examples(
    ("See when the scanner ran", "runs P07.acq --trigger TTL"),
    (
        "See which fMRI run each train belongs to",
        "runs P07.acq --trigger TTL --dataset dataset --subject 07",
    ),
)
PLOT_EXAMPLES = _examples(
    ("Scroll through a recording in a window", "plot P07.acq"),
    ("Draw ten seconds to a file", "plot P07.acq --start 5 --duration 10 --out P07.png"),
    ("Draw a Kardia report on the ECG grid", "plot report.pdf --out ecg.png"),
)
CONVERT_EXAMPLES = _examples(
    ("A folder to Excel workbooks", "convert study --to xlsx --out workbooks"),
    (
        "A CSV file for each condition of a lesson",
        "convert Name-L05 --to csv --out tables --split conditions",
    ),
    (
        "Each fMRI run's physiology beside its images",
        "convert P07.acq --to bids --out dataset --subject 07 --datatype func --trigger TTL",
    ),
)
DEMO_EXAMPLES = _examples(
    ("Check that the installation works", "demo"),
    ("Put the picture elsewhere", "demo --out first.png"),
)
