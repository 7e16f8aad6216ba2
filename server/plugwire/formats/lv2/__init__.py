"""The LV2 binding. Private."""
