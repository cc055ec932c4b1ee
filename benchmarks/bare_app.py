"""The least that Panel can serve: a slider, and a line of text that the server updates."""

import panel as pn

slider, text = pn.widgets.FloatSlider(start=-10, end=10), pn.widgets.StaticText(value="no reply yet")
slider.param.watch(lambda event: setattr(text, "value", f"reply to {event.new:.6f}"), "value")
pn.Column(slider, text).servable()
