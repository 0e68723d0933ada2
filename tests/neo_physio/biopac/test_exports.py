"""Text and MATLAB exports, as the program writes them and as people save them again."""

import csv
import io
import pickle
import re
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from neo_physio import BiopacExportIO, BiopacExportRawIO, BiopacRawIO, FormatError, FormatWarning
from neo_physio._text.table import rows

from ...builders import exports
from ...support import assert_channels_equal, channel_data, format_warnings, parsed, real

COLUMNS = exports.columns()
VALUES = [column.values for column in COLUMNS]


def through_spreadsheet(text, separator, decimal=".", quoting=csv.QUOTE_MINIMAL):
    table = [line.rstrip("\t").split("\t") for line in text.splitlines()]
    out = io.StringIO()
    for row in table:
        row = [c.replace(".", decimal) if re.fullmatch(r"[-+\d.E]+", c) else c for c in row]
        csv.writer(out, delimiter=separator, quoting=quoting).writerow(row + [""] * (4 - len(row)))
    return out.getvalue()


FORMS = {
    "as written": lambda text: text,
    "commas": lambda text: text.replace("\t", ","),
    "semicolons and decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text).replace(
        "\t", ";"
    ),
    "tabs and decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
    "spaces": lambda text: text.replace("\t", "  "),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line end": lambda text: text[:-1],
    "no trailing tabs": lambda text: text.replace("\t\n", "\n")[:-1],
    "translated": lambda text: (
        text.replace("msec/sample", "mseg/muestra")
        .replace("channels", "canales")
        .replace("sec\t", "seg\t")
    ),
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "rounded counts": lambda text: re.sub(r"\n\t\d+\t", "\n\t1.9E+02\t", text),
    "spreadsheet": lambda text: through_spreadsheet(text, ","),
    "quoting spreadsheet": lambda text: through_spreadsheet(text, ",", quoting=csv.QUOTE_ALL),
    "German spreadsheet": lambda text: through_spreadsheet(text, ";", ","),
    "decimal commas in quotes": lambda text: through_spreadsheet(text, ",", ","),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    rawio = read(FORMS[form](exports.text(COLUMNS)))
    assert rawio.recognizes(rawio.filename)
    assert_channels_equal(channel_data(rawio), VALUES)
    assert_channels_equal(
        channel_data(pickle.loads(pickle.dumps(rawio)), window=(99, 250)),
        [v[99:250] for v in VALUES],
    )
    found = rawio.header["signal_channels"][["name", "units", "sampling_rate"]].tolist()
    assert found == [
        (c.name, unit, 2000) for c, unit in zip(COLUMNS, ["mV", "uS", "V"], strict=True)
    ]
    assert rawio.raw_annotations["blocks"][0]["rec_datetime"] == datetime(
        2024, 11, 12, 11, 3, 42, 61000
    )


@pytest.mark.parametrize(
    ("name", "options", "rate"),
    [
        ("pair", {"skiprows": 13, "sep": "\t"}, 1000),
        ("dated", {"skiprows": 9, "sep": "\t"}, 2000),
        ("columns-only-commas", {"skiprows": 1}, 1000),
        ("columns-only-tabs", {"skiprows": 1, "sep": r"\s+"}, 1000),
    ],
)
def test_real_exports(name, options, rate):
    rawio = parsed(BiopacExportRawIO, real(f"exports/{name}.txt"))
    table = pd.read_csv(real(f"exports/{name}.txt"), header=None, engine="python", **options)
    assert_array_equal(channel_data(rawio), table.dropna(axis=1).to_numpy().T[1:])
    assert rawio.get_signal_sampling_rate(0) == rate


@pytest.mark.parametrize("counts", [True, False])
@pytest.mark.parametrize("time", ["sec", ""])
@pytest.mark.parametrize("lengths", [(300, 297, 299), (100, 300, 0)])
def test_channels_that_end_early(read, counts, time, lengths):
    columns = [c._replace(values=c.values[:n]) for c, n in zip(COLUMNS, lengths, strict=True)]
    rawio = read(exports.text(columns, counts=counts, time=time))
    assert_channels_equal(channel_data(rawio), [c.values for c in columns])


