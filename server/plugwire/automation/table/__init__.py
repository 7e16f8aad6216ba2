"""Lanes as tables in CSV and JSON files."""
