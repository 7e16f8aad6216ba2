"""`plugwire token`: shows the token that remotes log in with."""

from typing import Annotated

from typer import Option

from plugwire.cli import output


def token(
    renew: Annotated[
        bool, Option("--renew", help="Make a new one. The old one's connections and pairings end.")
    ] = False,
    view_only: Annotated[
        bool, Option("--view-only", help="The one that may only look and listen.")
    ] = False,
) -> None:
    """Show the token that `serve --lan` asks for."""
    from plugwire.remote.access import tokens

    output.say((tokens.renew if renew else tokens.get)("view" if view_only else "full"))
