"""A program that checks for a sound card.

It exits with 0 if the named one, or with no name any, is there to be played on.
"""

import sys

from plugwire.engine.audio import devices
from plugwire.system.processes import die_with_parent

if __name__ == "__main__":
    die_with_parent()
    card = devices.find_output(sys.argv[1] if sys.argv[1:] else None)
    devices.portaudio().check_output_settings(card.index, channels=min(card.outputs, 2))
