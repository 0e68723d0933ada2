import pytest
import quantities as pq

from neo_physio import BiopacIO, known_unit
from neo_physio._text import units

from ..builders.acq import Acq, Channel, noise


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        *((text, pq.V) for text in ["V", "Volts", "volts"]),
        *((text, pq.uV) for text in ["microV", "micro V", "µV", "μV"]),
        *((text, pq.uS) for text in ["microsiemens", "microsiemen", "μsiemens", "uS", "umho"]),
        *((text, pq.dimensionless) for text in ["", "BPU", "9**9**9**9", "__import__('os')"]),
        *(
            (text, pq.dimensionless)
            for text in [
                "mV.s",
                "mV s",
                "Vs",
                "mVs",
                "uVs",
                "Volt s",
                "mV-sec",
                "mV*s",
                "m s",
                "Pa.s",
                "Ls",
                "mmHg s",
                "Ohm S",
                "mV/s",
                "L/min/m2",
            ]
        ),
        *((text, pq.uS) for text in ["micro S", "µ S", "micromhos"]),
        ("deg. C", pq.degC),
        ("L / sec", pq.L / pq.s),
        ("ms", pq.ms),
        ("mS", pq.mS),
        ("C", pq.degC),
        ("g", pq.standard_free_fall),
        ("CMH2O", pq.cmH2O),
        ("BPM", 1 / pq.min),
        ("%", pq.percent),
        ("ml/min", pq.mL / pq.min),
        ("L/sec", pq.L / pq.s),
        ("Ohms/sec", pq.ohm / pq.s),
        ("degrees", pq.deg),
    ],
)
def test_unit_texts(tmp_path, text, unit):
    io = BiopacIO(Acq([Channel(noise(9), unit=text)]).write(tmp_path / "file.acq"))
    signal = io.read_segment().analogsignals[0]
    assert signal.dimensionality == unit.dimensionality
    assert signal.array_annotations["original_units"] == [text]


def test_every_unit_of_ours_is_known_to_quantities():
    for unit in {*units._CASED_SPELLINGS, *units._SPELLINGS}:
        assert pq.Quantity(1, unit).dimensionality.string != "dimensionless"


def test_g_on_a_force_transducer_is_no_acceleration():
    assert units.known_unit("g", "Force - TSD125") == "dimensionless"


@pytest.mark.parametrize("prefix", "pnumckMGP")
@pytest.mark.parametrize("base", ["V", "A", "S", "s", "m", "L", "L/min", "m/s", "Pa", "Hz", "N"])
def test_a_prefix_keeps_its_meaning(prefix, base):
    """Each symbol is read as SI defines it, or not at all."""
    factor = 10.0 ** dict(zip("pnumckMGP", [-12, -9, -6, -3, -2, 3, 6, 9, 15], strict=True))[prefix]
    if (unit := known_unit(prefix + base)) != "dimensionless":
        assert float(pq.Quantity(1, unit).rescale(base)) == pytest.approx(factor, rel=1e-9, abs=0)


def test_picoamperes_are_no_pressure():
    assert [known_unit(text) for text in ("pA", "Pa", "pa", "mv", "micro s")] == [
        "pA",
        "Pa",
        "dimensionless",
        "mV",
        "dimensionless",
    ]
