"""Asks JACK what PortAudio does not tell."""

import ctypes

_NO_START_SERVER = 1


def period(portaudio_library: str) -> int | None:
    """The frames that the JACK server asks for at a time."""
    # On Linux and macOS, a library's handle also finds the symbols of those that it uses.
    jack = ctypes.CDLL(portaudio_library)
    jack.jack_client_open.restype = ctypes.c_void_p
    client = ctypes.c_void_p(jack.jack_client_open(b"plugwire-query", _NO_START_SERVER, None))
    if not client:
        return None
    frames: int = jack.jack_get_buffer_size(client)
    jack.jack_client_close(client)
    return frames
