"""Notices a crash, a hang or a lost sound card, and builds the engine anew."""
