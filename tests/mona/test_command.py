"""`msoc mona`, the automaton in Python, and what `compile` and `count` make of a program. None of this needs MONA."""

import io
import pickle
import re
import subprocess
import sys
from itertools import product

import pytest

import msoc
from msoc.cli import main
from tests.mona.listings import read_external, read_listing
from tests.strategies.mona import ProgramGenerator, pinned


@pytest.fixture
def mona(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(flags, text):
        (tmp_path / "p.mona").write_text(text)
        return command("mona", *flags.split(), "p.mona")

    return run


def test_a_listing(mona):
    assert mona("-q -w -o2", "var0 b; var1 x; b & x = 0;").out.splitlines() == [
        "",
        "DFA for formula with free variables: b x ",
        "Initial state: 0",
        "Accepting states: 4 ",
        "Rejecting states: 3 ",
        "Don't-care states: 0 1 2 ",
        "",
        "Automaton has 5 states and 7 BDD-nodes",
        "Transitions:",
        "State 0: 0X -> state 1",
        "State 0: 1X -> state 2",
        "State 1: X0 -> state 1",
        "State 1: X1 -> state 3",
        "State 2: X0 -> state 1",
        "State 2: X1 -> state 4",
        "State 3: XX -> state 3",
        "State 4: XX -> state 4",
        "A counter-example of least length (1) is:",
        "b               0 X",
        "x               X 1",
        "",
        "b = false",
        "x = 0",
        "",
        "A satisfying example of least length (1) is:",
        "b               1 X",
        "x               X 1",
        "",
        "b = true",
        "x = 0",
    ]


def test_headings_and_times(mona):
    lines = mona("-t", "true;").out.splitlines()
    assert lines[lines.index("ANALYSIS") + 1] == "Formula is valid"
    assert lines[-1].startswith("Total time:     00:")
    assert mona("-q -n", "true;") == (0, "", "")


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_standard_input(name, command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("false;".encode("utf-16"))))
    assert command("mona", "-q", name).out.startswith("Formula is unsatisfiable\n")


PARITY = f"var2 {', '.join(f'X{n}' for n in range(60))}; {' <=> '.join(f'0 in X{n}' for n in range(60))};"


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("-q -gs", "true;", "the flag -gs is not supported"),
        ("-qw", "true;", "the flag -qw is not supported"),
        ("-q other.mona", "true;", "expected one file, not 2"),
        ("-m", "m2l-str; true;", "the flag -m is not supported"),
        ("--option layers", "true;", "expected STRATEGY=off or OPTION=NUMBER"),
        ("--timeout soon", "true;", "--timeout takes a positive number"),
        ("-w", "ws2s; true;", "-w prints only automata on words"),
        ("-xw", "m2l-tree; true;", "-xw prints only automata on words"),
        ("", "true; x; # Formula is valid", "p.mona:1:7: 'x' is not declared"),
        ("-w --max-states=20", "var1 x; true; verify x = 100;", "the limit of 20 states"),
        ("-w", PARITY, "of memory was reached while listing"),
        ("-w", 'export("missing/a.dfa", true);', "cannot write missing/a.dfa"),
    ],
)
def test_a_failure_prints_no_answer(flags, text, cause, mona):
    status, out, err = mona(flags, text)
    assert (status, out) == (255, "")
    assert cause in err


def test_closed_output(tmp_path, monkeypatch, capsys):
    (tmp_path / "p.mona").write_text("true;")
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["mona", str(tmp_path / "p.mona")]) == 255
    assert "standard output is closed" in capsys.readouterr().err


def test_the_external_format_lists_no_paths(mona):
    assert len(mona("-xw", PARITY).out) < 3000


