"""A program that checks for a sound card.

Its argument is an audio request's fields as JSON. It exits with 0 if those devices are there.
"""

import json
import sys

from plugwire.engine.audio import devices, sound_card
from plugwire.engine.audio.device import JACK
from plugwire.engine.ipc.messages import AudioRequest
from plugwire.system.processes import die_with_parent

if __name__ == "__main__":
    die_with_parent()
    card, _ = devices.choose(AudioRequest(**json.loads(sys.argv[1])))
    if card.api != JACK:
        sound_card.portaudio().check_output_settings(card.index, channels=min(card.outputs, 2))
