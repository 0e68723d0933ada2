"""Tables of numbers without AcqKnowledge's header. The reference is ``pandas.read_csv``."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from neo_physio import BiopacExportRawIO, FormatError, FormatWarning
from neo_physio._text.table.rows import Rows

from ...support import channel_data, format_warnings, needs, parsed, real

ROWS = "".join(f"{n / 200:g},{20 - n},1.5,\n" for n in range(50))
NUMBERS = "".join(f"{n % 7 + 0.5},{n % 5 + 0.25},{n % 3 + 0.75}\n" for n in range(40))


def described(rawio):
    return rawio.header["signal_channels"][["name", "units"]].tolist()


@pytest.mark.parametrize(
    ("top", "row", "names", "said"),
    [
        ("", "{value}\t7", ["Channel 0", "Channel 1"], None),
        ("", "{seconds},{value},7,", ["Channel 0", "Channel 1"], None),
        ("", "{ms} {value} 7", ["Channel 0", "Channel 1"], None),
        ("Lead A;Lead B\n", "{value};7", ["Lead A", "Lead B"], None),
        ("HR,EMG (L)\n", "{value},7", ["HR", "EMG (L)"], None),
        ("Time\tECG (mV)\n", "{ms}\t{value}", ["ECG"], None),
        ("Zeit,ECG\ns,mV\n", "{seconds},{value}", ["ECG"], None),
        ("Anna, day 2\n\nA\tB\n", "{value}\t7", ["A", "B"], "Anna, day 2"),
        ("", "{value}\t{ms}", ["Channel 0", "Channel 1"], None),
        ("Time,A\n", "{count},{value}", ["A"], "is not a time at 200 Hz"),
    ],
)
def test_tables_without_a_header(read, top, row, names, said):
    values = np.arange(300) % 17 - 8.5
    lines = (
        row.format(value=value, seconds=f"{n / 200:g}", ms=5 * n, count=n)
        for n, value in enumerate(values)
    )
    with format_warnings() as warned:
        rawio = read(top + "\n".join(lines) + "\n", sampling_rate=200)
    assert rawio.header["signal_channels"]["name"].tolist() == names
    assert rawio.header["signal_channels"]["units"][0] == ("mV" if "mV" in top else "dimensionless")
    assert_array_equal(channel_data(rawio)[0], values)
    assert [said in text for text in warned] == ([True] if said else [])
    assert rawio.recognizes(rawio.filename) is False
    assert rawio.resembles(rawio.filename) is True


def test_a_first_column_that_rises_at_another_rate(read):
    with pytest.warns(FormatWarning, match="rises evenly, by 0.005 a row"):
        assert len(channel_data(read(ROWS, sampling_rate=250))) == 3


def test_one_column_with_decimal_commas(read):
    assert_array_equal(
        channel_data(read("1,5\n2,05\n-0,25\n", sampling_rate=1)), [[1.5, 2.05, -0.25]]
    )
    with pytest.warns(FormatWarning, match="two whole numbers"):
        assert_array_equal(channel_data(read("3,5\n2,7\n", sampling_rate=1)), [[3, 2], [5, 7]])


def test_whole_numbers_without_a_header_are_no_counts(read):
    assert len(channel_data(read("512\t498\n" + "500\t505\n" * 600, sampling_rate=1))[0]) == 601


def test_a_damaged_first_row_is_not_taken_for_names(read):
    with pytest.warns(FormatWarning, match="line 2 .*no number"):
        rawio = read("A,B\n#DIV/0!,1.5\n2.5,3\n4,5\n", sampling_rate=1)
    assert rawio.header["signal_channels"]["name"].tolist() == ["A", "B"]
    assert_array_equal(channel_data(rawio), [[np.nan, 2.5, 4], [1.5, 3, 5]])


def random_table(seed, n_rows):
    """Return a table's text and its separator. Columns are full, slow, late, short or sparse."""
    rng = np.random.default_rng(seed)
    names = list(rng.permutation(["ECG", "EDA", "Marker", "HR", "Lead I", "resp", "x1"]))
    if rng.random() < 0.15:
        names = [f"CH{number + 1}" for number in range(7)]
    frame = pd.DataFrame()
    rows = np.arange(n_rows)
    for name in names[: rng.integers(2, 6)]:
        values = (
            rng.normal(size=n_rows).round(4) if rng.random() < 0.7 else rng.integers(0, 9, n_rows)
        )
        kinds = [
            rows >= 0,
            rows % rng.choice([2, 8, 128]) == 0,
            rows > rng.integers(n_rows),
            rows < rng.integers(n_rows),
            rng.random(n_rows) < rng.choice([0.01, 0.5, 0.99]),
        ]
        frame[name] = np.where(kinds[rng.integers(5)], values, np.nan)
    frame.iloc[0, 0], frame.iloc[-1, 0] = 0.5, 1.5
    if rng.random() < 0.5:
        frame.insert(0, "Time (s)", rows / 200)
    separator = rng.choice([",", "\t", ";"])
    ending, no_value = rng.choice(["\n", "\r\n"]), rng.choice(["", "", "NA", "#N/A"])
    text = frame.to_csv(
        sep=separator, na_rep=no_value, index=False, lineterminator=ending, float_format="%.9g"
    )
    if rng.random() < 0.25:  # an editor strips what ends a line
        text = "".join((line.rstrip(separator) or line) + ending for line in text.splitlines())
    return text, separator