def test_little_is_imported(tmp_path):
    (tmp_path / "p.mona").write_text("true;")
    script = "import sys; from msoc.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    arguments = ["mona", "-q", "-u", "-w", tmp_path / "p.mona"]
    modules = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True).stdout.split()
    assert "msoc.cli.mona" in modules
    assert not {"pyparsing", "argparse", "dataclasses", "inspect", "json", "bitarray", "msoc.api"} & set(modules)


def test_only_this_command_exports_and_only_words(mona, command, tmp_path):
    assert "export writes only automata on words" in mona("-q", 'ws2s; export("a.dfa", true);').err
    (tmp_path / "p.mona").write_text('var2 X, Y; ex1 x: export("a.dfa", x in Y);')
    assert "export writes nothing" in command("check", "p.mona").err
    assert not (tmp_path / "a.dfa").exists()
    assert command("mona", "-q", "p.mona").err == ""
    assert read_external((tmp_path / "a.dfa").read_text()).variables == ["Y", "x"]


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("true;", None),
        ("pred q = p(z); true;", None),
        ("p(z) & p(x);", ["z", "X"]),
        ("pred q = p(z); (q);", ["z", "X"]),
        ("pred q(var1 u) = (p(u)); pred r(var1 u) = (p(u)); execute r(x);", ["x", "X"]),
        ("m(z + 1);", ["z"]),
        ('export("a.dfa", z = 0) & export("a.dfa", x = 0);', ["z"]),
        ('(ex2 C, A: A = C) & ex2 B, A: export("a.dfa", A sub B);', ["B", "A"]),
    ],
)
def test_the_first_export_that_is_reached_counts(text, variables, mona, tmp_path):
    head = 'var1 x, z; var2 X; pred p(var1 y) = export("a.dfa", y in X); macro m(var1 y) = export("a.dfa", y = 2);'
    assert mona("-q", head + text).status == 0
    path = tmp_path / "a.dfa"
    assert (read_external(path.read_text()).variables if path.exists() else None) == variables


@pytest.mark.parametrize("mode", ["ws1s", "m2l-str"])
def test_an_import_means_what_was_exported(mode, mona):
    mona("-q", f'{mode}; var0 b; var1 x; var2 X; execute export("a.dfa", b <=> all1 y where y >= x: y in X | y > 3);')
    # In another order, and below a quantifier.
    program = msoc.parse(f"""{mode}; var2 Z; var0 c;
        all1 z: import("a.dfa", X -> Z, b -> c, x -> z) <=> (c <=> all1 y where y >= z: y in Z | y > 3);""")
    assert program.check().verdict == pickle.loads(pickle.dumps(program)).check().verdict == "valid"


@pytest.mark.parametrize(
    ("declaration", "old", "new", "cause"),
    [
        ('import("b.dfa", X -> A)', "", "", "cannot import b.dfa"),
        ('import("a.dfa")', "", "", "the variable 'X' of a.dfa is not given"),
        ('import("a.dfa", Y -> A)', "", "", "a.dfa has no variable 'Y'"),
        ('import("a.dfa", X -> A, X -> A)', "", "", "'X' is given twice"),
        ('import("a.dfa", X -> a)', "", "", "'a' is a position, but a set is needed"),
        ('import("a.dfa", X -> A)', "DFA", "GTA", "a.dfa:1:1: expected 'MONA DFA'"),
        ('import("a.dfa", X -> A)', "orders: 2", "orders: 3", "a.dfa:4:1: the values here must be numbers from 0 to 2"),
        ('import("a.dfa", X -> A)', "states: 4", "states: 5", "a.dfa:8:1: expected 5 values here, not 4"),
        ('import("a.dfa", X -> A)', "initial", "first", "a.dfa:6:1: expected 'initial:'"),
        ('import("a.dfa", X -> A)', "\n 0 1 2", "\n 0 3 2", "node 3 refers to something"),
        ('import("a.dfa", X -> A)', "-1 3 0", "-1 4 0", "node 2 refers to something"),
        ('import("a.dfa", X -> A)', "end", "", "expected 'end'"),
    ],
)
def test_bad_imports(declaration, old, new, cause, mona, tmp_path):
    (tmp_path / "a.dfa").write_text(mona("-xw", "var2 X; 0 in X;").out.replace(old, new))
    assert cause in mona("-q", f"var1 a; var2 A; {declaration};").err


