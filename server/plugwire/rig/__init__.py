"""The rig: its model, its API, its file and the engine under it. Private."""
