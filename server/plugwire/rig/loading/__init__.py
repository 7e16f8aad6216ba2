"""Finds and loads plug-ins, and keeps the engine's slots and audio in step with the model."""
