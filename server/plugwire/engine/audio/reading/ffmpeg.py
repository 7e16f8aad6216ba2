"""Decodes sound files with the ffmpeg program, if it is installed."""

import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from plugwire.engine.audio.reading.stream import Frames, Stream, chunk_frames
from plugwire.errors import PlugwireError
from plugwire.system import processes

# Only formats that hold their own sound. A playlist would have ffmpeg open whatever it names.
_FORMATS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,mxf,ogg,tak,truehd,tta,w64,wav,wv"
)
_AU_HEADER = struct.Struct(">4xI8xII")
_CURE = "use WAV, FLAC, AIFF, Ogg or MP3"


def stream(path: Path) -> Stream:
    """The file's first sound track. Raises PlugwireError if ffmpeg is missing or fails."""
    if not (program := shutil.which("ffmpeg")):
        raise PlugwireError(
            f"cannot read {path}: it needs ffmpeg, if it is a sound file; "
            f"install that (on Debian, `sudo apt install ffmpeg`), or {_CURE}"
        )
    command = [
        *(program, "-nostdin", "-loglevel", "error"),
        *("-protocol_whitelist", "file", "-format_whitelist", _FORMATS),
        # With the prefix, no name passes for a flag or an address.
        *("-i", f"file:{path}", "-map", "0:a:0", "-map_metadata", "-1"),
        # Files that were joined count their time twice, which ffmpeg would report as an error.
        *("-af", "asetpts=N/SR/TB", "-c:a", "pcm_f32be", "-f", "au", "pipe:1"),
    ]

    def decode() -> Iterator[Frames]:
        with (
            tempfile.TemporaryFile() as log,
            # In its own session, so that Ctrl-C is not taken for the end of the file.
            subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                **processes.detached(),
            ) as process,
        ):
            pipe = process.stdout
            assert pipe
            if len(header := pipe.read(_AU_HEADER.size)) == _AU_HEADER.size:
                start, result.rate, result.channels = _AU_HEADER.unpack(header)
                pipe.read(start - len(header))
                width = result.channels
                while data := pipe.read(chunk_frames(width) * width * 4):
                    samples = np.frombuffer(data, ">f4", len(data) // (4 * width) * width)
                    yield samples.astype(np.float32).reshape(-1, width)
            failed = process.wait() or not header
            log.seek(0)
            complaints = log.read(1 << 16)
        if failed:
            raise PlugwireError(f"cannot read {path}: {_cause(complaints)}; {_CURE}")
        result.damaged = bool(complaints)

    result = Stream(0, 0, decode)
    result.measure()
    return result


def _cause(complaints: bytes) -> str:
    if b"matches no streams" in complaints:
        return "it has no sound"
    if b"not on whitelist" in complaints:
        return "it is a playlist, or another kind of file that Plugwire does not play"
    return "it is not a sound file, or it is damaged or cut short"
