"""What a run shows as it goes: lines of text, and a bar where someone may be watching."""

import sys
from typing import Any

from tqdm import tqdm


def say(text: str, stream: Any = None) -> None:
    """Print what the terminal can show of `text`, which may hold a label in any script."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def _is_live_notebook() -> bool | None:
    """None outside a notebook. Programs that execute one, such as papermill, take no input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(kernel := getattr(shell, "kernel", None), "get_parent") or kernel is None:
        return None
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def bar(*iterable: Any, shown: bool = True, **options: Any) -> tqdm:
    """A tqdm bar that appears after two seconds. In a log it is drawn every ten."""
    is_live = _is_live_notebook()
    is_seen = is_live or getattr(sys.stderr, "isatty", bool)()
    pace = {"delay": 2} if is_seen else {"delay": 10, "mininterval": 10}
    return tqdm(*iterable, leave=False, disable=not shown or is_live is False, **pace, **options)
