"""Files and foreign objects in, Curves out.

A file passes through small stages, each of which records what it did in ``Notes``::

    sources     bytes, unpacked, and what kind of file they are
    formats/    bytes -> Table: decode, split into cells, find the header and the footer
    layouts/    Table -> Draft: recognise the layout, and find the labels, positions and values
    times/      the part of that which parses stamps and cuts a series into years, weeks or days
    finishing   Draft -> Curves: treat gaps, transform, remove cycles

``reading`` joins the stages, and ``objects`` is the short way for data that needs none of them.
``folders`` makes one table of several files, and ``unfolding`` goes back to the measurements.
"""
