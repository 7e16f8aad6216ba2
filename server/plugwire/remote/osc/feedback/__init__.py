"""What goes back to OSC surfaces, and who they are."""
