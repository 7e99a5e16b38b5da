from ._version import __version__ as __version__
from .curves import Curves as Curves
from .errors import CurvebreakError as CurvebreakError
from .ingest.reading import fold as fold
from .ingest.reading import read as read
