"""Makes the files that users have, with the program that makes most of them."""

import shlex
import subprocess


def ffmpeg(arguments, folder="."):
    """Runs it in the folder, and returns what it wrote to a pipe."""
    command = ["ffmpeg", "-nostdin", "-loglevel", "error", "-y", *shlex.split(arguments)]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