def assert_as_pandas(read, text, separator):
    expected = pd.read_csv(io.StringIO(text), sep=separator)
    expected = expected.drop(columns="Time (s)", errors="ignore")
    with format_warnings() as warned:
        rawio = read(text, sampling_rate=200, on_damage="raise")
        found = channel_data(rawio)
    assert [name for name, _ in described(rawio)] == list(expected)
    assert_allclose(found, expected.to_numpy(float).T, rtol=1e-15)
    assert all("empty cells" in one for one in warned)
    for name in expected:
        assert sum(repr(name) in one for one in warned) == expected[name].isna().any()


@pytest.mark.parametrize("seed", range(150))
def test_every_number_is_where_pandas_has_it(read, seed):
    assert_as_pandas(read, *random_table(seed, [5, 40, 700][seed % 3]))


@pytest.mark.parametrize("seed", range(4))
def test_and_so_in_a_file_too_large_to_parse_whole(tmp_path, seed):
    def read(text, **options):
        assert (tmp_path / "a.txt").write_bytes(text.encode()) > 4 << 20
        return parsed(BiopacExportRawIO, tmp_path / "a.txt", **options)

    assert_as_pandas(read, *random_table(seed, 700_000))


@pytest.mark.parametrize(
    "text",
    [
        "A,B\n,\n1.5,2\n3,4\n",
        "A,B\nNA,NA\nNA,NA\n1.5,2\n3,4\n",
        "A\tB\n1.5\t2\n\t\n3\t4\n",
        'A\n1.5\n""\n3\nNA\n',
        "A,B,C\n1.5\n2.5\n3.5,1\n",
        '"A","B"\n"1.5",""\n"2.5","3"\n',
    ],
)
def test_rows_of_empty_cells_keep_their_place(read, text):
    assert_as_pandas(read, text, "\t" if "\t" in text else ",")


def test_a_spreadsheets_empty_rows_at_the_end_are_no_samples(read):
    assert np.shape(channel_data(read("A,B,C\n" + NUMBERS + ",,\n" * 900, sampling_rate=1))) == (
        3,
        40,
    )


def test_a_stated_nan_draws_no_warning(read):
    found = channel_data(read("A,B\n1.5,NaN\n2.5,3\nnan,4\n", sampling_rate=1))
    assert_array_equal(found, [[1.5, 2.5, np.nan], [np.nan, 3, 4]])


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("word", ["NaN", "nan", "-nan"])
def test_nan_is_parsed_by_pandas(read, monkeypatch, word, separator):
    text = f"A,B,C\n{NUMBERS}1.5,{word},2\n{word},{word},{word}\n{NUMBERS}".replace(",", separator)
    parse_row, slowly = Rows._row, []
    rawio = read(text, sampling_rate=1)
    monkeypatch.setattr(Rows, "_row", lambda *a: slowly.append(a[1]) or parse_row(*a))
    found = channel_data(pickle.loads(pickle.dumps(rawio)))  # which has kept no block
    assert_array_equal(found, pd.read_csv(io.StringIO(text), sep=separator).to_numpy().T)
    assert slowly == []


