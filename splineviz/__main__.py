import sys

from splineviz.cli import main

sys.exit(main())
