"""SDK. Private."""
