"""Find when the mean of a sequence of curves changed.

The names listed in ``__init__.pyi`` are the public interface; the modules behind them are
private. They load on first use, so that ``curvebreak --help`` does not wait for NumPy.
"""

import lazy_loader

from curvebreak._stored import answer_former_modules as _answer_former_modules

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_answer_former_modules()
