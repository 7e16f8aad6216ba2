"""The synth's sounds. None sets the volume or the pattern, so those stay as they are."""

PROGRAMS: dict[str, dict[str, float | str]] = {
    "Pluck": {},
    "Pad": {
        **{"detune": 14, "width": 100, "phase": 100},
        **{"cutoff": 1400, "resonance": 10, "sweep": -1, "sweep_time": 3000},
        **{"attack": 180, "decay": 3000, "sustain": 85, "release": 900},
    },
    "Bass": {
        **{"detune": 3, "width": 0, "phase": 0},
        **{"cutoff": 220, "resonance": 30, "sweep": 3, "sweep_time": 500},
        **{"attack": 3, "decay": 900, "sustain": 60, "release": 90},
    },
    "Kick": {
        **{"wave": "Sine", "detune": 0, "width": 0, "phase": 0, "punch": 36},
        **{"cutoff": 8000, "resonance": 0, "sweep": 0, "sweep_time": 110},
        **{"attack": 0.5, "decay": 700, "sustain": 0, "release": 150},
    },
    "Keys": {
        **{"wave": "Triangle", "detune": 5, "width": 80, "phase": 30},
        **{"cutoff": 1800, "resonance": 0, "sweep": 2, "sweep_time": 1500},
        **{"attack": 2, "decay": 5000, "sustain": 0, "release": 400},
    },
    "Lead": {
        **{"wave": "Square", "detune": 7, "width": 40},
        **{"cutoff": 2400, "resonance": 30, "sweep": 1},
        **{"attack": 8, "sustain": 80, "release": 200},
    },
}
