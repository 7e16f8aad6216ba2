"""Checks a command line for flags that are given twice."""

import copy
from typing import Any

import typer
from typer.core import TyperCommand, TyperOption

from plugwire.cli import output


class Command(TyperCommand):
    """A command that notices two values for a flag that takes one.

    The parser alone would drop the first.

    Two files are refused. Of two settings the last counts, as scripts expect, with a warning.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        single = [p for p in self.params if isinstance(p, TyperOption) and not p.multiple]
        # A twin whose flags are all repeatable sees every value.
        twin = copy.copy(self)
        twin.params = [_repeatable(p) if p in single else p for p in self.params]
        given = twin.make_parser(ctx).parse_args(list(args))[0]
        rest = super().parse_args(ctx, args)
        for option in single:
            *earlier, last = given.get(option.name or "", [None])
            for text in earlier:
                if option.process_value(ctx, text) != option.process_value(ctx, last):
                    twice = f"given twice, as {text!r} and {last!r}"
                    if "FILE" in (option.metavar or ""):
                        raise typer.BadParameter(f"it is {twice}, so leave one out", ctx, option)
                    output.warn(f"{option.opts[0]} is {twice}; the last one counts")
        return rest


def _repeatable(option: Any) -> Any:
    option = copy.copy(option)
    option.multiple = True
    return option
