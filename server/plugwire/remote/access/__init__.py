"""Access control for every port: tokens, allowed devices, origin checks and TLS."""
