"""Where the time spans of files meet."""

from collections.abc import Iterator
from datetime import datetime

from pipelines._core.database import Row
from pipelines._ingest.records.parsed_logs import ParsedVersion
from pipelines._ingest.sources.registry import Source

_Span = tuple[datetime, datetime]


def input_files(source: Source, versions: list[ParsedVersion]) -> Iterator[Row]:
    # Samples come by the million, and only those where files overlap can have a twin.
    shared = {} if source.feeds_kilograms else _shared_spans(versions)
    for file_no, read in enumerate(versions):
        span = read.span if source.feeds_kilograms else shared.get(file_no)
        yield {
            "file_no": file_no,
            "file": read.version.file,
            "sha256": read.version.sha256,
            "series": read.series,
            "is_current": read.is_current,
            "rows_found": read.reading.rows_found,
            "shared_from": span[0] if span else None,
            "shared_until": span[1] if span else None,
        }


def covered_spans(versions: list[ParsedVersion]) -> Iterator[Row]:
    """Yield the spans in which later versions of a rolling file replace each earlier one.

    Each file's versions come newest first.
    """
    later: dict[str, list[_Span]] = {}
    for file_no, read in enumerate(versions):
        spans = later.setdefault(read.version.file, [])
        for first_time, last_time in spans:
            yield {"file_no": file_no, "first_time": first_time, "last_time": last_time}
        if read.span:
            spans[:] = _merged([*spans, read.span])


def _merged(spans: list[_Span]) -> list[_Span]:
    merged: list[_Span] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], last))
        else:
            merged.append((first, last))
    return merged


def _shared_spans(versions: list[ParsedVersion]) -> dict[int, _Span]:
    spans = sorted((read.span, file_no) for file_no, read in enumerate(versions) if read.span)
    shared: dict[int, _Span] = {}
    for position, ((_, last), file_no) in enumerate(spans):
        for (other_first, other_last), other_no in spans[position + 1 :]:
            if other_first > last:
                break
            if versions[file_no].version.file == versions[other_no].version.file:
                continue  # The later version of a rolling file covers the earlier one.
            subjects = set(versions[file_no].reading.subjects)
            if subjects and subjects.isdisjoint(versions[other_no].reading.subjects):
                continue  # One file for each tank.
            common = (other_first, min(last, other_last))
            for number in (file_no, other_no):
                known = shared.get(number, common)
                shared[number] = (min(known[0], common[0]), max(known[1], common[1]))
    return shared
