"""Streaming XML through a tree of the paths that are wanted. No other text or attribute is ever kept."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Callable
from xml.parsers import expat

from ...base.errors import DataError
from ...base.messages import tr
from ...base.text import Decoder

DEEPEST = 200
LONGEST_VALUE = 2**22


def plain_name(name: str) -> str:
    """Without its prefix, which some files never declare, and alike for `Entity_Spatial` and `EntitySpatial`."""
    return name.rpartition(":")[2].replace("_", "").lower()


class Node(dict):  # type: ignore[type-arg]
    """A place in the document. As a dictionary, it remembers where each name, as the file spells it, leads.

    The first text found here goes to `gathered[key]`. Children that are not listed lead to `otherwise`.
    """

    __slots__ = ("attributes", "children", "condition", "gathered", "key", "on_end", "otherwise")

    def __init__(self, otherwise: Node | None = None) -> None:
        self.children: dict[str, Node] = {}
        self.otherwise = otherwise
        self.attributes: Node | None = None
        self.condition: tuple[str, str] | None = None
        self.gathered: dict[str, str] = {}
        self.key = ""
        self.on_end: Callable[[], None] | None = None

    def __missing__(self, name: str) -> Node:
        found = self.children.get(plain_name(name))
        if found is None:
            found = UNREAD if self.otherwise is None else self.otherwise.children.get(plain_name(name), self.otherwise)
        if self is not UNREAD and len(self) < 1000:
            self[name] = found
        return found

    def reach(self, path: str) -> list[Node]:
        """The nodes at the end of a path such as `a/b|c/@d`, which are made if need be."""
        step, _, rest = path.partition("/")
        if step.startswith("@"):
            self.attributes = Node() if self.attributes is None else self.attributes
            return self.attributes.reach(step[1:])
        nodes = [
            self.reach(name)[0] if name.startswith("@") else self.children.setdefault(name, Node())
            for name in step.split("|")
        ]
        return [end for node in nodes for end in node.reach(rest)] if rest else nodes

    def collect(self, fields: Mapping[str, str], values: dict[str, str]) -> None:
        """Have the text at each path go to its key in `values`."""
        for path, key in fields.items():
            for node in self.reach(path):
                node.gathered, node.key = values, key


UNREAD = Node()


def texts(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    """The encoding is found from the bytes: a file saved again by an editor keeps its old declaration."""
    decoder, has_begun = Decoder(name), False
    for chunk in chunks:
        text = decoder.feed(chunk)
        text = text if has_begun else text.lstrip()
        has_begun = has_begun or bool(text)
        yield text


def parse(pieces: Iterable[str], name: str, root: Node) -> None:
    """Walk the whole document from `root`, which stands for what is outside its first element."""
    parser = expat.ParserCreate(intern=None)  # the nodes remember names themselves
    parser.buffer_text = True
    stack = [root]
    is_keeping = False
    parts: list[str] = []
    push, pop, keep = stack.append, stack.pop, parts.append

    # These two run millions of times, so they call nothing that they can do without.
    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal is_keeping
        node = stack[-1]
        if node is not UNREAD:
            node = node[tag]
            if node.key:
                parser.CharacterDataHandler, is_keeping = keep, True
            elif is_keeping:
                parser.CharacterDataHandler, is_keeping = None, False
            if attributes and node.attributes is not None:
                _read_attributes(node, node.attributes, attributes)
        push(node)

    def end(_: str) -> None:
        nonlocal is_keeping
        node = pop()
        if node.key:
            parser.CharacterDataHandler, is_keeping = None, False
            text = "".join(parts)
            parts.clear()
            if text and not text.isspace():
                node.gathered.setdefault(node.key, text)
        if node.on_end is not None:
            node.on_end()

    def refuse_definitions(_: str, system_id: str | None, public_id: str | None, has_own: int) -> None:
        if has_own or system_id or public_id:
            raise DataError(tr("{path} declares entities or a DTD, which no extract does. It is not read.", path=name))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse_definitions
    position = stalled = 0
    try:
        for piece in pieces:
            parser.Parse(piece, False)
            # While Expat 2.6 puts off parsing a long token, its index is -1.
            stalled = stalled + len(piece) if parser.CurrentByteIndex <= position else 0
            position = max(position, parser.CurrentByteIndex)
            if len(stack) > DEEPEST or max(stalled, sum(map(len, parts))) > LONGEST_VALUE:
                raise DataError(tr("{path} is nested deeper, or has a longer value, than any extract.", path=name))
    except expat.ExpatError as error:
        raise DataError(
            tr("{path}, line {line}: the XML is damaged. Download it again.", path=name, line=error.lineno)
        ) from error
    try:
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise cut_off(name) from error


def cut_off(name: str) -> DataError:
    return DataError(tr("{path} is cut off before its end. Download it again.", path=name))


def _read_attributes(node: Node, wanted: Node, attributes: Mapping[str, str]) -> None:
    if node.condition is None or attributes.get(node.condition[0]) == node.condition[1]:
        for name, text in attributes.items():
            field = wanted[name]
            if field.key and text:
                field.gathered.setdefault(field.key, text)
