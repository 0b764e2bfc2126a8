"""The array type, masked values as NaN, and tables that load pandas only when one is asked for."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
DataFrame: TypeAlias = "pd.DataFrame"


def masked_as_nan(values: ArrayLike) -> NDArray:
    """A plain array. `np.asarray` alone would drop a mask, and bring back the values under it."""
    if hasattr(values, "filled"):  # a masked array; naming its class would import the slow numpy.ma
        return np.where(np.ma.getmaskarray(np.ma.asarray(values)), np.nan, np.asarray(values))
    return np.asarray(values)


def float_array(values: ArrayLike) -> Floats:
    """In double precision, with NaN for masked values."""
    return np.asarray(masked_as_nan(values), dtype=np.float64)


def data_frame(data: Any, **labels: Any) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(data, **labels)
