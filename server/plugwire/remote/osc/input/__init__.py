"""What each OSC address does to the rig."""
