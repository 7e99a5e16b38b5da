"""Turn text in any encoding, with any line ends, into UTF-8 with plain line feeds."""

import codecs
import re

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.notes import Notes

_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_TABLES = {
    rb"\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb"(?s)(.*\n)? *## *(jcamp.?dx|xydata) *=": "JCAMP-DX",
    rb'\s*("?100"?,"?NEM13\b|250,\w{10},)': "NEM13 meter data",
    rb"%pdf": "a PDF document",
}
_PROBE = 1 << 16


def decode(content: bytes, name: str, encoding: str | None, notes: Notes) -> bytes:
    if encoding := encoding or _wide_encoding(content):
        content = _recoded(content, name, encoding)
    _require_text(content[:_PROBE], name)
    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content = _from_code_page(content, notes)
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in content:
        content = re.sub(rb"\r\r\n", b"\n", content).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # A NUL pads a field. Left in, it would end the field unseen.
    return content.replace(b"\0", b" ")


def _wide_encoding(content: bytes) -> str | None:
    for marks, encoding in _MARKS.items():
        if content.startswith(marks):
            return encoding
    probe = content[:2000]
    even, odd = probe[::2].count(0), probe[1::2].count(0)
    if max(even, odd) > 0.35 * len(probe) and min(even, odd) < 0.02 * len(probe):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _recoded(content: bytes, name: str, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise CurvebreakError(
            f"encoding is {encoding!r}, which is not known. Give a name such as cp1252."
        ) from None
    except UnicodeError as error:
        raise CurvebreakError(
            f"{name} is cut off, or is not {encoding} text ({error}). Download it again, or name "
            "its encoding with --encoding."
        ) from None


def _require_text(probe: bytes, name: str) -> None:
    if len(_CONTROLS.findall(probe.replace(b"\0", b""))) > 0.01 * len(probe) or (
        probe.count(0) > 0.2 * len(probe) or re.match(rb"\x80[\x02-\x05]", probe)
    ):
        raise CurvebreakError(
            f"{name} is a binary file of a kind that cannot be read. Save the data as CSV, Excel, "
            "OpenDocument, .npy, Parquet, NetCDF, JSON, Stata, R or MATLAB."
        )
    for pattern, what in _NOT_TABLES.items():
        if re.match(pattern, probe, re.IGNORECASE):
            raise CurvebreakError(f"{name} is {what}, which is not read. Export the data as CSV.")


def _from_code_page(content: bytes, notes: Notes) -> bytes:
    """Digits are the same in every code page, so a wrong guess can only garble names."""
    letters = content[: 16 * _PROBE].decode(errors="replace")
    if 4 * letters.count("\ufffd") < len(letters) - len(letters.encode("ascii", "ignore")):
        notes.add("A few bytes are not UTF-8; read them as cp1252.")
        strays = {
            0xDC00 + code: bytes([code]).decode("cp1252", "replace") for code in range(128, 256)
        }
        return content.decode(errors="surrogateescape").translate(strays).encode()
    lines = [line for line in content[: 16 * _PROBE].splitlines() if not line.isascii()]
    evidence = b"\n".join(list(dict.fromkeys(lines))[:200])
    encoding = "cp1252"
    # Western text has its accents one or two at a time, and too few of them to guess from.
    if re.search(rb"[\x80-\xff]{4}", evidence):
        from charset_normalizer import from_bytes

        common = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1250", "cp1252"]
        if guess := from_bytes(evidence, cp_isolation=common).best():
            encoding = guess.encoding
    notes.add(
        f"The text is not UTF-8; read it as {encoding}. If names look wrong, pass --encoding."
    )
    return content.decode(encoding, errors="replace").encode()
