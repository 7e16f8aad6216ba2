"""An ALSA sound card that takes one sample format, in a private HOME. The test hears what it plays.

with Card(folder, "S16_LE") as card, Server(device=card.name, env=card.env):
    audio = card.listen(seconds=1)
"""

import os
import select
import subprocess
import threading
import time

import numpy as np

from support.server import wait_until

RATE, CHANNELS = 48000, 2
# ALSA's number for each format, and its bytes.
FORMATS = {"S16_LE": (2, 2), "S24_3LE": (32, 3), "S32_LE": (10, 4), "FLOAT_LE": (14, 4)}

_INTEGERS = "{ type linear; slave { pcm null; format S16_LE } }"
# PortAudio takes the widest format on offer, and no ALSA plug-in offers just a narrow one.
_ONE_FORMAT = """
int snd_pcm_hw_params_test_format(void *pcm, void *params, int format) {
    return format == FORMAT ? 0 : -22;
}
"""


class Card:
    name = "testcard"

    def __init__(self, folder, sample_format):
        self._format = sample_format
        number, self._width = FORMATS[sample_format]
        os.mkfifo(pipe := folder / "card.pipe")
        slave = "null" if sample_format == "FLOAT_LE" else _INTEGERS
        card = f'pcm.{self.name} {{ type file; file "{pipe}"; format raw; slave.pcm {slave} }}'
        (folder / ".asoundrc").write_text(card)
        self.env = {"HOME": folder}
        if self._width < 4:
            self.env["LD_PRELOAD"] = library = folder / "one_format.so"
            command = ["cc", "-shared", "-fPIC", f"-DFORMAT={number}", "-xc", "-", "-o", library]
            subprocess.run(command, input=_ONE_FORMAT, text=True, check=True)
        # Open both ways, so that the pipe outlasts PortAudio's trial openings.
        self._pipe = os.open(pipe, os.O_RDWR)
        self._played, self._closed = bytearray(), False
        self._thread = threading.Thread(target=self._play, daemon=True)

    def _play(self):
        """The pipe fills up, so reading it at the card's pace sets the server's."""
        while not self._closed:
            if select.select([self._pipe], [], [], 0.05)[0]:
                self._played += (data := os.read(self._pipe, 4096))
                time.sleep(len(data) / (RATE * CHANNELS * self._width))

    def listen(self, seconds):
        """The first so many seconds that it played, as frames by channels. Full scale is 1."""
        size = round(seconds * RATE) * CHANNELS * self._width
        wait_until(lambda: len(self._played) >= size)
        data = bytes(self._played[:size])
        if self._format == "FLOAT_LE":
            return np.frombuffer(data, "<f4").reshape(-1, CHANNELS)
        samples = np.frombuffer(data, np.uint8).reshape(-1, self._width)
        widened = np.pad(samples, [(0, 0), (4 - self._width, 0)])
        return widened.view("<i4").reshape(-1, CHANNELS) / 2**31

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closed = True
        self._thread.join()
        os.close(self._pipe)
