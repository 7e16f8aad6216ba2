"""Lanes and whole rigs as files for other programs: CSV, JSON and DAWproject."""
