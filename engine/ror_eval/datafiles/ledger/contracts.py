"""Options. Each contract is a security of its own, though an export may list it under the symbol of its shares."""

import re
from functools import lru_cache

from ror_eval.base.series import Security
from ror_eval.datafiles.tables.headers import words

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DAY = (
    r"[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}"
    rf"|[0-9]{{1,2}} ?{_MONTH} ?[0-9]{{2,4}}|{_MONTH} [0-9]{{1,2}},? '?[0-9]{{2,4}}"
)
_STRIKE = r"[$€£]?[0-9][0-9.,]*"
_RIGHT = r"\b(?:call|put|c|p)\b"
_CONTRACT = re.compile(
    rf"(?i)(?<![0-9])[0-9]{{6}}[cp][0-9.]+|\b(?:{_DAY}) (?:{_RIGHT} {_STRIKE}|{_STRIKE} {_RIGHT})"
    rf"|\b(?:call|put)\b.{{0,60}}?\b(?:{_DAY})(?: {_STRIKE})?"
)
"""The OCC's symbol, or an expiry beside a strike and a right."""


def is_option(text: str) -> bool:
    return _CONTRACT.search(text) is not None


@lru_cache(maxsize=4096)
def with_contract(security: Security, description: str) -> Security:
    """Add to a security the option contract that a row's description names, unless its label has one already."""
    contract = _CONTRACT.search(description[:300])
    if not contract or is_option(security.label):
        return security
    return Security(f"{security.key} {words(contract[0])}", f"{security.label} {contract[0]}".strip())
