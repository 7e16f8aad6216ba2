"""What particular plug-ins were measured to need, by class ID."""

NEED_WHOLE_BLOCKS = frozenset(
    {
        "2046504473616C634252565A00000000",  # ZamVerb
        "2046504473616C633244485A00000000",  # ZamHeadX2
        "2046504473616C637265666400000000",  # Dragonfly Early Reflections
        "5653546D64614E6D64612064796E616D",  # mda Dynamics
        "5653546D6461486D6461206C65736C69",  # mda Leslie
        "647370206D6267386D73202078396E72",  # LSP Multiband Gate MidSide x8
        "6473702073636D6267386D73756B7A73",  # LSP Sidechain Multiband Gate MidSide x8
    }
)
"""Their sound changes by more than -20 dB when blocks are cut."""