@pytest.mark.parametrize("row", ["NaN,,2", "NaN,NA,nan", "1,,NaN"])
def test_nan_does_not_hide_an_empty_cell_nor_count_as_one(read, row):
    with pytest.warns(FormatWarning, match="empty cells under 'B'. They"):
        found = channel_data(read(f"A,B,C\n{NUMBERS}{row}\n{NUMBERS}", sampling_rate=1))
    assert_array_equal(np.array(found)[:, 40], np.genfromtxt([row], delimiter=","))


def test_nor_a_short_row(read):
    with pytest.warns(FormatWarning, match="empty cells under 'C'. They"):
        read(f"A,B,C\n{NUMBERS}NaN,1\n{NUMBERS}", sampling_rate=1)


def whole_numbers(n_rows):
    return "".join(f"{512 + n % 9},{498 + n % 5}\n" for n in range(n_rows))


@pytest.mark.parametrize("n_rows", [60, 600, 3000])
def test_columns_that_are_only_called_as_an_exports_are(read, n_rows):
    assert_as_pandas(read, "ch1,ch2\n" + whole_numbers(n_rows), ",")
    assert_as_pandas(read, "ch1,ch2\n" + whole_numbers(n_rows) + "500,\n" * 30, ",")


@pytest.mark.parametrize(
    ("top", "n_rows", "said"),
    [
        ("CH1,CH2\n600,600", 600, None),
        ("CH1,CH2\n600,300", 600, None),
        ("CH1,CH2\n600 samples,600 samples", 600, None),
        ("CH1,CH2,\n650,650,", 600, "the header counts 650"),
        ("CH1,CH2\n90000,90000", 600, "the header counts 90000"),
        ("CH1,CH2\n90000,45000", 601, "count of samples"),
        ("CH1,CH2\n650,650", 601, "count of samples"),
    ],
)
def test_an_export_that_was_saved_again_gains_no_row_in_silence(read, top, n_rows, said):
    with format_warnings() as warned:
        found = channel_data(read(f"{top}\n{whole_numbers(600)}", sampling_rate=1))
    assert len(found[0]) == n_rows
    assert [said in text for text in warned] == ([True] if said else [])


@pytest.mark.parametrize("n_before", [3, 5000])
@pytest.mark.parametrize(
    ("cells", "is_doubted"),
    [
        (["995", "1,002"], True),
        (["995", "1,000", "990"], True),
        (["-995", "-1.002"], True),
        (["995", "1,002", "1,5"], False),
        (["995", "1002"], False),
        (["995", "994,125"], False),
        (["995", "7", "1002"], False),
    ],
)
def test_a_mark_that_could_be_one_of_thousands(read, cells, is_doubted, n_before):
    lines = "".join(f"{cell}\t7\n" for cell in ["990"] * n_before + cells)
    with format_warnings() as warned:
        channel_data(read(f"A\tB\n{lines}", sampling_rate=1))
    assert ["mark of thousands" in text for text in warned] == [True] * is_doubted


def test_numbers_that_all_have_three_decimals(read):
    found = channel_data(read("A\tB\n995,000\t7\n1,002\t7\n2,500\t7\n", sampling_rate=1))
    assert_array_equal(found[0], [995, 1.002, 2.5])


def test_a_late_column_without_names(read):
    with pytest.warns(FormatWarning, match="empty cells under 'Channel 2'"):
        found = channel_data(read("1.5,2,\n" * 30 + "1.5,2,7\n", sampling_rate=1))
    assert_array_equal(found[2], [np.nan] * 30 + [7])


