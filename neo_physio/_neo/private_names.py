"""The only module that uses Neo's private names, beyond the methods a RawIO must define."""

import numpy as np
from neo.rawio import baserawio

BUFFER_DTYPE = np.dtype(baserawio._signal_buffer_dtype)
STREAM_DTYPE = np.dtype(baserawio._signal_stream_dtype)
CHANNEL_DTYPE = np.dtype(baserawio._signal_channel_dtype)
SPIKE_DTYPE = np.dtype(baserawio._spike_channel_dtype)
EVENT_DTYPE = np.dtype(baserawio._event_channel_dtype)
