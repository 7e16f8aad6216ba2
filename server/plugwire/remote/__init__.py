"""The ways to play a rig from outside: JSON-RPC, OSC, OSCQuery and MIDI.

Each translates its protocol into calls on the rig. Private.
"""
