"""Read and write the files of cruises. Nothing here uses Django.

- `folder` reads a cruise folder, and `header` its cruise.toml. `writing` writes one.
- `mapped` reads tables in any other layout, through a mapping. The built-in mappings are in `formats`.
- `bundles` reads and writes an analysis of several cruises.
- `plain_tables` reads a small table that is not part of a cruise.

They stand on two packages: `sheets` turns bytes into cells, and `mapping` turns cells into records.
"""