@pytest.mark.parametrize("form", ["CRLF", "CR", "blank lines", "utf-16", "no trailing tabs"])
def test_channels_that_end_early_in_other_forms(read, form):
    columns = [
        c._replace(values=c.values[:n]) for c, n in zip(COLUMNS, (300, 297, 41), strict=True)
    ]
    rawio = read(FORMS[form](exports.text(columns, counts=False)))
    assert_channels_equal(channel_data(rawio), [c.values for c in columns])


@pytest.mark.parametrize("first", range(130, 190, 10))
def test_a_long_hole_is_not_taken_for_a_channels_end(read, first):
    values = VALUES[1][:297].copy()
    values[first : first + 70] = np.nan
    columns = [COLUMNS[0], COLUMNS[1]._replace(values=values), COLUMNS[2]]
    with format_warnings() as warned:
        found = channel_data(read(exports.text(columns, counts=False).replace("NAN", "")))
    assert_array_equal(found[1], values)
    assert "a cell is empty" in warned[0]


def test_a_value_long_after_a_channels_end_is_not_passed_over(read):
    columns = [COLUMNS[0], COLUMNS[1]._replace(values=VALUES[1][:20])]
    lines = exports.text(columns, counts=False).split("\n")
    lines[210] = lines[210].replace("\t\t", "\t7\t")
    with pytest.raises(FormatError, match=r"a cell is empty|a channel that has ended"):
        channel_data(read("\n".join(lines), on_damage="raise"))


@pytest.mark.parametrize("form", ["as written", "CRLF", "German spreadsheet", "utf-16"])
def test_only_the_last_rows_of_uneven_channels_are_parsed_slowly(read, monkeypatch, form):
    first, *others = exports.columns(5000)
    columns = [first._replace(values=first.values[:-3]), *others]
    slowly, parse_row = set(), rows.Rows._row
    monkeypatch.setattr(rows.Rows, "_row", lambda *a: slowly.add(a[1]) or parse_row(*a))
    found = channel_data(read(FORMS[form](exports.text(columns))))
    assert_channels_equal(found, [c.values for c in columns])
    assert 3 <= len(slowly) < 500


def test_a_slow_channels_count_does_not_cut_it(read):
    assert_channels_equal(
        channel_data(read(exports.text(COLUMNS).replace("300\t300\t300", "300\t150\t300"))), VALUES
    )


def test_empty_units_and_names_like_columns(read):
    columns = [COLUMNS[0]._replace(name="CH1", unit="")]
    assert read(exports.text(columns, time="")).header["signal_channels"]["name"].tolist() == [
        "CH1"
    ]


@pytest.mark.parametrize("rate", [62.5, 200, 256, 1000, 1024, 3000, 2000 / 512])
@pytest.mark.parametrize(
    ("time", "time_format", "first"),
    [
        ("sec", ".6G", 0),
        ("min", ".6G", 0),
        ("min", ".4f", 0),
        ("milliSec", ".6G", 0),
        ("sec", ".3f", 0),
        ("sec", ".6G", 700),
    ],
)
def test_rate_from_a_rounded_time_column(tmp_path, rate, time, time_format, first):
    columns = [COLUMNS[0]._replace(values=np.zeros(30_000))]
    path = exports.write_text(
        tmp_path / "a.txt",
        columns,
        interval_ms=1000 / rate,
        header=False,
        counts=False,
        time=time,
        time_format=time_format,
        first=first,
    )
    rawio = parsed(BiopacExportRawIO, path)
    assert rawio.get_signal_sampling_rate(0) == rate
    assert rawio.segment_t_start(0, 0) == first
    assert rawio.header["signal_channels"]["name"].tolist() == ["CH1"]


