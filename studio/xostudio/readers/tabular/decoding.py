"""Decoding bytes to text, or refusing them with a guess at the file's type."""

import codecs
import re

from xograph import ModelError
from xograph.internal.support import quote

from ..choices import ReadContext

EXPORT = "Save the table as CSV or .xlsx, and open that."
_SIGNATURES = (
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP|....ftyp(hei|avif)",
        "a picture",
        "Open it on the Images page, or with xograph restore.",
    ),
    (rb"%PDF-", "a PDF", "Copy the table's cells into a spreadsheet, and save that as CSV or .xlsx."),
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook, or an office file with a password", EXPORT),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a packed archive", "Unpack it first."),
    (rb"RIFF|ID3[\2-\4]|OggS|fLaC|\0...ftyp", "sound or video", "Export its samples as CSV."),
    (rb"PAR1\x15|\x89HDF|\x93NUMPY|MATLAB \d\.\d MAT|SQLite format|CDF[\1\2]|ARROW1", "binary data", EXPORT),
    (rb"\{\\rtf", "formatted text (RTF)", "Save it as plain text."),
)
_TEXTS = (
    (r'\{.*"format"\s*:\s*"xograph/', "a model file", "Open it on the Graphs page, or with xograph solve."),
    (r'\{\s*["}]|\[\s*[\[{]', "JSON", EXPORT),
    (r"<(\?xml|!doctype|html|table|svg|meta)", "a web page or XML", EXPORT),
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp949": "Korean",
    "mac-roman": "Old Mac",
    "cp850": "DOS",
    "utf-8": "UTF-8",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile(r"[\x00\x1a\ufeff\u200b\u200e\u200f]|\x1b\[[\d;]{0,20}m")
_PEEK = 1 << 16


def refuse(kind: str, cure: str) -> ModelError:
    return ModelError(f"This seems to be {kind}, not a table that can be read. {cure}")


def decode_text(data: bytes, context: ReadContext) -> str:
    """Lines end in a plain newline. Only names depend on a code page, so a guess at one is safe, and can be changed."""
    for signature, kind, cure in _SIGNATURES:
        if re.match(signature, data[:64], re.DOTALL):
            raise refuse(kind, cure)
    wide = _wide_encoding(data)
    start = data[:_PEEK].decode(wide or "latin-1", "replace")
    if len(_CONTROLS.findall(start.rstrip("\0") or start)) > 2 + len(start) / 20:
        raise refuse("a binary file", EXPORT)
    text = data.decode(wide, "replace") if wide else _narrow_text(data.removeprefix(codecs.BOM_UTF8), context)
    if not text.isascii() or any(code in text for code in "\0\x1a\x1b"):
        text = _INVISIBLE.sub("", text)
    for signature_text, kind, cure in _TEXTS:
        if re.match(signature_text, text[:_PEEK].lstrip(), re.DOTALL | re.IGNORECASE):
            raise refuse(kind, cure)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows in a zero beside each digit."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    pairs = len(data[:_PEEK]) // 2
    even, odd = data[0:_PEEK:2].count(0), data[1:_PEEK:2].count(0)
    if max(even, odd) > pairs / 2 and min(even, odd) <= pairs / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_text(data: bytes, context: ReadContext) -> str:
    given = context.choices.encoding
    if given is None:
        try:
            return data.decode()
        except UnicodeDecodeError:
            pass
    options = CODE_PAGES if given is None or given in CODE_PAGES else CODE_PAGES | {_known(given): given}
    encoding = context.ask("encoding", "Which alphabet is the text in?", options, given or _code_page(data))
    if given is None and encoding != "utf-8":
        context.notes.append(f"The file is not Unicode. Its text is read as {options[encoding]} ({encoding}).")
    return data.decode(encoding, "replace")


def _known(encoding: str) -> str:
    """Python also has codecs that are no character sets, and some of them take quadratic time."""
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not re.match(r"cp\d|iso|mac|utf-(8|16|32)|koi|gb|big5|euc|shift|ascii|tis", name):
        raise ModelError(f"There is no encoding {quote(encoding)}. Name one such as cp1252, cp1251 or shift-jis.")
    return encoding


def _code_page(data: bytes) -> str:
    """Detectors misjudge a few accents among digits, so one is consulted only where whole words are not ASCII."""
    lines = data[: 16 * _PEEK].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:200])[:_PEEK]
    as_unicode = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f]", as_unicode)) >= 2 * as_unicode.count("\ufffd") and sample:
        return "utf-8"
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[page.replace("-", "_") for page in CODE_PAGES]).best()
    return best.encoding.replace("_", "-") if best else "cp1252"
