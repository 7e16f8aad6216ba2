"""One folder for each kind of plug-in. Each presents its plug-ins as `hosting.Plugin`. Private."""
