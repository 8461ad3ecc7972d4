"""One JSON object a line on standard error."""

import json
import logging
from collections.abc import Collection
from datetime import UTC, datetime

from keelplan.domain.outputs import AlternativesOutput, Output, Rejected, Revision, RiskOutput

log = logging.getLogger("keelplan.outputs")

REPEAT_SECONDS = 10

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "taskName"}


class JsonFormatter(logging.Formatter):
    def __init__(self, secrets: Collection[str]) -> None:
        super().__init__()
        self._secrets = [secret for secret in secrets if secret]

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        fields = {"time": time, "level": record.levelname.lower(), "logger": record.name}
        fields["message"] = self._masked(record.getMessage())
        if record.exc_info:
            fields["exception"] = self._masked(self.formatException(record.exc_info))
        if record.name.startswith("keelplan"):
            fields |= {key: value for key, value in vars(record).items() if key not in _STANDARD}
        return json.dumps(fields, default=str)

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


class _Repeats(logging.Filter):
    """Drops a library's repeats. While a broker is down, its clients say so a hundred times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._logged_at: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        place = record.pathname, record.lineno
        if record.name.startswith("keelplan"):
            return True
        if record.created < self._logged_at.get(place, 0) + REPEAT_SECONDS:
            return False
        self._logged_at[place] = record.created
        return True


def configure(level: str, secrets: Collection[str] = ()) -> None:
    """Libraries log only from warnings up: at lower levels they print whole requests, with their credentials."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(secrets))
    handler.addFilter(_Repeats())
    handler.setLevel(level.upper())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("keelplan").setLevel(level.upper())
    logging.captureWarnings(True)


def log_output(output: Output) -> None:
    extra: dict[str, object] = {"fleet": output.fleet, "type": output.type, "id": output.id}
    if isinstance(output, Rejected):
        log.info(output.reason, extra=extra | {"event": output.event, "source": output.source})
    elif isinstance(output, Revision):
        log.info(output.summary, extra=extra | {"status": output.status, "number": output.number})
    elif isinstance(output, AlternativesOutput):
        log.info("revision %d has %d alternatives", output.revision, len(output.alternatives), extra=extra)
    elif isinstance(output, RiskOutput):
        log.info("the risks of revision %d have been worked out", output.revision, extra=extra)
    else:
        log.info(output.message, extra=extra | {"status": output.status, "kind": output.kind})