@pytest.mark.parametrize("seed", range(15))
def test_the_python_automaton_is_the_listing(seed, mona):
    text = ProgramGenerator(seed, "m2l-str" if seed % 2 else "ws1s", ordinary=True).program()
    listing, dfa = read_listing(mona("-q -n -u -w", text).out), pickle.loads(pickle.dumps(msoc.parse(text).dfa()))
    assert list(dfa.variables) == listing.variables
    assert dfa.accepting == {state for state, verdict in listing.verdicts.items() if verdict > 0}
    assert list(dfa.states) == list(range(0 if "\nvar0" in text else 1, len(listing.verdicts)))
    for state, bits in product(dfa.states, product("01", repeat=len(dfa.variables))):
        letter = {name for name, bit in zip(dfa.variables, bits, strict=True) if bit == "1"}
        targets = [to for guard, to in dfa.transitions(state) if all((n in letter) == guard[n] for n in guard)]
        assert targets == [dfa.step(state, letter)] == [listing.step(state, "".join(bits))]
        assert targets == [dfa.step(state, {name: name in letter for name in dfa.variables})]


def test_the_python_automaton_refuses_what_it_lacks():
    dfa = msoc.parse("m2l-str; var2 Request; Request = $;").dfa()
    with pytest.raises(msoc.InputError, match="did you mean Request"):
        dfa.step(dfa.start, "Requests")
    with pytest.raises(msoc.InputError, match="no state 0"):
        dfa.transitions(0)
    with pytest.raises(msoc.InputError, match="no automaton on words"):
        msoc.parse("ws2s; true;").dfa()


def shapes(size, on_trees):
    """The inputs of `size` nodes, as terms."""
    if size == 1 or not on_trees:
        return ["next(" * (size - 1) + "last" + ")" * (size - 1)]
    terms = [f"{side}({child})" for side in ("left", "right") for child in shapes(size - 1, True)]
    pairs = (pair for n in range(1, size - 1) for pair in product(shapes(n, True), shapes(size - 1 - n, True)))
    return terms + [f"both({left}, {right})" for left, right in pairs]


@pytest.mark.parametrize("mode", ["m2l-str", "m2l-tree"])
@pytest.mark.parametrize("seed", range(8))
def test_examples_by_size(mode, seed):
    generator = ProgramGenerator(seed, mode, ordinary=True)
    text = generator.program()
    program = msoc.parse(text)
    booleans = [name for name, order in generator.free.items() if order == 0]
    choices = (dict(zip(booleans, values, strict=True)) for values in product([False, True], repeat=len(booleans)))
    empty = sum(msoc.parse(text + pinned(values | {"$": []})).check().example is not None for values in choices)
    counts = [sum(map(program.count, shapes(size, mode == "m2l-tree"))) for size in range(1, 5)]
    assert program.examples_by_size(4) == [empty, *counts]


def test_count_sizes(command, tmp_path):
    (tmp_path / "p.mona").write_text("m2l-tree; true;")
    assert command("count", tmp_path / "p.mona", "--sizes", 4).out == "0\t1\n1\t1\n2\t2\n3\t5\n4\t14\n"
    (tmp_path / "p.mona").write_text("ws1s; true;")
    assert "use the mode m2l-str" in command("count", tmp_path / "p.mona", "--sizes", 4).err


WIDE = f"m2l-str; var2 {', '.join(f'P{n}' for n in range(40))}; all1 x: {' | '.join(f'x in P{n}' for n in range(40))};"


