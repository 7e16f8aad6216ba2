"""Processors that ship with Plugwire. Private."""
