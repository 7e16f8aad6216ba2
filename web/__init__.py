"""The browser console's static files. Private."""
