"""Takes, lanes and the capture of the output."""
