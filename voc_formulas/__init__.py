"""Published VOC emission formulas as pure arithmetic.

Every function takes plain floats and returns a ``Traced``: a float that also knows its formula,
its inputs and where each came from. The methods are in the subpackages: ``carbura``; and
``tanks``, ``loading``, ``petrochemicals`` and ``france``, which build on ``liquids`` and
``factors``.
"""

from voc_formulas._core.notation import input_symbols
from voc_formulas._core.ranges import (
    Appraisal,
    MissingInputError,
    NotApplicableError,
    OutsideRangeError,
)
from voc_formulas._core.replay import Replay
from voc_formulas._core.sources import Citation, FileRows, LogRows, Setting
from voc_formulas._core.traced import Traced, total

__all__ = [
    "Appraisal",
    "Citation",
    "FileRows",
    "LogRows",
    "MissingInputError",
    "NotApplicableError",
    "OutsideRangeError",
    "Replay",
    "Setting",
    "Traced",
    "input_symbols",
    "total",
]
