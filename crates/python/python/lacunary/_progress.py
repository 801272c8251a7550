"""A progress bar, for a terminal or a notebook."""

import importlib
import sys
import time
from typing import Any

WIDTH = 30


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Bar:
    """Call it with the share that is done. It draws itself again only when it has changed."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._start = time.monotonic()
        self._line = ""
        self._is_in_notebook = _is_in_notebook()
        self._output: Any = None

    def __call__(self, done: float) -> None:
        percent = int(100 * done)
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        figures = f"{percent:3}% {minutes}:{seconds:02}"
        line = f"{self._label} [{'#' * (WIDTH * percent // 100):-<{WIDTH}}] {figures}"
        if line == self._line:
            return
        self._line = line
        if self._is_in_notebook:
            html = f'{self._label} <progress max="100" value="{percent}"></progress> {figures}'
            self._show({"text/html": html, "text/plain": line})
        else:
            self._write(f"\r{line}")

    def close(self) -> None:
        if self._line and not self._is_in_notebook:
            self._write("\n")

    def _show(self, forms: dict[str, str]) -> None:
        if self._output is None:
            display = importlib.import_module("IPython.display").display
            self._output = display(forms, raw=True, display_id=True)
        else:
            self._output.update(forms, raw=True)

    @staticmethod
    def _write(text: str) -> None:
        # A program with no console has no standard error.
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