def test_sampling_rate_argument(read):
    assert read(exports.text(COLUMNS), sampling_rate=50).get_signal_sampling_rate(0) == 50
    with pytest.raises(FormatError, match="sampling_rate="):
        read(exports.text(COLUMNS, header=False, time=""))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(("time", "interval_ms"), [("sec", 1), ("min", 0.5), ("sec", 1 / 3)])
def test_gap_in_the_time_column(read, header, time, interval_ms):
    lines = exports.text(COLUMNS, interval_ms, header=header, counts=False, time=time).splitlines(
        True
    )
    del lines[149]
    with pytest.warns(FormatWarning, match="line 150 .* gap"):
        assert read("".join(lines)).get_signal_sampling_rate(0) == 1000 / interval_ms


def test_a_blank_last_line_does_not_hide_a_missing_row(read):
    lines = exports.text(COLUMNS).splitlines(True)
    del lines[149]
    with format_warnings() as warned:
        read("".join(lines) + "\n")
    assert "there are 299." in warned[0]
    assert re.search("line 150 .* gap", warned[-1])


def test_time_column_that_contradicts_the_header(read):
    with pytest.raises(FormatError, match="contradicts the header"):
        read(exports.text(COLUMNS).replace("0.5 msec", "1 msec"), on_damage="raise")


@pytest.mark.parametrize(
    ("row", "lost"),
    [
        ("0.075\t1.2.3\t7\t0\t", [0]),
        ("0.075\t\t7\t0\t", [0]),
        ("0.075\t7\t0", [0, 1, 2]),
        ("0.075\t1\t2\t7\t0\t", [0, 1, 2]),
        ("0.075\t1,5\t7\t0\t", [0]),
        ("", [0, 1, 2]),
        ("\t\t\t\t", [0, 1, 2]),
        ("artefact removed", [0, 1, 2]),
    ],
)
def test_bad_row(read, row, lost):
    lines = exports.text(COLUMNS).split("\n")
    lines[163] = row
    with pytest.raises(FormatError, match="line 164 "):
        channel_data(read("\n".join(lines), on_damage="raise"))
    with format_warnings() as warned:
        found = np.array(channel_data(read("\n".join(lines))))
    assert ["line 164 " in text for text in warned] == [True]
    assert np.argwhere(np.isnan(found)).tolist() == [[channel, 150] for channel in lost]
    assert_array_equal(np.delete(found, 150, 1), np.delete(VALUES, 150, 1))


def test_a_cell_too_many_is_not_made_up_for_by_a_separator_too_few(read):
    lines = exports.text(COLUMNS).split("\n")
    lines[163], lines[164] = "0.075\t1\t2\t7\t0\t", lines[164].rstrip("\t")
    with pytest.raises(FormatError, match=r"line 164 .*more than 4 cells"):
        channel_data(read("\n".join(lines), on_damage="raise"))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("cell", ["", "#N/A"])
def test_bad_first_time(read, header, cell):
    lines = [f"{10 + row / 2000:.4f}\t{row}.5\t" for row in range(200)]
    top = ["a.acq", "0.5 msec/sample", "1 channels", "ECG", "mV"] * header + ["sec\tCH1\t"]
    with pytest.warns(FormatWarning, match=f"line {len(top) + 2} "):
        rawio = read("\n".join([*top, "\t200\t", f"{cell}\t0.5\t", *lines[1:], ""]))
    assert rawio.get_signal_sampling_rate(0) == 2000
    assert rawio.get_signal_t_start(0, 0, 0) == 10
    assert_array_equal(channel_data(rawio)[0], np.arange(200) + 0.5)


@pytest.mark.parametrize("missing", [2, 5, 14])
def test_cut_last_row(read, missing):
    with pytest.warns(FormatWarning, match="line 312 .*cut short"):
        rawio = read(exports.text(COLUMNS, counts=False)[:-missing])
    assert_channels_equal(channel_data(rawio), [values[:-1] for values in VALUES])


