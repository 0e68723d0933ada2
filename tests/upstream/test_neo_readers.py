"""Faults of Neo's readers, on the smallest synthetic files that show them."""

import struct
from datetime import date, time

import numpy as np
import pytest
from neo import rawio
from neo.rawio import plexonrawio, tdtrawio
from neo.rawio.bci2000rawio import BCI2000RawIO

from . import fault

pytestmark = pytest.mark.filterwarnings("ignore")
in_faults = fault("formats/foreign/faults.py")


def parsed(reader, path):
    opened = reader(str(path))
    opened.parse_header()
    return opened


def event_times(reader, segment=0, channel=0):
    stamps = reader.get_event_timestamps(0, segment, channel)[0]
    return reader.rescale_event_timestamp(stamps, "float64", channel).tolist()


@pytest.fixture
def brainvision(tmp_path):
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        "Ch1=Fz,,1\nCh2=Cz,,0.5,mV\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "[Marker Infos]\nMk1=Bad Interval,Userdefined,21,30,0\n"
    )
    np.zeros(200, "<f4").tofile(tmp_path / "a.eeg")
    return parsed(rawio.BrainVisionRawIO, tmp_path / "a.vhdr")


@in_faults
def test_brainvision_without_a_unit_is_in_microvolts(brainvision):
    assert brainvision.header["signal_channels"]["units"][0] in ("uV", "µV")


@in_faults
def test_brainvision_floats_have_their_resolution(brainvision):
    assert brainvision.header["signal_channels"]["gain"][1] == 0.5


@in_faults
def test_brainvision_counts_positions_from_one(brainvision):
    assert event_times(brainvision) == [0.2]


@in_faults
def test_brainvision_markers_have_their_length(brainvision):
    assert brainvision.get_event_timestamps(0, 0, 0)[1] is not None


@pytest.fixture
def edf(tmp_path):
    edfio = pytest.importorskip("edfio")
    signal = edfio.EdfSignal(np.arange(100.0), 100, physical_range=(0, 99), digital_range=(0, 99))
    edfio.Edf(
        [signal],
        recording=edfio.Recording(startdate=date(2020, 1, 2)),
        starttime=time(3, 4, 5, 250_000),
        annotations=[edfio.EdfAnnotation(0, None, "start")],
    ).write(tmp_path / "a.edf")
    return parsed(rawio.EDFRawIO, tmp_path / "a.edf")


@in_faults
def test_edf_gain(edf):
    assert edf.header["signal_channels"]["gain"][0] == 1


@in_faults
def test_edf_starts_at_its_fraction_of_a_second(edf):
    assert edf.edf_header["startdate"].microsecond == 250_000


@fault("formats/foreign/contents.py")
def test_edf_has_an_annotation_at_its_very_start(edf):
    assert event_times(edf) + event_times(edf, channel=1) == [0]


@in_faults
def test_neuroscope_field_potentials_have_their_own_rate(tmp_path):
    (tmp_path / "a.xml").write_text(
        "<parameters><acquisitionSystem><nBits>16</nBits><nChannels>1</nChannels>"
        "<samplingRate>20000</samplingRate><voltageRange>20</voltageRange>"
        "<amplification>1000</amplification></acquisitionSystem>"
        "<fieldPotentials><lfpSamplingRate>1250</lfpSamplingRate></fieldPotentials>"
        "<anatomicalDescription><channelGroups/></anatomicalDescription></parameters>"
    )
    np.zeros(2500, "<i2").tofile(tmp_path / "a.lfp")
    assert parsed(rawio.NeuroScopeRawIO, tmp_path / "a.lfp").get_signal_sampling_rate(0) == 1250


@in_faults
def test_neuroexplorer_does_not_join_fragments_across_a_pause(tmp_path):
    header = struct.pack("<4si256sdiii", b"NEX1", 104, b"", 1000.0, 0, 6000, 1)
    entity = struct.pack("<ii64sii4i4di", 5, 100, b"AD01", 752, 2, *[0] * 6, 100.0, 1.0, 200)
    ticks_and_samples = struct.pack("<4i", 0, 5000, 0, 100)
    content = header.ljust(544, b"\0") + entity.ljust(208, b"\0") + ticks_and_samples + bytes(400)
    (tmp_path / "a.nex").write_bytes(content)
    assert parsed(rawio.NeuroExplorerRawIO, tmp_path / "a.nex").get_signal_size(0, 0, 0) != 200


@pytest.fixture
def bci2000_path(tmp_path):
    header = (
        "HeaderLen= 400 SourceCh= 1 StatevectorLen= 1\n[ State Vector Definition ]\n"
        "Running 8 0 0 0\n[ Parameter Definition ]\nSource int SamplingRate= 100\n"
        "Source floatlist SourceChGain= 1 0.25\nSource floatlist SourceChOffset= 1 0\n"
        "Storage string StorageTime= 2020-01-02T03:04:05\n"
    )
    states = [0, 0, 1, 1, 0, 0]
    frames = b"".join(struct.pack("<hB", 4, state) for state in states)
    (tmp_path / "a.dat").write_bytes(header.ljust(400, "\n").encode() + frames)
    return tmp_path / "a.dat"


# With NumPy 2.5 the reader raises a TypeError before it gets that far.
@fault("formats/foreign/faults.py", (AssertionError, TypeError))
def test_bci2000_gains_keep_their_decimals(bci2000_path):
    assert parsed(BCI2000RawIO, bci2000_path).header["signal_channels"]["gain"][0] == 0.25


