"""What ``panel serve`` runs, once for each visitor."""

from splineviz.ui.page import create_page

create_page().servable(title="splineviz")
