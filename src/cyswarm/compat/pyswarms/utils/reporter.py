"""Messages and a progress bar. No file is written and no logger is configured."""

import logging
import pprint
from typing import Any

from ...._base.extras import require


class Reporter:
    def __init__(
        self,
        log_path: str | None = None,
        config_path: str | None = None,
        logger: logging.Logger | None = None,
        printer: pprint.PrettyPrinter | None = None,
    ) -> None:
        if log_path or config_path:
            raise NotImplementedError(
                "log_path and config_path are not supported: configure `logging` yourself"
            )
        self.logger, self._printer = logger or logging.getLogger(__name__), printer
        self._bar: Any = None

    def log(self, msg: object, lvl: int = logging.INFO, *args: Any, **kwargs: Any) -> None:
        self.logger.log(lvl, msg, *args, **kwargs)

    def print(self, msg: object, verbosity: int, threshold: int = 0) -> None:
        if verbosity > threshold:
            (self._printer or pprint.PrettyPrinter()).pprint(msg)

    def pbar(self, iters: int, desc: str | None = None) -> Any:
        self._bar = require("tqdm", "progress").trange(iters, desc=desc)
        return self._bar

    def hook(self, *args: Any, **kwargs: Any) -> None:
        if self._bar is not None:
            self._bar.set_postfix(*args, refresh=False, **kwargs)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
