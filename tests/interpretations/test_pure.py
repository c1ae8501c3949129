import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.alphabet import Alphabet
from interpretations.simplification.pure import without_blocks
from interpretations.simplification.run_formulas import run_predicate
from msoc.engine.engine import Engine
from msoc.files.mso.writer import write_mso
from msoc.logic import formulas as f
from tests.interpretations.reading import ABC, fraction
from tests.logic.reading import HEAD, meaning, query, subject
from tests.strategies.formulas import queries

ALPHABETS = {
    "binary": ABC,
    "leaves": Alphabet({"c": 0, "d": 0}),
    "curried": Alphabet({"f": 5, "t": 3, "a": 2, "c": 0}),
    "unranked": Alphabet.unranked("ab"),
}
BLOCK = """automaton odd(X) {
  final o;
  c -> e if !X;  c -> o if X;
  b(e) -> e if !X;  b(o) -> o if !X;  b(e) -> o if X;  b(o) -> e if X;
}
"""


@pytest.mark.parametrize("alphabet", ALPHABETS.values(), ids=ALPHABETS)
@fraction(8)
@given(data=st.data())
def test_the_printed_formula_compiles_back_to_its_automaton(alphabet, data):
    original, engine = data.draw(queries(alphabet)), Engine(alphabet)
    variables = original.parameters
    source = write_mso(alphabet, [run_predicate(engine.automaton(original(*variables), variables), "q")])
    assert "automaton" not in source
    assert engine.example(~f.Iff(subject(source)(*variables), original(*variables)), variables) is None


def test_blocks_are_replaced_wherever_they_are_called():
    caller = query(
        "x in X & !(leaf(x) <-> odd(X minus {x})) | tc[u, v. child(u, v) & odd({u})](x, x)", "x, X", HEAD + BLOCK
    )
    untouched = query("leaf(x)", "x")
    plain, same = without_blocks([caller, untouched], Engine(ABC))
    assert "automaton" not in write_mso(ABC, [plain])
    assert meaning(plain, ABC) == meaning(caller, ABC)
    assert same is untouched


def test_a_run_takes_logarithmically_many_sets():
    counter = query("|X| mod 30 = 0", "X")
    automaton = Engine(ABC).automaton(counter.body, counter.parameters)
    assert len(run_predicate(automaton, "q").body.variables) == 5
