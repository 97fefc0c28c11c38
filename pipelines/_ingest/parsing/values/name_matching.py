"""From a log's names for equipment, products and states to those of ``site.toml``."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache

from pipelines._ingest.parsing.files.sheets import TYPED
from pipelines._ingest.sources.vocabulary import Field, common, folded, key_of, phrase_of

_NUMBER_WORDS = ("nummer", "numero", "nr", "no", "n")
_SMALL_WORDS = frozenset({"d", "da", "de", "di"})
_LONGEST_PRODUCT = 6


def tidy(cell: str) -> str:
    return cell.replace(TYPED, "").strip().removeprefix("'")


class Equipment:
    """Matches a log's names for equipment to the ids of ``site.toml``.

    ``5``, ``05``, ``5.0``, ``T5`` and ``Tank 5`` are one tank, if only one can be meant.
    """

    def __init__(
        self,
        field: Field,
        ids: Iterable[str],
        aliases: Mapping[str, str],
        products: Collection[str] = (),
    ) -> None:
        """``products`` are those that a header may name in place of a tank."""
        self.ids, self._aliases, self._products = list(ids), aliases, products
        self.kind = field.subject or field.name
        self._words = [prefix for prefix in field.prefixes if len(prefix) > 2]
        self._letters = [prefix for prefix in field.prefixes if len(prefix) <= 2]
        self._longest = max(map(len, self.ids), default=0) + len("Réservoir numéro 00")
        self._parts = {id_: self._split(id_) for id_ in self.ids}

    def id_of(self, text: str) -> str | None:
        if self._aliases and (meant := self._aliases.get(key_of(text))) in self.ids:
            return meant
        if text in self.ids or not text:
            return text or None
        if len(text) > self._longest:
            return None
        letters, rest = self._split(text)
        same = [id_ for id_, parts in self._parts.items() if parts == (letters, rest)]
        alike = [
            id_
            for id_, (own_letters, own_rest) in self._parts.items()
            if own_rest == rest and not (letters and own_letters)
        ]
        found = same or alike
        if not letters and not rest and len(self.ids) == 1 and text.isalpha():
            found = self.ids
        return found[0] if len(found) == 1 else None

    def looks_like_one(self, text: str) -> bool:
        """Tells an unknown tank from a ship or a loading rack at a movement's other end."""
        shapes = {re.sub(r"\d+", "9", rest) for _, rest in self._parts.values()}
        return re.sub(r"\d+", "9", self._split(text)[1]) in {"9", "9a", "9b", *shapes}

    def named_in(self, text: str, *, bare: bool = False) -> tuple[str, str] | None:
        """The one piece that a header or a file's name mentions, known or not, and the rest."""
        if self._products and (product := product_in(text, self._products))[0]:
            return f"product/{product[0]}", product[1].strip(" _.-:/")
        prefixes = "|".join(map(re.escape, self._words + self._letters))
        longest_first = sorted(self.ids, key=len, reverse=True)
        ids = [re.escape(folded(id_)) for id_ in longest_first if not id_.isdigit()]
        # Where there is a group T1+2, "Tank 1+2" is not tank 1.
        more = r"(?: ?\+ ?\d{1,3})*" if any("+" in id_ for id_ in self.ids) else ""
        lettered = [rf"(?:{prefixes})[ _.-]*(?:(?:nr|no|n)\W*)?\d{{1,3}}[a-z]?{more}"]
        named = [rf"(?:{'|'.join(self._words)})[ _.-]*{id_}" for id_ in ids]
        named += [id_ for id_ in ids if len(id_) > 1]
        numbers = [r"^\d{1,3}(?!\s*°)"] if bare else []
        pattern = "|".join([*named, *lettered, *numbers])
        text = folded(text)
        found = list(re.finditer(rf"(?<![a-z\d])(?:{pattern})(?![a-z\d])", text))
        if len({self.id_of(match[0]) or match[0] for match in found}) != 1:
            return None
        name = found[0][0]
        return self.id_of(name) or name, text.replace(name, " ").strip(" _.-:/")

    def _split(self, text: str) -> tuple[str, str]:
        """A short prefix such as T, and the rest without separators or leading zeros."""
        parts = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)[.,]0+$", "", folded(text)))
        while parts and (key_of(parts[0]) in self._words or parts[0] in _NUMBER_WORDS):
            parts.pop(0)
        letters = parts.pop(0) if len(parts) > 1 and parts[0] in self._letters else ""
        rest = "-".join(part.lstrip("0") or "0" for part in parts)
        rest = re.sub(r"(?<=\D)-|-(?=\D)", "", rest)
        return letters, f"-{rest}" if text.startswith("-") else rest


def meaning_of(text: str, field: Field, aliases: Mapping[str, str]) -> str | None:
    if meant := field.values.get(key_of(aliases.get(key_of(text), ""))):
        return meant
    if number := re.fullmatch(r"(\d+)[.,]0+", text):
        text = number[1]
    return None if re.match(r"-\d", text) else field.values.get(key_of(text))


def product_of(text: str, site_products: Iterable[str], aliases: Mapping[str, str]) -> str:
    if (meant := aliases.get(key_of(text))) in (*site_products, "gasoline"):
        return str(meant)
    for name in site_products:
        if key_of(name) == key_of(text):
            return name
    return usual_product(text) or text


def product_in(text: str, known: Collection[str]) -> tuple[str, str]:
    """Return the known product that a heading names, if any, and the rest of the heading."""
    words = list(re.finditer(r"[^\W_]+", text))
    for count in range(min(len(words), _LONGEST_PRODUCT), 0, -1):
        for first, last in zip(words, words[count - 1 :], strict=False):
            if (name := product_of(text[first.start() : last.end()], known, {})) in known:
                return name, f"{text[: first.start()]} {text[last.end() :]}"
    return "", text


@lru_cache(maxsize=8192)
def usual_product(text: str, *, loosely: bool = False) -> str | None:
    """Return the built-in product, or "gasoline", that a trade name means.

    ``loosely`` allows unknown words beside it, and a season alone.
    """
    meanings, pattern = _product_words()
    found = {meanings[word] for word in pattern.findall(_spelt(text))} - {"any"}
    seasons = found & {"summer", "winter"}
    fuels = found - seasons
    if loosely:
        fuels = fuels - {"ethanol"} or fuels or ({"gasoline"} if seasons else set())
    if len(fuels) != 1 or (pattern.sub("", _spelt(text)).strip() and not loosely):
        return None
    return f"{min(seasons)}-gasoline" if fuels == {"gasoline"} and len(seasons) == 1 else min(fuels)


def _spelt(text: str) -> str:
    """Set numbers and a season apart, as in SP95 and Sommerbenzin."""
    words = re.findall(r"sommer|winter|\d+|[^\d ]+", " ".join(phrase_of(text)))
    return " ".join(word for word in words if word not in _SMALL_WORDS)


@cache
def _product_words() -> tuple[dict[str, str], re.Pattern[str]]:
    meanings = {
        spelling: product
        for product, names in common().products.items()
        for name in map(_spelt, (product, *names))
        for spelling in (name, name.replace(" ", ""))
    }
    return meanings, re.compile(rf"\b(?:{'|'.join(sorted(meanings, key=len, reverse=True))})\b")