@pytest.mark.parametrize(
    ("text", "tree", "encoded"),
    [
        (WIDE, "next(last)", "node(node(nil))"),
        ("m2l-str; var0 b; var1 x; var2 y; b | x + 1 in y;", "next(next(last))", "node(node(node(nil)))"),
        ("m2l-tree; var1 x; var2 Y; x.1 in Y;", "right(left(leaf))", "node(nil, node(node(nil, nil), nil))"),
        (
            "alphabet unranked; query q(x, y) = nil(x) & child(x, y) & !b(y);",
            "nil(b, c, nil(c))",
            "nil(b(nil1, other(nil1, nil(other(nil1, nil1), nil1))), nil1)",
        ),
    ],
)
def test_the_form_with_guards_reads_back_as_a_query_on_encodings(text, tree, encoded):
    subject = msoc.parse(text)
    assert len(printed := subject.compile("mso")) < 2000
    assert msoc.parse(printed).count(encoded) == subject.count(tree) > 0


def test_timbuk_output_names_its_bits():
    printed = msoc.parse('alphabet "a b":1, c:0; query q(x, Y) = "a b"(x) & Y = {};').compile()
    assert "\nAutomaton q[x][Y]\n" in printed
    assert msoc.parse(printed).count('"a b_10"(c_00)') == 1
    assert "b_01" not in printed


FAR = "var1 x; var2 X; x in X & x > 30;"


@pytest.mark.parametrize("flag", ["-e", "-d", "-h", "-o0", "--option layers=off", "--option=large_size=0"])
def test_flags_that_only_tune_change_nothing(mona, flag):
    assert mona(f"-q {flag}", FAR) == mona("-q", FAR)


@pytest.mark.parametrize("flag", ["-s", "-i"])
def test_statistics_follow_the_analysis(mona, flag):
    analysis, out = mona("-q", FAR).out, mona(f"-q {flag}", FAR).out
    assert out.startswith(analysis)
    assert int(re.search(r"Projections: +(\d+)", out)[1]) > 0
    assert int(re.search(r"Largest number of states in a minimized automaton: (\d+), BDD nodes: \d+", out)[1]) > 30


def test_the_size_is_printed_once_for_each_formula_unless_quiet(mona):
    def sizes(flags, text=FAR + ' verify "one" x = 1;'):
        return re.findall(r"^Automaton has .*", mona(flags, text).out, re.MULTILINE)

    assert len(sizes("")) == 2
    assert sizes("") == sizes("-w") != sizes("-u") == sizes("-u -w")
    assert sizes("-q") == sizes("-n") == []
    assert re.fullmatch(r"Automaton has \d+ states and \d+ BDD nodes", *sizes("", "ws2s; var1 x; var2 X; x.0 in X;"))


@pytest.mark.parametrize("limit", ["states", "work", "time"])
def test_a_verdict_is_not_lost_for_the_size(mona, limit, monkeypatch):
    if limit == "time":
        monkeypatch.setattr("msoc.cli.mona.seconds_left", lambda: 0)
    nodes = [f"x{n}" for n in range(24)]
    status, out, err = mona(
        "--max-states 1000" * (limit == "states"), f"var1 {', '.join(nodes)}; x0 = 0 | x0 > 0 | x1 < x2;"
    )
    assert (status, "Formula is valid" in out, "Automaton has" in out) == (0, True, False)
    assert "too large to build only for its size" in err


def test_the_environment_sets_limits_and_the_arguments_win(mona, monkeypatch):
    monkeypatch.setenv("MSOC_MONA_FLAGS", "--max-states 20  --stats")
    status, out, err = mona("-q", FAR)
    assert (status, out) == (255, "")
    assert "the limit of 20 states" in err
    assert "of all work" in err
    assert mona("-q --max-states=100", FAR).status == 0
    monkeypatch.setenv("MSOC_MONA_FLAGS", "-w")
    assert "MSOC_MONA_FLAGS cannot hold -w" in mona("-q", FAR).err
