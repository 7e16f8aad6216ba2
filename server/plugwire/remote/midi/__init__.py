"""MIDI input, from ports to notes, controllers and bound parameters."""
