"""The control process's connection to the engine process."""
