"""However a file was saved, every reader gives the same result, or names the cause."""

import io
import re
import sys
import unicodedata
from typing import NamedTuple

import pytest


class Sample(NamedTuple):
    """In `text`, ¤ is text in a comment or value, and ␣ a blank between tokens. `answer` ends a line of the output."""

    extension: str
    text: str
    command: str
    answer: str


HEAD = '# ¤\nalphabet␣é:1,␣"x-y":1,␣c:0;\n'
TREE = """-t é("x-y"(é(c)))"""
SAMPLES = {
    "query": Sample(".mso", HEAD + 'query␣q(x)␣=␣é(x)␣|␣"x-y"(x); # ¤\n', f"count FILE {TREE}", "3"),
    "automaton": Sample(
        ".mso",
        HEAD + 'automaton␣m(X)␣{\n␣final␣q;\n␣c␣->␣q␣if␣!X;\n␣é␣|␣"x-y"(q)␣->␣q;\n}\n',
        f"count FILE {TREE}",
        "8",
    ),
    "interpretation": Sample(
        ".mso", HEAD + 'interpretation␣i␣{\n␣component␣e(x,␣y)␣=␣é(x)␣&␣!"x-y"(y);\n}\n', f"count FILE {TREE}", "6"
    ),
    "transducer": Sample(
        ".mso",
        HEAD + 'transducer␣t␣to␣è:1,␣c:0␣{\n␣states␣q;\n␣q(é(x))␣->␣è(q(x));\n␣q("x-y"(x))␣->␣q(x);␣q(c)␣->␣c;\n}\n',
        f"run FILE {TREE}",
        "è(è(c))",
    ),
    "included": Sample(".mso", HEAD + 'pred␣p(x)␣=␣é(x)␣|␣"x-y"(x);\n', f"count main.mso {TREE}", "3"),
    "mona": Sample(".mona", '# ¤\nws1s;\n/* ¤ */␣var1␣x;\nverify␣"é"␣x␣>=␣0;\nx␣=␣2;\n', "check FILE", "é: valid"),
    "included mona": Sample(".mona", "# ¤\nvar1␣x;\nassert␣x␣>␣2;\n", "check main.mona", "x = 3"),
    "timbuk": Sample(
        ".tmb",
        '# ¤\nOps␣é:1␣"x-y":1␣c:0\nFinal␣States␣q\nTransitions\nc␣->␣q\né(q)␣->␣q␣weight␣3\n"x-y"(␣q␣)␣->␣q\n',
        f"count FILE {TREE}",
        "9",
    ),
    "grammar": Sample(".rtg", '% ¤\nq\nq␣->␣é(q)␣#␣3\nq␣->␣"x-y"(q)\nq␣->␣c\n', f"count FILE {TREE}", "9"),
    "tiburon": Sample(
        ".xr", '% ¤\nq\nq.é(x0:)␣->␣è(q.x0)\nq."x-y"(x0:)␣->␣q.x0\nq.c␣->␣c\n', f"run FILE {TREE}", "è(è(c))"
    ),
    "term": Sample(".term", '# ¤\nr(é,\n␣"x-y"(␣é␣))\n', "count labels.mso FILE", "3"),
    "xml": Sample(".xml", '<r␣a="¤">\n␣<é/><x-y><é>¤</é></x-y>\n</r>\n', "count labels.mso FILE", "3"),
    "json": Sample(".json", '{"é":␣"¤",\n␣"x-y":␣{"é":␣1}}\n', "count labels.mso FILE", "3"),
}


def filled(text, remark="déjà vu", blank=" "):
    return text.replace("¤", remark).replace("␣", blank)


def quoted(text, opening, closing):
    return re.sub(r'"(.*?)"', rf"{opening}\1{closing}", filled(text)).encode()


