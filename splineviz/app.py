"""What ``panel serve`` runs, once for each visitor."""

from splineviz.ui.page import create_hosted_page
from splineviz.ui.runtime.process_settings import tune_process

tune_process()
create_hosted_page().servable(title="splineviz")
