"""Lanes, gestures and recording, as plain logic with no I/O. Private."""
