"""Logs on standard error, as lines for people or as JSON for a collector."""

import json
import logging
import sys
from datetime import UTC, datetime

_OUR_PACKAGES = ("armg", "tui", "adapters", "twin", "scheduler")
# These log each failed attempt, often with a traceback. Our own code reports the outcome once.
_NOISY_LIBRARIES = ("asyncua", "amqtt", "mqtt", "transitions")
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def configure(json_lines: bool = False, level: int | str = logging.INFO) -> None:
    """`level` is for our own loggers. A library's debug lines may hold a password."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines() if json_lines else _PlainLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in _OUR_PACKAGES:
        logging.getLogger(name).setLevel(level.upper() if isinstance(level, str) else level)
    debugging = logging.getLogger("armg").isEnabledFor(logging.DEBUG)
    for name in _NOISY_LIBRARIES:
        logging.getLogger(name).setLevel(logging.WARNING if debugging else logging.CRITICAL)


def _timestamp(record: logging.LogRecord) -> str:
    moment = datetime.fromtimestamp(record.created, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


class _PlainLines(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        """Users' text can neither start a line of its own nor steer the terminal."""
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in record.message)
        return f"{_timestamp(record)} {record.levelname.lower():7} {text}"


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        """What a caller passes as `extra` becomes further keys."""
        line = {
            "timestamp": _timestamp(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        for name, value in vars(record).items():
            if name not in _STANDARD_FIELDS:
                line.setdefault(name, value)
        return json.dumps(line, default=str)
