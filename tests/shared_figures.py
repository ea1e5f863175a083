"""Let the processes of one CI run share the figures that they draw for print. Each different figure is still drawn."""

import os

from estimation.reports.renderers import printed_figure
from estimation.reports.renderers.drawn_figures import digest_of


def share_figures(folder, monkeypatch):
    draw = printed_figure._draw

    def draw_or_read(figure, file_options):
        path = folder / f"{digest_of(figure).hex()}.{file_options['format']}"
        if not path.exists():
            # Renaming keeps the others from reading half a file.
            unfinished = folder / str(os.getpid())
            unfinished.write_bytes(draw(figure, file_options))
            unfinished.replace(path)
        return path.read_bytes()

    monkeypatch.setattr(printed_figure, "_draw", draw_or_read)
