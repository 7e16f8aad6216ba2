"""What a rig is made of, with its events and its undo history. Nothing here does I/O."""
