"""What a Python processor is written against. Only the names below are public."""

from plugwire.hosting import RestartFlags as Restart
from plugwire.sdk._block import Block, Note, Transport
from plugwire.sdk._file import File
from plugwire.sdk._parameter import Parameter
from plugwire.sdk._processor import Processor, Setup

__all__ = ["Block", "File", "Note", "Parameter", "Processor", "Restart", "Setup", "Transport"]
