"""Reads what a query's text shows in any SQL dialect: parameters, row limits and order."""

import re

_TEXT_OR_COMMENT = re.compile(r"'[^']*'|--.*|/\*[\s\S]*?\*/")
_ROW_LIMIT = re.compile(
    r"(?i)\b((limit|top|offset)(?=\s*\(\s*\d|\s+\d)|fetch\s+(first|next)\b|rownum(?=\s*<))"
)
# A limit of one row looks a value up. The other two only let a subquery be sorted.
_HARMLESS_LIMIT = re.compile(
    r"(?i)\b(limit\s+1\b(?!\s*,)|top[\s(]+1\b(?![\s)]*percent)|fetch\s+\w+\s+(1\s+)?row"
    r"|rownum\s*(<=\s*1|<\s*2)\b|top[\s(]+100[\s)]+percent|offset\s+0\b)"
)
# A parameter, alone or as the first argument of a function such as cast().
_BOUND = r"(?::(?:start|end)\b|\w+\(\s*:(?:start|end)\b[^()]*\))"
_COMPARED_WITH_BOUND = re.compile(rf"(?i)[<>]=?\s*{_BOUND}|\bbetween\s+{_BOUND}\s+and\s+{_BOUND}")
_BOUND_BEFORE_COLUMN = re.compile(rf'(?i){_BOUND}\s*[<>]=?\s*([\w."`\[\]]++)(?!\s*\()')


def parameters(query: str) -> set[str]:
    return set(re.findall(r"(?<![:\w\\]):(\w+:?)", _TEXT_OR_COMMENT.sub(" ", query)))


def orders_rows(query: str) -> bool:
    """Whether the query itself, and not only a part in brackets, has an ORDER BY."""
    return bool(re.search(r"(?i)\border\s+by\b", _outer_query(query)))


def outer_row_limit(query: str) -> str | None:
    """Return the keyword that limits the rows of the query itself."""
    return limit[0] if (limit := _ROW_LIMIT.search(_outer_query(query))) else None


def may_cut_rows(query: str) -> bool:
    """Whether any part of the query has a row limit that is more than a look-up."""
    return bool(_ROW_LIMIT.search(_HARMLESS_LIMIT.sub(" ", _TEXT_OR_COMMENT.sub(" ", query))))


def for_null_times(query: str) -> str | None:
    """Rewrite the query to give the rows whose time is NULL; None if its form is too unusual.

    >>> for_null_times("select * from moves where at between :start and cast(:end as date)")
    'select * from moves where at  IS NULL '
    """
    query = _COMPARED_WITH_BOUND.sub(" IS NULL ", query)
    query = _BOUND_BEFORE_COLUMN.sub(r"\1 IS NULL ", query)
    return None if parameters(query) else query


def _outer_query(query: str) -> str:
    """Return the query without texts and comments, and with 0 for each part in brackets."""
    code, removed = _TEXT_OR_COMMENT.sub(" ", query), 1
    while removed:
        code, removed = re.subn(r"\([^()]*\)", " 0 ", code)
    return code
