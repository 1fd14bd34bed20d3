"""A module for each command, with ``SUMMARY``, ``add_arguments`` and ``run``.

They call the library by its public names, which load on first use, so that ``--help`` is quick.
"""
