"""OSC surfaces: a core with no I/O, under a thin transport."""
