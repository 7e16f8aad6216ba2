"""Works the console's timeline by mouse and finger."""

import pytest

from support.server import wait_until

GAIN = {"slot": "gain", "param": "gain"}
INK = """(canvas, name) => {
  const hex = getComputedStyle(canvas).getPropertyValue(name).trim();
  const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  if (!canvas.width) return false;
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.some((_, at) => at % 4 === 0 && wanted.every((v, i) => data[at + i] === v));
}"""


class Desk:
    def __init__(self, page, call):
        self.page, self.call = page, call
        self.timeline = page.locator("pw-timeline")
        self.plot = page.get_by_role("application", name="Points of gain Gain")

    def button(self, name):
        return self.page.locator("pw-transport, pw-timeline").get_by_role(
            "button", name=name, exact=True
        )

    def view(self, expression):
        return self.page.evaluate(
            f"import('./automation/view.js').then(({{view}}) => {expression})"
        )

    def at(self, time, value=0.5, on=None):
        box = (on or self.plot).bounding_box()
        y = box["y"] + 7 + (1 - value) * (box["height"] - 14)
        return box["x"] + self.view(f"view.x({time})"), y

    def drag(self, start, *spots):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        for spot in spots:
            self.page.mouse.move(*spot, steps=2)
        self.page.mouse.up()

    def swipe(self, *spots):
        """A drag by one finger."""
        session = self.page.context.new_cdp_session(self.page)
        moments = [("Move" if n else "Start", [{"x": x, "y": y}]) for n, (x, y) in enumerate(spots)]
        for kind, touches in [*moments, ("End", [])]:
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )

    def drawn(self, colour="--lane", on=None):
        wait_until(lambda: (on or self.plot).locator("canvas").evaluate(INK, colour))

    def points(self, **address):
        return self.call("automation.get", **(address or GAIN))["points"]

    def has(self, points, **address):
        wanted = [pytest.approx(point, abs=0.03) for point in points]
        wait_until(lambda: self.points(**address) == wanted)

    def transport(self, **fields):
        wait_until(lambda: fields.items() <= self.call("transport.get").items())
