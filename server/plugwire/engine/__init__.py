"""The engine process and the C core that it runs. Private."""