def test_missing_rows(read):
    with pytest.warns(FormatWarning, match=r"counts 300 samples"):
        read("".join(exports.text(COLUMNS).splitlines(True)[:-7]))


@pytest.mark.parametrize("version", ["5", "7", "7.3"])
def test_matlab(tmp_path, version):
    path = exports.write_mat(tmp_path / "a.mat", COLUMNS, version, 0.004, "s", start_sample=2)
    with pytest.warns(FormatWarning, match="time of 2 s.*begins at 0.008 s"):
        reader = BiopacExportIO(io.BytesIO(path.read_bytes()))
    assert_channels_equal(channel_data(reader), VALUES)
    assert_channels_equal(channel_data(reader, window=(7, 90)), [v[7:90] for v in VALUES])
    assert reader.header["signal_channels"]["name"].tolist() == [c.name for c in COLUMNS]
    assert reader.get_signal_sampling_rate(0) == 250
    assert reader.segment_t_start(0, 0) == 2


def test_matlab_names_in_cells_beside_other_variables(tmp_path):
    variables = scipy.io.loadmat(exports.write_mat(tmp_path / "a.mat", COLUMNS))
    variables = {name: value for name, value in variables.items() if name[0] != "_"}
    variables |= {"labels": np.array(["a", "", "long name"], object), "notes": {"z": 1j}}
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    reader = BiopacExportIO(tmp_path / "a.mat")
    assert reader.header["signal_channels"]["name"].tolist()[::2] == ["a", "long name"]
    assert_channels_equal(channel_data(reader), VALUES)


def test_a_damaged_matlab_tag_does_not_reach_scipy(tmp_path):
    path = exports.write_mat(tmp_path / "a.mat", COLUMNS)
    path.write_bytes(path.read_bytes().replace(b"data\x09", b"data\x0e"))
    with pytest.raises(FormatError, match="14 is no type"):
        BiopacExportIO(path).read_block()


def test_other_matlab_files_are_refused(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "a.mat", {"data": [1]})
    with pytest.raises(FormatError, match="would have labels"):
        BiopacExportIO(tmp_path / "a.mat")
    exports.write_mat(tmp_path / "a.mat", COLUMNS, "7.3")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(FormatError, match="need h5py"):
        BiopacExportIO(tmp_path / "a.mat")


