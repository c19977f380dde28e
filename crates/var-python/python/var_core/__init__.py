"""Value at Risk and expected shortfall, with backtests that say which model to trust.

    fit = vc.fit(returns, "gjr-skewt")
    study = vc.compare(returns, models=["hs", "auto"], window=1000, levels=[0.99])
    risk = vc.risk(prices, holdings={"AXP": 600_000, "C": 400_000})

Data may be pandas or Polars series and frames, NumPy arrays, lists, or what `read`
gives. VaR and ES are positive for a loss, and in the unit of the returns.
"""

from ._data import Data, check, read
from ._errors import (
    CaveatWarning,
    DataError,
    DataWarning,
    ModelError,
    SaveError,
    VarError,
    VarWarning,
)
from ._fit import Fit, NextRisk, fit
from ._log import validate_log
from ._native import VERSION
from ._risk import Risk, risk
from ._saving import load
from ._several import Survey, compare_each, risk_each
from ._study import Study, compare, validate

__version__ = VERSION

__all__ = [
    "CaveatWarning",
    "Data",
    "DataError",
    "DataWarning",
    "Fit",
    "ModelError",
    "NextRisk",
    "Risk",
    "SaveError",
    "Study",
    "Survey",
    "VarError",
    "VarWarning",
    "check",
    "compare",
    "compare_each",
    "fit",
    "load",
    "read",
    "risk",
    "risk_each",
    "validate",
    "validate_log",
]
