"""Finds the installed plug-ins, without running their code in this process."""
