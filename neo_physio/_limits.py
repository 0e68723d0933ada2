"""Limits on what a file can ask for. docs/reference/damage.md lists them for users."""

MIB = 1 << 20

MAX_CHANNELS = 512
MAX_DISTINCT_DIVIDERS = 64
MAX_MARKERS = 1_000_000
MAX_MARKER_BYTES = 128 * MIB
# NumPy gives every label the width of the longest.
MAX_LABEL_CHARACTERS = 32 * MIB
MAX_JOURNAL_BYTES = 32 * MIB
MAX_XML_BYTES = 8 * MIB

MAX_ATC_BYTES = 256 * MIB
MAX_ATC_BLOCKS = 4096
MAX_PDF_BYTES = 32 * MIB
MAX_PDF_PAGES = 100
MAX_PDF_STREAM_BYTES = 2 * MIB
# These are for the whole document. A report of 30 s takes under a tenth of each.
MAX_PDF_CONTENT_BYTES = 48 * MIB
MAX_PDF_OPERATION_BYTES = MIB // 2
MAX_PDF_FONT_ENTRIES = 500_000
MAX_PDF_FORMS = 1000
MAX_PDF_LINES = 1_000_000
MAX_POSITIONS_TEXT_BYTES = 256 * MIB
MAX_TEXT_BYTES = 64 * MIB
MAX_TEXTGRID_BYTES = 32 * MIB
MAX_TEXTGRID_TIERS = 1000
MAX_TEXTGRID_ENTRIES = 200_000
MAX_ADPCM_BYTES = 16 * MIB
MAX_POS_HEADER_BYTES = MIB


def max_inflated_bytes(file_size: int) -> int:
    """Return what compressed samples, a gzip file or a MATLAB export may inflate to."""
    return max(128 * MIB, 250 * file_size)
