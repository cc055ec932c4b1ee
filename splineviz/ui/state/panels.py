"""Which of the panels above the plots are open."""

import param


class Panels(param.Parameterized):
    previewing: bool = param.Boolean(doc="Whether the page shows how the visitor's table was read.")
    showing_code: bool = param.Boolean(doc="Whether the page shows the script for the fit.")
    asking_for_points: bool = param.Boolean(doc="Whether the page asks for a file of points to predict at.")
