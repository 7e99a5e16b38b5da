"""Files and foreign objects in, Curves out.

A file passes through small stages, each of which records what it did in ``Notes``::

    sources     bytes, unpacked, and what kind of file they are
    formats/    bytes -> Table: decode, split into cells, find the header and the footer
    layouts/    Table -> Draft: find the times and the values, and fold them into curves
    finishing   Draft -> Curves: treat gaps, transform, remove cycles

``reading`` joins the stages, and ``objects`` is the short way for data that needs none of them.
"""
