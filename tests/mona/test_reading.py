"""Errors, warnings, includes and encodings."""

import pytest

from automata.support.errors import InputError
from automata.support.notices import heard_by
from automata.support.source import Source
from msoc.mona.reader import read_mona


def failure(source):
    with pytest.raises(InputError) as caught:
        read_mona(source)
    return caught.value


# The sign ‸ stands before the place of the error.
@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("‸", "no formula"),
        ("ws1s;‸", "no formula"),
        ("true‸\n", "expected ';', found the end"),
        ("true;‸;", "expected a formula or a term"),
        ("true; ‸ws2s;", "found 'ws2s'"),
        ("true ‸! false;", "unexpected character '!'"),
        ("var1 caf‸é;", "unexpected character 'é'"),
        ("true;\n\t‸/* open", "never closed"),
        ('include ‸"open;\n', "not closed"),
        ("var1 ‸in;", "expected a name"),
        ("(true‸;", "expected ')'"),
        ("var2 X; (X sub min‸);", "found ')'"),
        ("pred p(var1 ‸=y, x) = true;", "expected a name, found '='"),
        ("var1 x; (ex1 y: (x < y)) & (x < ‸y);", "'y' is not declared"),
        ("ex1 x ‸x = 0;", "expected ':'"),
        ("let0 b = true ‸& false in b;", "expected 'in'"),
        ("pred p(‸x) = true;", "expected var0, var1 or var2"),
        ("pred p(var0 a, b ‸where b) = a;", "parameter cannot have a where clause"),
        ("let0 b ‸where b = true in b;", "expected '='"),
        ("var0 b where ‸1;", "but a formula is needed"),
        ("var2 X; X = {1,...,2,‸...,3};", "expected a formula or a term"),
        ("ws2s; ‸guide a -> (a, a);", "guides are not supported"),
        ("ws2s; var1 x; ‸in_state_space(x, a);", "guides are not supported"),
        ("ws2s; ‸universe u;", "universes are not supported"),
        ("ws2s; var1 ‸[u] x;", "universes are not supported"),
        ("ws2s; var1 x; x = root(x, ‸[u]);", "universes are not supported"),
        ("ws2s; ‸type T = a, b(x: T);", "recursive types are not supported"),
        ("ws2s; ‸tree T;", "recursive types are not supported"),
        ("var1 x; ‸y = x;", "'y' is not declared"),
        ("‸x = 0; var1 x;", "'x' is not declared"),
        ("var1 x where x < ‸y, y;", "'y' is not declared"),
        ("(ex1 x: true) & ‸x = 0;", "'x' is not declared"),
        ("pred p(var1 x) = ‸p(x);", "'p' is not declared"),
        ("var1 x; var2 ‸x;", "already declared"),
        ("m2l-str; var2 ‸$;", "already declared"),
        ("ex1 x, ‸x: true;", "declared twice"),
        ("pred p(var1 x, var2 ‸x) = true;", "declared twice"),
        ("m2l-str; var1 t; t < ‸$;", "'$' is a set, but a position is needed"),
        ("var1 x; x in ‸x;", "'x' is a position, but a set is needed"),
        ("var1 x; var2 X; x = ‸X;", "'X' is a set, but a position is needed"),
        ("var0 a, b; ‸a = b;", "'a' is a formula"),
        ("var1 x; true & ‸x;", "but a formula is needed"),
        ("var1 x; x ‸+ 1;", "but a formula is needed"),
        ("var1 x, y; x = 1 + ‸y;", "an integer constant is needed"),
        ("var1 x; ‸x * 2 = 4;", "an integer constant is needed"),
        ("var2 X; ‸X + 1 % 3 = X;", "but a position is needed"),
        ("var2 X; X = {‸X};", "but a position is needed"),
        ("let1 x = ‸{} in true;", "but a position is needed"),
        ("macro unused(var1 x) = ‸x;", "but a formula is needed"),
        ("pred p(var2 X) = true; p(‸1);", "but a set is needed"),
        ("pred p(var2 X) = true; ‸p;", "takes 1 argument, not 0"),
        ("pred p = true; const c = ‸p;", "is a predicate or macro"),
        ("pred pconst(var1 x) = true; true & (‸pconst(1));", "is a set, but a formula is needed"),
        ("var1 x; ‸x(1);", "not a predicate"),
        ("var1 x; x = 1 ‸- 2;", "must not be negative"),
        ("var1 x; x = 1 ‸/ 0;", "division by zero"),
        ("var1 x; x = 7 ‸% 2;", "'%' is allowed only"),
        ("var1 x; x = x + (1 ‸% 2);", "'%' is allowed only"),
        ("const c = 65536 ‸* 65536;", "beyond 2147483647"),
        pytest.param("const c = ‸" + "9" * 5000 + ";", "beyond 2147483647", id="5000 digits"),
        ("var1 x; x = ‸root;", "only in the modes ws2s and m2l-tree"),
        ("ws2s; var1 x; x = x ‸+ 1;", "only in the modes ws1s and m2l-str"),
        ("ws2s; ‸prefix(true);", "only in the modes ws1s and m2l-str"),
        ("ws2s; var1 x; x = ‸0;", "not a position in a tree"),
        ("ws2s; root‸.2 = root;", "digits 0 and 1"),
        ("ws2s; var1 x; lastpos ‸x;", "no last position"),
        ("var1 x; allpos ‸x;", "needs a variable that is a set"),
        ("m2l-str; var1 x; lastpos ‸x;", "already declared"),
        ("m2l-str; ‸defaultwhere1(p) = true;", "already declared"),
        ("pred p = true; ‸defaultwhere2(P) = true;", "before all predicates"),
    ],
)
def test_errors_have_a_place_and_a_cause(marked, cause):
    source = Source(marked.replace("‸", ""))
    error = failure(source)
    assert error.place == source.place(marked.index("‸"))
    assert cause in error.cause


