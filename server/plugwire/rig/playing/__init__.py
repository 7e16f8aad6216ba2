"""What remotes do in real time: edits, notes and the transport."""