def test_between_spaces_any_cell_may_be_the_missing_one(read):
    with pytest.warns(FormatWarning, match="line 4 .*a cell is missing"):
        found = channel_data(read("A B\n1.5 2\n2.5 3\n4\n5 6\n", sampling_rate=1))
    assert_array_equal(found, [[1.5, 2.5, np.nan, 5], [2, 3, np.nan, 6]])


@pytest.mark.parametrize("cell", ["1 2", "about 2", "2 mV"])
def test_a_cell_with_a_space_does_not_fill_an_empty_one(read, cell):
    with format_warnings() as warned:
        found = channel_data(read(f"A,B,C\n{NUMBERS}{cell},7.5,\n{NUMBERS}", sampling_rate=1))
    assert_array_equal([column[40] for column in found], [np.nan, 7.5, np.nan])
    assert any(cell in text for text in warned)


def test_bioreads_text_of_a_real_graph(tmp_path):
    bioread = needs("bioread")
    from bioread.writers.txtwriter import write_text

    graph = bioread.read(str(real("acq/physio-5.0.1.acq")))
    with (tmp_path / "a.txt").open("w", newline="") as file:
        write_text(graph, file, None, "")
    with format_warnings() as warned:
        parsed(BiopacExportRawIO, tmp_path / "a.txt")
    assert "pass sampling_rate=2000." in warned[-1]
    with format_warnings() as warned:
        found = channel_data(parsed(BiopacExportRawIO, tmp_path / "a.txt", sampling_rate=2000))
    assert all("empty cells" in one for one in warned)
    for values, channel in zip(found, graph.channels, strict=True):
        own = values[:: channel.frequency_divider][: channel.point_count]
        assert_allclose(own, channel.data, rtol=1e-12)
        assert np.isfinite(values).sum() == channel.point_count


NONE = "dimensionless"


@pytest.mark.parametrize(
    ("top", "names", "units", "said"),
    [
        ("ECG,730,850", ["ECG", "730", "850"], [NONE] * 3, "mixes words and numbers"),
        ("1,EDA,EMG", ["1", "EDA", "EMG"], [NONE] * 3, "mixes words and numbers"),
        ("ECG,730,850\nmV,V,V", ["ECG", "730", "850"], ["mV", "V", "V"], None),
        ("A,B,C\nuV,uS,", "ABC", ["uV", "uS", NONE], None),
        ("A (mV),B,C\n-,-,uS", ["A (mV)", "B", "C"], ["mV", NONE, "uS"], None),
        ("A,B,C\nuV", "ABC", ["uV", NONE, NONE], None),
        ("A,B,C\n,,mV", "ABC", [NONE, NONE, "mV"], None),
        ("A,B,C\nmV,a.u.,a.u.", "ABC", ["mV", NONE, NONE], None),
        ("A,B,C\na.u.,counts,", "ABC", [NONE] * 3, None),
        ("Anna,,\nA,B,C", "ABC", [NONE] * 3, "not used: 'Anna'"),
        ("Subject,P07,Day\nECG,EDA,Resp", ["ECG", "EDA", "Resp"], [NONE] * 3, "is not used: 'Sub"),
        ("A,B,C\nCounts,Counts,AU", "ABC", [NONE] * 3, None),
        ("A,B,C\nCounts,Volts,AU", "ABC", [NONE, "V", NONE], None),
        ("A,B,C\nCounts,,", "ABC", [NONE] * 3, None),
        ("A,B,C\n(Counts),(Bits),(AU)", "ABC", [NONE] * 3, None),
        ("Anna,day,two\n\nA,B,C", "ABC", [NONE] * 3, "not used"),
        ("Anna,day,two\nA,B,C\nmV,x,y", "ABC", ["mV", NONE, NONE], "not used"),
        ("Rate,200,Hz\nA,B,C", "ABC", [NONE] * 3, "not used"),
        ("Anna,day,two\nA (mV),B,C", "ABC", ["mV", NONE, NONE], "not used"),
        ("EOG (V),EOG (H),EDA (V)", ["EOG (V)", "EOG (H)", "EDA"], [NONE, NONE, "V"], None),
    ],
)
def test_names_and_units(read, top, names, units, said):
    with format_warnings() as warned:
        rawio = read(f"{top}\n{NUMBERS}", sampling_rate=200)
    assert described(rawio) == list(zip(names, units, strict=True))
    assert_array_equal(channel_data(rawio), np.loadtxt(io.StringIO(NUMBERS), delimiter=",").T)
    assert [said in text for text in warned] == ([True] if said else [])


