"""Every kind of background, in the order of fitting. A new one is a file and a line here.

Those that go beyond their terms come first, so that they are fitted beside all the others.
"""

from curvebreak.background import calendar, covariates, reference, trend

KINDS = {kind.name: kind for kind in (reference.KIND, covariates.KIND, trend.KIND, calendar.KIND)}
