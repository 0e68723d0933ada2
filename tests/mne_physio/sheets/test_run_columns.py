"""Which column of a table of runs holds what, and what is said of the rest."""

import pytest

from mne_physio.sheets.run_table import read_run_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def read(tmp_path):
    def zero_start_and_stop(text):
        (tmp_path / "runs.csv").write_text(text)
        return [
            (row.zero, row.start, row.stop) for row in read_run_table(tmp_path / "runs.csv").rows
        ]

    return zero_start_and_stop


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("run,start (h),stop (h)\na,1:30,1:45:30\n", (None, 5400, 6330)),
        ("run,start (min),stop (min)\n,mm:ss,mm:ss\na,1:30,2\n", (None, 90, 120)),
        ("run,onset,offset\na,1,5\n", (None, 1, 5)),
        ("run,zero,time,stop\na,1,10:15,5\n", (1, None, 5)),
        ("run,start,stop,remark\na,1,5,\n,,,5 min break\n", (None, 1, 5)),
        ("Run,sheet\nrun,start,stop\na,1,5\n", (None, 1, 5)),
    ],
)
def test_tables_with_one_meaning(read, text, times):
    assert read(text) == [times]


@pytest.mark.parametrize("begins", ["zero", "start"])
def test_an_offset_without_an_onset_is_no_stop(read, begins):
    with pytest.warns(RuntimeWarning, match="offset.*not used"):
        ((*_, stop),) = read(f"run,{begins},offset\na,1,5\n")
    assert stop is None


def test_a_run_above_the_names_is_reported(read):
    with pytest.warns(RuntimeWarning, match="above the columns' names"):
        assert read("first,0,1\nrun,start,stop\na,1,5\n") == [(None, 1, 5)]


def test_a_synonym_of_zero_may_be_a_remark(read):
    with pytest.warns(RuntimeWarning, match="t0 is taken for remarks"):
        assert read("run,start,stop,t0\na,1,5,before lunch\n") == [(None, 1, 5)]
