"""From bytes to text."""

import codecs
import re

from ..errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ("cp1252", "cp1250", "cp850", "mac_roman")  # Likeliest first.
_OTHER = ("cp1251", "cp1253", "cp1255", "cp1256", "cp866", "koi8_r", "cp932", "gb18030", "cp949", "big5")
_SAMPLE = 100_000


def decode(content: bytes, name: object, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with lines ending in a line feed, and a note if its code page had to be guessed."""
    notes = []
    encoding = encoding or _evident(content)
    if encoding is None and (mended := _mended_utf8(content)) is not None:
        content, encoding = mended, "utf-8"
        notes.append(f"{name} is UTF-8 but for a few bytes, which were read as cp1252. Check its accented labels.")
    if encoding is None:
        encoding = _code_page(content)
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", _unusual_lines(content).decode(encoding, "replace"))
        notes.append(
            f"{name} is not UTF-8, and was read as {encoding}, which gives {word and word[0]!r}. "
            "If that is wrong, set `encoding`."
        )
    try:
        text = content.decode(encoding)
    except UnicodeError as cause:
        raise InputError(f"{name} is not text in {encoding}: {cause}. Set `encoding`, or save it as UTF-8.") from None
    except (LookupError, TypeError):
        raise InputError(f"encoding is {encoding!r}; give the name of one, such as 'utf-8' or 'cp1252'.") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        text = re.sub(r'(?<!\x00)\x00++(?=[,;\t|"\r\n])', "", text)  # Fixed-width exports pad their cells so.
        if "\x00" in text:
            raise InputError(f"{name} holds binary data, not text; save it as CSV or .xlsx.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def _evident(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _mended_utf8(content: bytes) -> bytes | None:
    """UTF-8 into which a few letters were pasted from Windows; None if most of the letters are not UTF-8."""
    sample = _unusual_lines(content).decode(errors="replace")
    if 3 * sample.count("\ufffd") > len(re.findall(r"[^\x00-\x7f]", sample)):
        return None
    text = content.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]+")
    return strays.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text).encode()


def _unusual_lines(content: bytes) -> bytes:
    lines = b"\n".join(line for line in content.splitlines() if not line.isascii())
    return lines[:_SAMPLE].rpartition(b"\n")[0] if b"\n" in lines[:_SAMPLE] and len(lines) > _SAMPLE else lines


def _code_page(content: bytes) -> str:
    """Statistical detectors misjudge the few accents of a table, so they are asked only about other alphabets."""
    sample = _unusual_lines(content)
    if re.search("[\u3041-\u30fc]{3}", japanese := sample.decode("cp932", "replace")) and "\ufffd" not in japanese:
        return "cp932"  # Half of the bytes of its kana are ASCII.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) >= 2 * len(runs):
        from charset_normalizer import from_bytes

        if (best := from_bytes(sample, cp_isolation=list(_OTHER)).best()) is not None:
            # Chinese also decodes as Korean, but then with hanja, which Korean tables seldom hold.
            is_chinese = best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best))
            return "gb18030" if is_chinese else best.encoding

    def oddities(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        inside_words = re.findall(r"(?<=[a-z])[^\x00-\x7f]|[^\x00-\x7f](?=[a-z]{2})", text)
        usual = "\u00a0\u00b0\u00b2\u2013\u2019\u201c\u201d"
        odd = sum(not (sign.isalpha() or sign in usual) for sign in inside_words)
        return 100 * text.count("\ufffd") + odd + len(re.findall("[A-Za-z][\u201a-\u201e][a-z]", text))

    is_old_mac = b"\r" in content and b"\n" not in content
    return min(_LATIN[::-1] if is_old_mac else _LATIN, key=oddities)