@pytest.mark.parametrize("ending", ["(", "&", "|", "~", ":", ";", "=>"])
def test_the_end_of_a_comment_is_no_sign(ending):
    source = Source(f"const # {ending}\n n = 3; var2 X; X union # {ending}\n X sub X;", "a.mona")
    assert read_mona(source).claim.relation == "sub"


def test_a_misspelt_name_gets_advice():
    assert failure(Source("var2 Input; 0 in Imput;")).advice == "did you mean Input?"


def test_each_export_warns_once_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = 'pred p(var0 b) = export("p.dfa", b);\nexecute export("q.dfa", p(1 < 2) & p(2 < 1));'
    assert read_mona(Source(text, "a.mona")).warnings == (
        'a.mona:1:18: export writes nothing, so "p.dfa" is not created',
        'a.mona:2:9: export writes nothing, so "q.dfa" is not created',
    )
    assert not list(tmp_path.iterdir())


def saved(folder, **texts):
    (folder / "lib").mkdir()
    for name, text in texts.items():
        (folder / ("" if name == "main" else "lib") / f"{name}.mona").write_text(text)
    return Source.read(folder / "main.mona")


def test_includes_are_relative_to_the_including_file(tmp_path):
    source = saved(tmp_path, main='include "lib/a.mona"; var1 z;', a='var1 x; include "b.mona";', b="var1 y;")
    assert [free.variable.name for free in read_mona(source).variables] == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("included", "cause"),
    [
        ('include "../main.mona";', "form a cycle"),
        ('include "./a.mona";', "form a cycle"),
        ('include "missing.mona";', "cannot include"),
        ("ws1s; true;", "must not state a mode"),
        ("pred p = 1;", "type error"),
    ],
)
def test_errors_in_an_included_file_are_placed_there(included, cause, tmp_path):
    error = failure(saved(tmp_path, main='include "lib/a.mona"; true;', a=included))
    assert error.place.file.endswith("a.mona")
    assert cause in error.cause


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(encoding, line_end):
    text = "# café\nws2s;\t/* é\n */\nvar1 x;\f # no line end".replace("\n", line_end)
    with heard_by((heard := []).append):
        program = read_mona(Source.decode(text.encode(encoding), "a.mona"))
    assert (program.mode, program.variables[0].variable.name) == ("ws2s", "x")
    assert len(heard) == (line_end == "\r")


@pytest.mark.parametrize(
    ("text", "names", "warning"),
    [
        ("var0 a;\n# off:\r var0 b;\nvar0 c;", "ac", "2:7: this carriage return does not end the comment"),
        ("var0 a;\r\n#\r\r#\r/*\r\nvar0 c; # */", "ac", "2:2: this carriage return does not end the comment"),
        ("var0 a;\r# on:\rvar0 b;\r", "ab", "2:6: this carriage return ends the comment"),
        *((f"var0 a; #{end}var0 b;", "ab", f"1:10: this U+{ord(end):04X} ends") for end in "\x85\u2028\u2029"),
        *((f"var0 a; #{sign}var0 b;\n", "a", "") for sign in "\f\v\x1a\x1c\x85\u2028\u2029"),
        ("var0 a;\rvar0 b;\r# one\r # two\r\r", "ab", ""),
        ("var0 a; # one\r # two\r \n\rvar0\rb;", "ab", ""),
        ('var0 a; /* #\r */ verify "#\r" a; var0 b;\n', "ab", ""),
    ],
)
@pytest.mark.parametrize("is_included", [False, True])
def test_what_ends_a_comment(text, names, warning, is_included, tmp_path):
    main = saved(tmp_path, main='include "lib/a.mona";', a="")
    (path := tmp_path / "lib" / "a.mona").write_bytes(text.encode())
    with heard_by((heard := []).append):
        program = read_mona(main if is_included else Source.read(path))
    assert "".join(free.variable.name for free in program.variables) == names
    assert [message.startswith(f"{path}:{warning}") for message in heard] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("text", "place"),
    [("true;\r\r\ntrue;\r x;\n", (2, 8)), ("true;\n\rtrue;\n\rx;", (3, 2)), ("true;\r\r x;", (3, 2))],
)
def test_lines_are_counted_as_they_are_read(text, place):
    assert failure(Source(text)).place[1:3] == place


def test_msoc_mona_warns_of_a_carriage_return_on_standard_error(command, tmp_path):
    (path := tmp_path / "a.mona").write_bytes(b"true; # off:\r false;\n")
    status, out, err = command("mona", "-q", path)
    assert status == 0
    assert out.startswith("Formula is valid")
    assert err.startswith(f"warning: {path}:1:13: this carriage return")
