"""Every header field of application notes 155 and 156, as ``name: (offset, struct code)``.

Each table is keyed by the first revision that has its fields. A count before a code makes a list,
but for ``s``, text, and ``x``, bytes. ``X`` is a 12-byte float, and ``T`` 40 texts of 256 bytes.
"""

from .headers import Dialect

Fields = dict[str, tuple[int, str]]
Table = dict[int, Fields]

_WINDOWS_GRAPH: Table = {
    30: {
        "nItemHeaderLen": (0, "h"),
        "lVersion": (2, "i"),
        "lExtItemHeaderLen": (6, "i"),
        "nChannels": (10, "h"),
        "nHorizAxisType": (12, "h"),
        "nCurChannel": (14, "h"),
        "dSampleTime": (16, "d"),
        "dTimeOffset": (24, "d"),
        "dTimeScale": (32, "d"),
        "dTimeCursor1": (40, "d"),
        "dTimeCursor2": (48, "d"),
        "rcWindow": (56, "4h"),
        "nMeasurement": (64, "6h"),
        "fHilite": (76, "h"),
        "dFirstTimeOffset": (78, "d"),
        "nRescale": (86, "h"),
        "szHorizUnits1": (88, "40s"),
        "szHorizUnits2": (128, "10s"),
        "nInMemory": (138, "h"),
        "fGrid": (140, "h"),
        "fMarkers": (142, "h"),
        "nPlotDraft": (144, "h"),
        "nDispMode": (146, "h"),
        "nRReserved": (148, "h"),
    },
    34: {
        "BShowToolBar": (150, "h"),
        "BShowChannelButtons": (152, "h"),
        "BShowMeasurements": (154, "h"),
        "BShowMarkers": (156, "h"),
        "BShowJournal": (158, "h"),
        "CurXChannel": (160, "h"),
        "MmtPrecision": (162, "h"),
    },
    35: {"NMeasurementRows": (164, "h"), "mmt": (166, "40h"), "mmtChan": (246, "40h")},
    36: {
        "MmtCalcOpnd1": (326, "40h"),
        "MmtCalcOpnd2": (406, "40h"),
        "MmtCalcOp": (486, "40h"),
        "MmtCalcConstant": (566, "40d"),
    },
    38: {
        "bNewGridwithMinor": (886, "i"),
        "colorMajorGrid": (890, "i"),
        "colorMinorGrid": (894, "i"),
        "wMajorGridStyle": (898, "h"),
        "wMinorGridStyle": (900, "h"),
        "wMajorGridWidth": (902, "h"),
        "wMinorGridWidth": (904, "h"),
        "bFixedUnitsDiv": (906, "i"),
        "bMid_Range_Show": (910, "i"),
        "dStart_Middle_Point": (914, "d"),
        "dOffset_Point": (922, "60d"),
        "hGrid": (1402, "d"),
        "vGrid": (1410, "60d"),
        "bEnableWaveTools": (1890, "i"),
    },
    39: {"horizPrecision": (1894, "h")},
    41: {
        "RESERVED": (1896, "20x"),
        "bOverlapMode": (1916, "i"),
        "bShowHardware": (1920, "i"),
        "bXAutoPlot": (1924, "i"),
        "bXAutoScroll": (1928, "i"),
        "bStartButtonVisible": (1932, "i"),
        "bCompressed": (1936, "i"),
        "bAlwaysStartButtonVisible": (1940, "i"),
    },
    43: {
        "pathVideo": (1944, "260s"),
        "optSyncDelay": (2204, "i"),
        "syncDelay": (2208, "d"),
        "bHRP_PasteMeasurements": (2216, "i"),
    },
    45: {
        "graphType": (2220, "I"),
        "mmtCalcExpr": (2224, "T"),
        "mmtMomentOrder": (12464, "40i"),
        "mmtTimeDelay": (12624, "40i"),
        "mmtEmbedDim": (12784, "40i"),
        "mmtMIDelay": (12944, "40i"),
    },
}
_WINDOWS_CHANNEL: Table = {
    30: {
        "lChanHeaderLen": (0, "i"),
        "nNum": (4, "h"),
        "szCommentText": (6, "40s"),
        "rgbColor": (46, "I"),
        "nDispChan": (50, "h"),
        "dVoltOffset": (52, "d"),
        "dVoltScale": (60, "d"),
        "szUnitsText": (68, "20s"),
        "lBufLength": (88, "i"),
        "dAmplScale": (92, "d"),
        "dAmplOffset": (100, "d"),
        "nChanOrder": (108, "h"),
        "nDispSize": (110, "h"),
    },
    34: {"plotMode": (112, "h"), "vMid": (114, "d")},
    38: {"szDescription": (122, "128s"), "nVarSampleDivider": (250, "h")},
    39: {"vertPrecision": (252, "h")},
    43: {"ActiveSegmentColor": (254, "I"), "ActiveSegmentStyle": (258, "i")},
}
_MACINTOSH_GRAPH: Table = {
    30: {
        "mainHeaderLen": (0, "H"),
        "version": (2, "i"),
        "extItemHeaderLen": (6, "i"),
        "nChans": (10, "h"),
        "horizAxisType": (12, "h"),
        "curChannel": (14, "h"),
        "sampleTime": (16, "d"),
        "tOffset": (24, "d"),
        "tScale": (32, "d"),
        "tCursor1": (40, "d"),
        "tCursor2": (48, "d"),
        "windRect": (56, "4h"),
        "mmt": (64, "6h"),
        "hilite": (76, "B"),
        "dummy1": (77, "B"),
        "firstTOffset": (78, "d"),
        "rescale": (86, "h"),
        "szHorizUnits1": (88, "40s"),
        "szHorizUnits2": (128, "10s"),
        "inMemory": (138, "h"),
        "grid": (140, "B"),
        "markers": (141, "B"),
        "plotDraft": (142, "h"),
        "dispMode": (144, "B"),
        "dummy2": (145, "B"),
        "overWritePrompt": (146, "h"),
    },
    35: {
        "bShowToolBar": (148, "h"),
        "bShowChannelButtons": (150, "h"),
        "bShowMeasurements": (152, "h"),
        "bShowMarkers": (154, "h"),
        "curXChannel": (156, "h"),
        "mmtPrecision": (158, "h"),
        "nMeasurementRows": (160, "h"),
        "mmt": (162, "40h"),  # takes the place of the six above
        "mmtChan": (242, "40h"),
    },
}
_MACINTOSH_CHANNEL: Table = {
    30: {
        "chanHeaderLen": (0, "i"),
        "chanNum": (4, "h"),
        "szComTxt": (6, "40s"),
        "waveColor": (46, "i"),
        "dispChan": (50, "h"),
        "vOffset": (52, "d"),
        "vScale": (60, "d"),
        "szUnitsTxt": (68, "20s"),
        "bufLength": (88, "i"),
        "amplScale": (92, "d"),
        "amplOffset": (100, "d"),
        "chanOrder": (108, "h"),
        "dispSize": (110, "h"),
        "newWaveColor": (112, "3H"),
        "plotMode": (118, "h"),
        "vMid": (120, "X"),
    }
}
# Version 4 and later keep these, as real files and their copies in older versions show.
_MODERN_GRAPH: Table = {
    30: {k: v for k, v in _WINDOWS_GRAPH[30].items() if 2 <= v[0] <= 48 or k == "dFirstTimeOffset"}
    | {"bCompressed": (972, "i")}
}
_MODERN_CHANNEL: Table = {
    30: {k: v for k, v in _WINDOWS_CHANNEL[30].items() if k != "rgbColor"}
    | {"nVarSampleDivider": (152, "h"), "szDescription": (180, "1024s")}
}

GRAPH = {
    Dialect.WINDOWS: _WINDOWS_GRAPH,
    Dialect.MACINTOSH: _MACINTOSH_GRAPH,
    Dialect.MODERN: _MODERN_GRAPH,
}
CHANNEL = {
    Dialect.WINDOWS: _WINDOWS_CHANNEL,
    Dialect.MACINTOSH: _MACINTOSH_CHANNEL,
    Dialect.MODERN: _MODERN_CHANNEL,
}
# The name of the text that ends an item, and the fields before it.
MARKER: dict[Dialect, tuple[str, Fields]] = {
    Dialect.WINDOWS: (
        "szText",
        {
            "lSample": (0, "i"),
            "fSelected": (4, "h"),
            "fTextLocked": (6, "h"),
            "fPositionLocked": (8, "h"),
            "nTextLength": (10, "h"),
        },
    ),
    Dialect.MACINTOSH: (
        "markerText",
        {
            "sample": (0, "i"),
            "selected": (4, "B"),
            "textLocked": (5, "B"),
            "posLocked": (6, "B"),
            "dummy3": (7, "B"),
            "textLen": (8, "h"),
        },
    ),
    Dialect.MODERN: ("szText", {"lSample": (0, "i")}),
}
