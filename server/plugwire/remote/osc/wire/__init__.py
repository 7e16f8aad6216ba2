"""OSC as it travels: packets, arguments, time tags and their senders."""
