"""What ``panel serve`` runs, once for each visitor."""

from splineviz.ui.page import create_hosted_page
from splineviz.ui.runtime.pools import abandon_work_at_exit
from splineviz.ui.runtime.process_settings import tune_process

tune_process()
abandon_work_at_exit()
create_hosted_page().servable(title="splineviz")
