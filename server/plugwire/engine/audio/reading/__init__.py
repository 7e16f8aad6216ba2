"""Reads sound files whole, whatever their headers claim. Start at `input_file`."""
