"""OSCQuery: lets an app find the OSC addresses, and follow their values."""
