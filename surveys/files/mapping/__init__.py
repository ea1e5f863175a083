"""Turn grids of cells, in any layout, into the records of cruises.

`reading.read_parts` runs these steps:

    Grid ─> Sheet ─────────────> SheetValues ──────────> Draft
            headings             rows, values, fields    assembly, records, checks, finishing
            finds the header     reads each cell         builds and checks the records

Each sheet is read by a `Part` of a `FileMapping` (`model`), which gives a rule for each field of a `Layout`
(`layouts`). A part comes from a saved or built-in format (`formats`), or from the sheet's headings (`suggest`).
"""
