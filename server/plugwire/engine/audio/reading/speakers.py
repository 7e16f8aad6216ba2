"""The order of surround channels. Plugwire uses WAV's: left, right, centre, LFE, rear, side."""

import soundfile

FROM_VORBIS = {
    3: [0, 2, 1],
    5: [0, 2, 1, 3, 4],
    6: [0, 2, 1, 5, 3, 4],
    7: [0, 2, 1, 6, 5, 3, 4],
    8: [0, 2, 1, 7, 5, 6, 3, 4],
}
"""For each width, the channel of an Ogg file that each of WAV's comes from."""

_GET_CHANNEL_MAP = 0x1100
# libsndfile's SF_CHANNEL_MAP values in WAV's order. Left, right and centre have two each.
_WAV_SPEAKERS = [2, 5, 3, 6, 4, 7, 11, 9, 10, 12, 13, 8, 14, 15]


def labelled_order(file: soundfile.SoundFile) -> list[int] | None:
    """The channel that each of WAV's comes from, if a CAF or AIFF file names its speakers."""
    if file.format not in ("CAF", "AIFF") or file.channels < 3:
        return None
    # soundfile has no call of its own for it.
    labels = soundfile._ffi.new("int[]", file.channels)
    soundfile._snd.sf_command(file._file, _GET_CHANNEL_MAP, labels, soundfile._ffi.sizeof(labels))
    if not set(labels) <= set(_WAV_SPEAKERS):
        return None
    return sorted(range(file.channels), key=lambda channel: _WAV_SPEAKERS.index(labels[channel]))
