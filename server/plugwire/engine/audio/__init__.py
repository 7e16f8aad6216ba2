"""Where audio comes from and goes to: sound cards, the virtual clock and sound files."""
