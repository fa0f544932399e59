"""A smooth curve through MRI points. The white paper (3.1) asks for one and names no form, so this is our reading."""

from dataclasses import replace

import numpy as np

from pra.adequacy.requirement.mri import MriCurve, never_rising
from pra.arrays import Floats

_DEGREE = 2


def smoothed(curve: MriCurve) -> MriCurve:
    return replace(curve, mri=fitted_mri(curve.mw, curve.mri))


def fitted_mri(mw: Floats, mri: Floats) -> Floats:
    """Least squares on the logarithm, with a parabola, which is the tail of a bell curve. Points at zero stay there.

    A point counts in proportion to its MRI, since it rests on that many more short hours.

    >>> fitted_mri(np.arange(5.0), np.array([8.0, 4, 2, 1, 0])).round(9).tolist()
    [8.0, 4.0, 2.0, 1.0, 0.0]
    """
    seen = mri > 0
    if seen.sum() <= _DEGREE:
        return mri
    parabola = np.polynomial.Polynomial.fit(mw[seen], np.log(mri[seen]), _DEGREE, w=np.sqrt(mri[seen]))
    fitted = np.zeros(len(mri))
    fitted[seen] = np.exp(parabola(mw[seen]))
    return never_rising(fitted)
