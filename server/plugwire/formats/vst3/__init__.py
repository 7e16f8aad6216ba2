"""The VST3 binding. Private."""