WAYS = {
    "plain": lambda text: filled(text).encode(),
    **{
        encoding: lambda text, encoding=encoding: filled(text).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    **{
        f"line end {end!a}": lambda text, end=end: filled(text).replace("\n", end).encode()
        for end in ("\r\n", "\r", "\r\r\n", "\u2028", " \n\n")
    },
    **{f"blank {blank!a}": lambda text, blank=blank: filled(text, blank=blank).encode() for blank in "\t\xa0\u3000"},
    "no last line end": lambda text: filled(text).rstrip().encode(),
    "end of file sign": lambda text: filled(text).encode() + b"\x1a",
    "direction marks": lambda text: filled(text).replace("\n", "\u200e\n").encode(),
    "English quotes": lambda text: quoted(text, "“", "”"),
    "German quotes": lambda text: quoted(text, "„", "“"),
    "decomposed": lambda text: unicodedata.normalize("NFD", filled(text)).encode(),
    "code page in remarks": lambda text: filled(text, "d\udce9j\udce0 vu").encode(errors="surrogateescape"),
    "code page": lambda text: filled(text).encode("cp1252"),
    "damaged UTF-16": lambda text: filled(text).encode("utf-16")[:-1],
    "colour codes": lambda text: filled(text).replace("\n", "\n\x1b[0m").encode(),
}


def refusal(reader, way):
    """A pattern for the message, where the format forbids the form or the bytes could mean several things."""
    is_document = reader in ("xml", "json")
    if (way == "code page" and reader != "included mona") or (way, reader) == ("code page in remarks", "xml"):
        return "is not UTF-8"
    if is_document and "quotes" in way:
        return "straight"
    if is_document and way in ("blank '\\xa0'", "blank '\\u3000'", "line end '\\u2028'", "direction marks"):
        return "NO-BREAK SPACE|IDEOGRAPHIC SPACE|LINE SEPARATOR|LEFT-TO-RIGHT MARK"
    return {"damaged UTF-16": "UTF-16 file is damaged", "colour codes": "colour code"}.get(way)


@pytest.fixture
def answer(command, tmp_path, monkeypatch):
    """Runs a sample's command on these bytes, under this name or on standard input."""
    monkeypatch.chdir(tmp_path)

    def run(sample, data, name):
        (tmp_path / "labels.mso").write_text('alphabet unranked; query q(x) = é(x) | "x-y"(x);', "utf-8")
        (tmp_path / "main.mso").write_text(f'include "{name}"; query q(x) = p(x);', "utf-8")
        (tmp_path / "main.mona").write_text(f'include "{name}"; true;', "utf-8")
        (tmp_path / name).write_bytes(data)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return command(*sample.command.replace("FILE", name).split())

    return run


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("reader", SAMPLES)
def test_the_same_result_or_the_cause(reader, way, answer):
    sample = SAMPLES[reader]
    for name in (f"input{sample.extension}", f"INPUT{sample.extension.upper()}", "input", "-"):
        status, out, err = answer(sample, WAYS[way](sample.text), name)
        if cause := refusal(reader, way):
            assert status == 2 and re.search(cause, err), (name, out, err)
        else:
            # MONA itself would take all that follows the first # for a comment.
            differs_from_mona = "mona" in reader and way in ("line end '\\r'", "line end '\\u2028'")
            assert status == 0, name
            assert re.fullmatch("warning: .* MONA would ignore .*\n" * differs_from_mona, err), name
            assert re.search(rf"(?:^| ){re.escape(sample.answer)}$", out, re.M), name


@pytest.mark.parametrize("in_file", ["NFC", "NFD"])
@pytest.mark.parametrize("typed", ["NFC", "NFD"])
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("count --name élu -t é(é(c))", "1"),
        ("growth --name élu --given é", "degree 1"),
        ("growth --letters è", "degree 1"),
    ],
)
def test_accents_in_arguments(arguments, expected, typed, in_file, command, tmp_path):
    text = """alphabet é:1, c:0; query élu(é, y) = é < y & "é"(y);
        transducer t to è:1, c:0 { states q; q(é(x)) -> è(q(x)); q(c) -> c; }"""
    (tmp_path / "f.mso").write_text(unicodedata.normalize(in_file, text), "utf-8")
    status, out, err = command(*unicodedata.normalize(typed, arguments).split(), tmp_path / "f.mso")
    assert (status, err) == (0, "")
    assert out.startswith(expected)


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_accents_in_the_name_of_an_included_file(form, answer):
    sample = SAMPLES["included"]
    assert answer(sample, filled(sample.text).encode(), unicodedata.normalize(form, "é.mso")).out == "3\n"
