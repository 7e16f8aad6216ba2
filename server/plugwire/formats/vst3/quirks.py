"""What particular plug-ins were measured to need, by class ID."""

NEED_WHOLE_BLOCKS = frozenset(
    {
        "2046504473616C634252565A00000000",  # ZamVerb
        "2046504473616C633244485A00000000",  # ZamHeadX2
    }
)
"""Their convolvers go wrong in a call of fewer frames than the largest block."""
