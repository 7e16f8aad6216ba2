"""The host's half of the SDK: it runs a Python processor as a plug-in."""
