"""All that ``align=`` decides. With it, the user says which end of a train can be trusted."""

from .._options import Align
from .findings import Finding, Kind
from .fit import Fit


def aligned(fit: Fit, align: Align) -> Fit:
    """Count a train's volumes from the trusted end, where its number of pulses is off."""
    if align is None:
        return fit
    fit = fit.without_strays or fit
    if fit.miscount is None or fit.objection is None:
        return fit
    n_pulses, lacks_pulses, from_first, from_last = fit.miscount
    zero = from_first if align == "first" else from_last
    if zero is None:  # the user has chosen already, so the other end is not advised
        return fit._replace(objection=fit.objection._replace(end=None))
    remark = Finding(Kind.ALIGNED, n_pulses, end=align, lacks_pulses=lacks_pulses)
    return fit._replace(zero=zero, objection=None, remarks=(remark, *fit.remarks))


def expects_miscounts(align: Align) -> bool:
    """Tell whether a train or a row may be longer or shorter than its scan, and yet be placed."""
    return align is not None


def counts_from_end(align: Align) -> bool:
    """Tell whether time zero is counted back from the end, so that discards cannot move it."""
    return align == "last"


def remarks_on_dummies(align: Align) -> tuple[Finding, ...]:
    """Say so if the trusted end would make a dummy volume time zero."""
    return (Finding(Kind.DUMMIES_KEPT),) if align == "first" else ()
