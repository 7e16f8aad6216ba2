"""Makes one slot's gain follow another's, whoever moves it.

plugwire serve --plugin a=builtin:gain --plugin b=builtin:gain
python examples/client_link.py [URL [LEADER FOLLOWER]]
"""

import asyncio
import sys

from plugwire_client import AsyncClient
from plugwire_schemas.notifications import ParamsChanged


async def main(url: str = "127.0.0.1:8765", leader: str = "a", follower: str = "b") -> None:
    async with AsyncClient(url, name="link") as host:
        notifications = host.notifications("params.changed")
        gain = await host.get(leader, "gain")
        print(f"{follower} follows {leader}.", flush=True)
        async for _, params in notifications:
            assert isinstance(params, ParamsChanged)
            for change in params.changes:
                if (change.slot, change.param) == (leader, gain.id):
                    await host.call("edit.perform", slot=follower, param="gain", value=change.value)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
