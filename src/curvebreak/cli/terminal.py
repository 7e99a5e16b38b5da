"""Standard output carries the answer alone; everything else goes to standard error."""

import json
import sys
from collections.abc import Mapping
from typing import Any, Protocol

from curvebreak.present.plain import printable


class Answer(Protocol):
    def to_dict(self) -> Mapping[str, Any]: ...


def show(answer: Answer, as_json: bool) -> None:
    print(json.dumps(answer.to_dict(), allow_nan=False) if as_json else answer)


def tell(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)
