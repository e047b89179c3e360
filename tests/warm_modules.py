"""What the process behind `warm` loads once."""

import gc
import pkgutil

import merrbuild
from merrbuild.system.templates import warming_up
from merrbuild.table.emitting import LIVE_PARTS

_MODULES = pkgutil.walk_packages(merrbuild.__path__, "merrbuild.")
list(warming_up(*(each.name for each in _MODULES if "__" not in each.name), *LIVE_PARTS))
gc.freeze()
