"""Lanes, notes and whole rigs as files for other programs: CSV, JSON, MIDI and DAWproject."""