def test_a_rate_that_only_the_whole_column_tells(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK_BYTES", 2048)
    columns = [COLUMNS[0]._replace(values=np.zeros(30_000))]
    path = exports.write_text(tmp_path / "a.txt", columns, interval_ms=1000 / 300.2, header=False)
    assert parsed(BiopacExportRawIO, path).get_signal_sampling_rate(0) == 300.2


@pytest.mark.parametrize("counts", ["1800000,1800000,", "1800000,1799998,", "1.8E+06,1.8E+06,"])
def test_counts_above_rows_that_were_cut_down(read, counts):
    with format_warnings() as texts:
        rawio = read(
            f"a.acq\n1 msec/sample\n2 channels\nZyg\nmV\nTTL\nV\nCH1,CH28,\n{counts}\n"
            + "0.02,5,\n" * 50
        )
    assert_channels_equal(channel_data(rawio), [[0.02] * 50, [5] * 50])
    assert "E" in counts or "header counts" in texts[0]


def test_large_whole_samples_are_no_counts(read):
    rows = "".join(f"{1800000 + n},{1700000 - n},\n" for n in range(50))
    assert channel_data(read(f"CH1,CH2,\n{rows}", sampling_rate=1))[0][0] == 1800000


def test_a_coarse_time_column_may_run_a_sample_ahead(read):
    rows = [f"{(n + 1) / 120_000 + 1e-12:.4f}\t{n}\t\n" for n in range(600)]
    head = "a.acq\n0.5 msec/sample\n1 channels\nFlow\nVolts\nmin\tCH1\t\n"
    rawio = read(head + "".join(rows))
    assert rawio.get_signal_sampling_rate(0) == 2000
    assert rawio.segment_t_start(0, 0) == 0
    with pytest.warns(FormatWarning, match="gap"):
        read(head + "".join(rows[:300] + rows[310:]))


def test_a_real_matlab_export_equals_its_graph():
    export = parsed(BiopacExportRawIO, real("lessons/ecg-leads-L06.mat"))
    graph = parsed(BiopacRawIO, real("lessons/ecg-leads-L06"))
    fields = ["name", "units", "sampling_rate"]
    assert (
        export.header["signal_channels"][fields].tolist()
        == graph.header["signal_channels"][fields].tolist()
    )
    np.testing.assert_allclose(channel_data(export), channel_data(graph, scaled=True), atol=1e-12)


@pytest.mark.parametrize(("isi", "n_warnings"), [(1, 0), (0.5, 1)])
def test_start_sample_is_a_time(tmp_path, isi, n_warnings):
    with format_warnings() as texts:
        rawio = parsed(
            BiopacExportRawIO,
            exports.write_mat(tmp_path / "a.mat", COLUMNS, isi=isi, start_sample=3000),
        )
    assert rawio.segment_t_start(0, 0) == 3
    assert len(texts) == n_warnings
    assert rawio.raw_annotations["blocks"][0]["start_sample"] == 3000


TRANSLATED = (
    "Demo\n?????:1970-01-01 00:00:00.000\n???:2024-03-05 10:00:00.250\n{}\n{}\nEEG\nuV\na\nuV\n"
)
ROWS = "".join(f"{n / 200:g},{20 - n},1.5,\n" for n in range(50))


@pytest.mark.parametrize(
    ("interval", "count", "columns", "said"),
    [
        ("5 ms/???", "2 ??", "sec,CH1,CH40,\n,50 ???,50 ???,\n", None),
        ("5 毫秒/样本", "2 个通道", "秒,CH1,CH40,\n", None),
        ("5 ms/???", "Kanäle: 2", "???,CH1,CH40,\n", None),
        ("5 ??/???", "2 ??", "sec,CH1,CH40,\n", "5 ??/???"),
        ("x", "y", "sec,CH1,CH40,\n", "'y', 'x'"),
        ("5 msec/sample,my note,200 Hz", "2 channels,,", "sec,CH1,CH2\n", "my note"),
        ("5 msec/sample", "2 channels", "", "hardware number"),
        ("5 msec/sample", "2 channels", "sec,Left,CH2\n,50,50\n", "hardware number of 'EEG'"),
    ],
)
def test_a_header_is_told_by_its_structure(read, interval, count, columns, said):
    with format_warnings() as warned:
        rawio = read(TRANSLATED.format(interval, count) + columns + ROWS, on_damage="raise")
    found = rawio.header["signal_channels"][["name", "units", "sampling_rate"]].tolist()
    assert found == [("EEG", "uV", 200), ("a", "uV", 200)]
    assert rawio.raw_annotations["blocks"][0]["rec_datetime"] == datetime(
        2024, 3, 5, 10, 0, 0, 250_000
    )
    assert channel_data(rawio)[0].tolist() == list(range(20, -30, -1))
    assert [said in text for text in warned] == ([True] if said else [])
    assert rawio.recognizes(rawio.filename)


def test_a_header_that_cannot_be_placed_is_damage(read):
    with pytest.raises(FormatError, match="not in the order of an export"):
        read("a\nb\nc\nd\ne\nf\ng\nsec,CH1,CH2\n" + ROWS, on_damage="raise")


@pytest.mark.parametrize("name", ["Time (s)", "Zeit [s]", "time_s", "t (sec)"])
def test_names_of_the_time_column(read, name):
    rawio = read(f"{name},CH1,CH40,\n{ROWS}")
    assert rawio.header["signal_channels"][["name", "sampling_rate"]].tolist() == [
        ("CH1", 200),
        ("CH40", 200),
    ]