def test_a_title_above_one_name_could_be_its_name(read):
    with pytest.warns(FormatWarning, match="If the first line is a title"):
        read("Anna\nECG\n1.5\n2.5\n", sampling_rate=1)


def test_a_column_of_words_does_not_make_names_of_the_first_row(read):
    with pytest.warns(FormatWarning, match="line 1 .*'rest' in column 3"):
        found = channel_data(read("1.5,2,rest\n2.5,3,rest\n3.5,4,task\n", sampling_rate=1))
    assert_array_equal(found[0], [1.5, 2.5, 3.5])


@pytest.mark.parametrize("first", ["0,1,2", "1,2,3"])
def test_numbered_columns(read, first):
    with pytest.warns(FormatWarning, match="If it numbers the columns"):
        read(f"{first}\n{NUMBERS}", sampling_rate=200)
    assert len(channel_data(read(f"{first}\n{NUMBERS}" * 2, sampling_rate=200))[0]) == 82


@pytest.mark.parametrize(
    "top",
    ["Thermode (degC),EDA", "T (degC),EDA", "T skin,EDA", "HR,EDA", "Ramp,EDA", "T,EDA\n°C,uS"],
)
def test_a_column_that_is_not_called_a_time_is_a_channel(read, top):
    rows = "".join(f"{32 + n / 200:g},{n % 3}.5\n" for n in range(40))
    assert_allclose(
        channel_data(read(f"{top}\n{rows}", sampling_rate=200))[0], 32 + np.arange(40) / 200
    )


@pytest.mark.parametrize("first", [0, 1_700_000_000])
def test_a_time_column_that_contradicts_the_stated_rate(read, first):
    text = "Time (s),ECG\n" + "".join(f"{first + n / 200:.3f},{n % 3}.5\n" for n in range(400))
    assert read(text, sampling_rate=200).get_signal_sampling_rate(0) == 200
    with pytest.warns(FormatWarning, match="gives 200 Hz, but sampling_rate= says 1000"):
        assert read(text, sampling_rate=1000).get_signal_sampling_rate(0) == 1000


@pytest.mark.parametrize(("rate", "n_rows"), [(500, 1000), (1000, 1000), (2000, 12_345)])
def test_a_stretched_time_column(read, rate, n_rows):
    text = "time (s)\tECG\n" + "".join(f"{t}\t1.5\n" for t in np.linspace(0, n_rows / rate, n_rows))
    with pytest.warns(FormatWarning, match=f"stretched .* sampling_rate={rate}[.]"):
        read(text)
    assert read(text, sampling_rate=rate).get_signal_sampling_rate(0) == rate


@pytest.mark.parametrize("rate", [62.5, 128, 250, 300, 999])
def test_a_last_time_that_is_round_is_not_stretched(read, rate):
    times = np.arange(int(2 * rate) + 1) / rate
    assert (
        read("Time (s),A\n" + "".join(f"{t},1.5\n" for t in times)).get_signal_sampling_rate(0)
        == rate
    )


@pytest.mark.parametrize("name", ["", "Stamp"])
@pytest.mark.parametrize("cell", ["2020-01-02 10:00:00.{:03}", "10:00:00.{:03}"])
def test_a_column_of_clock_times_is_named(read, name, cell):
    text = f"{name},EMG\n" + "".join(f"{cell.format(n)},0.5\n" for n in range(20))
    with pytest.raises(FormatError, match=f"{name or 'first column'}'? holds dates or times"):
        read(text)
