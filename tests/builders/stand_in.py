"""A synthetic RawIO that can differ from the usual one in each way that Neo's readers do."""

import numpy as np
from neo.rawio import baserawio as base


class StandIn(base.BaseRawIO):
    """Three channels at 100 Hz. Channel n holds the reader's time plus 1000 n, in hundredths."""

    extensions = ("standin",)
    rawmode = "one-file"

    def __init__(
        self,
        filename="a.standin",
        starts=(0.0,),
        late=0.0,
        events=(),
        takes=(np.ndarray, slice),
        streamless=0,
    ):
        super().__init__()
        self.filename, self.starts, self.late = filename, starts, late
        self.events, self.takes, self.streamless = events, takes, streamless

    def _source_name(self):
        return self.filename

    def _parse_header(self):
        streams = ["0"] * 3 + ["none"] * self.streamless
        channels = [
            (f"c{n}", str(n), 100, "int32", "V", 0.01, 0, s, "") for n, s in enumerate(streams)
        ]
        self.header = {
            "nb_block": 1,
            "nb_segment": [len(self.starts)],
            "signal_buffers": np.array([], base._signal_buffer_dtype),
            "signal_streams": np.array([("signals", "0", "")], base._signal_stream_dtype),
            "signal_channels": np.array(channels, base._signal_channel_dtype),
            "spike_channels": np.array([], base._spike_channel_dtype),
            "event_channels": np.array(
                [(name, "", "event") for name, *_ in self.events], base._event_channel_dtype
            ),
        }
        self._generate_minimal_annotations()

    def _segment_t_start(self, block_index, seg_index):
        return self.starts[seg_index]

    def _segment_t_stop(self, block_index, seg_index):
        return self.starts[seg_index] + self.late + 10

    def _get_signal_size(self, block_index, seg_index, stream_index):
        return 1000

    def _get_signal_t_start(self, block_index, seg_index, stream_index):
        return self.starts[seg_index] + self.late

    def _get_analogsignal_chunk(
        self, block_index, seg_index, i_start, i_stop, stream_index, channel_indexes
    ):
        first = round(100 * (self.starts[seg_index] + self.late))
        chunk = first + np.arange(i_start, i_stop)[:, None] + 100_000 * np.arange(3)
        if channel_indexes is None or self.takes == "ignores":
            return chunk
        if not isinstance(channel_indexes, self.takes):
            raise TypeError("not like that")
        return chunk[:, channel_indexes]

    def _event_count(self, block_index, seg_index, event_channel_index):
        return len(self.events[event_channel_index][1])

    def _get_event_timestamps(self, block_index, seg_index, event_channel_index, t_start, t_stop):
        _, times, label = self.events[event_channel_index]
        return np.array(times, float), None, np.array([label] * len(times))

    def _rescale_event_timestamp(self, event_timestamps, dtype, event_channel_index):
        return event_timestamps
