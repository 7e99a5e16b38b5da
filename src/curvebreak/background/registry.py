"""Every kind of background, in the order of fitting. A new one is a file and a line here."""

from curvebreak.background import trend

KINDS = {kind.name: kind for kind in (trend.KIND,)}