@fault("formats/foreign/faults.py", (AssertionError, TypeError))
def test_bci2000_has_an_event_when_a_state_changes(bci2000_path):
    assert 0.02 in event_times(parsed(BCI2000RawIO, bci2000_path))


@fault("formats/foreign/readers.py")
def test_bci2000_is_among_the_readers():
    assert BCI2000RawIO in rawio.rawiolist


@in_faults
def test_spikeglx_events_are_on_the_clock_of_the_signals(tmp_path):
    (tmp_path / "a_g0_t0.nidq.meta").write_text(
        "fileName=a_g0_t0.nidq.bin\ntypeThis=nidq\nnSavedChans=2\nniSampRate=100\nfirstSample=6000\n"
        "fileSizeBytes=400\nsnsMnMaXaDw=0,0,1,1\nniMNGain=1\nniMAGain=1\nniAiRangeMax=5\n"
        "niXDChans1=0\n~snsChanMap=(0,0,1,1,1)(XA0;0:0)(XD0;1:1)\n"
    )
    samples = np.zeros((100, 2), "<i2")
    samples[50:, 1] = 1
    samples.tofile(tmp_path / "a_g0_t0.nidq.bin")
    reader = parsed(rawio.SpikeGLXRawIO, tmp_path)
    assert event_times(reader) == [reader.get_signal_t_start(0, 0, 0) + 0.5]


@in_faults
def test_tdt_gives_the_value_of_an_event(tmp_path):
    store = {name: 1 for name, _ in tdtrawio.tbk_field_types} | {
        "StoreName": "Tick",
        "TankEvType": 257,
    }
    fields = "".join(f"NAME={name};TYPE=T;VALUE={value};\n" for name, value in store.items())
    (tmp_path / "a.Tbk").write_text(f"{fields}[STOREHDRITEM][USERNOTEDELIMITER]")
    rows = np.zeros(4, tdtrawio.tsq_dtype)
    rows["evname"], rows["timestamp"] = [b"", b"\1", b"Tick", b"\2"], [0, 0, 1, 2]
    rows["evtype"][2], rows["offset"][2] = 257, np.float64(16).view("int64")
    rows.tofile(tmp_path / "a.tsq")
    for extension in ("tev", "Tdx"):
        (tmp_path / f"a.{extension}").write_bytes(b"0")
    labels = parsed(rawio.TdtRawIO, tmp_path / "a.tsq").get_event_timestamps(0, 0, 0)[2]
    assert float(labels[0]) == 16


@in_faults
def test_micromed_events_after_a_pause_lie_in_their_segment(tmp_path):
    zones = "ORDER,LABCOD,NOTE,FLAGS,TRONCA,IMPED_B,IMPED_E,MONTAGE,COMPRESS,AVERAGE,HISTORY,DVIDEO,EVENT A,EVENT B,TRIGGER"
    content = bytearray(3000)
    struct.pack_into("<6b4xIHHHH", content, 128, 2, 1, 120, 3, 4, 5, 2600, 1, 0, 100, 2)
    content[175] = 4
    for number, name in enumerate(zones.split(",")):
        struct.pack_into(
            "<8sII", content, 176 + 16 * number, name.ljust(8).encode(), 512 + 128 * number, 128
        )
    struct.pack_into("<2x6s6s5ih8xH", content, 512 + 128, b"Cz", b"G", 0, 9, 0, 0, 10, 0, 1)
    # Two segments of 1 s, from 1 s and from 60 s, and a trigger in the middle of the second.
    struct.pack_into("<4I", content, 512 + 128 * 4, 100, 0, 6000, 100)
    struct.pack_into("<IH", content, 512 + 128 * 14, 150, 7)
    (tmp_path / "a.trc").write_bytes(content)
    assert event_times(parsed(rawio.MicromedRawIO, tmp_path / "a.trc"), segment=1) == [60.5]


@pytest.fixture
def plexon(tmp_path):
    """Two blocks of ten samples at 1 kHz, a minute apart."""
    header, channel = (
        np.zeros(1, plexonrawio.GlobalHeader),
        np.zeros(1, plexonrawio.SlowChannelHeader),
    )
    header[["Version", "ADFrequency", "NumSlowChannels", "Year", "Month", "Day"]] = (
        100,
        1000,
        1,
        2020,
        1,
        2,
    )
    channel[["Name", "ADFreq", "Gain"]] = (b"AD01", 1000, 1)
    blocks = (struct.pack("<HHI4H10h", 5, 0, tick, 0, 0, 1, 10, *[7] * 10) for tick in (0, 60_000))
    (tmp_path / "a.plx").write_bytes(header.tobytes() + channel.tobytes() + b"".join(blocks))
    return parsed(rawio.PlexonRawIO, tmp_path / "a.plx")


@in_faults
def test_plexon_reads_its_last_block(plexon):
    assert plexon.get_analogsignal_chunk(stream_index=0)[-1, 0] == 7


@in_faults
def test_plexon_has_a_unit(plexon):
    assert plexon.header["signal_channels"]["units"][0]


@in_faults
def test_plexon_does_not_join_signals_across_a_pause(plexon):
    assert plexon.get_signal_size(0, 0, 0) != 20
