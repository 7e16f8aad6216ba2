"""The bounds of what messages carry. Importing them builds no models."""

MAX_SECONDS = 1_000_000
MIN_TEMPO, MAX_TEMPO = 10, 999
MAX_TEMPO_POINTS = 4096
MAX_CHANNELS = 64
MAX_POINTS = 2_000_000
MAX_EVENTS = 500_000
MAX_MESSAGE = 64 * 2**20
