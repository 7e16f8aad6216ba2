"""Transports that translate remotes onto the rig's API. Private."""
