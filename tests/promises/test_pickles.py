"""Today's pickles: they name no internal class, and nothing in them reaches the kernel unchecked."""

import io
import pickle
from array import array
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msoc
from msoc.pickles import FORMAT, restore
from msoc.pickles.kinds import KINDS
from tests.promises import specimens
from tests.promises.specimens import AUTOMATON, PAIRS, SPECIMENS, TREE, WORDS, used

STABLE = {("msoc.pickles", "restore"), ("array", "array"), ("array", "_array_reconstructor")}
STABLE |= {("functools", "partial"), ("builtins", "getattr")}


class Strict(pickle.Unpickler):
    """Opens only what names nothing internal, and notes the kinds that it meets."""

    def __init__(self, data):
        super().__init__(io.BytesIO(data))
        self.kinds = set()

    def find_class(self, module, name):
        assert (module, name) in STABLE
        if name != "restore":
            return super().find_class(module, name)
        return lambda number, kind, *fields: self.kinds.add(kind) or restore(number, kind, *fields)


def copied(value):
    return Strict(pickle.dumps(value)).load()


@pytest.mark.parametrize("name", SPECIMENS)
def test_a_copy_gives_the_same_answers(name):
    make, ask = SPECIMENS[name]
    original = make()
    assert ask(copied(copied(original))) == ask(original)


def test_every_kind_has_a_specimen():
    unpickler = Strict(pickle.dumps([make() for make, _ in SPECIMENS.values()]))
    unpickler.load()
    assert unpickler.kinds == set(KINDS)


def test_a_schema_goes_along(tmp_path):
    (dtd := tmp_path / "s.dtd").write_text("<!ELEMENT r (b, b?)><!ELEMENT b EMPTY><!ATTLIST b k (v|w) #REQUIRED>")
    (file := tmp_path / "q.mso").write_text('alphabet unranked; schema "s.dtd" r; query q(x) = b(x);')
    data = pickle.dumps(msoc.load(file))
    dtd.unlink()
    assert Strict(data).load().maximum().value == 2


def test_a_cheap_query_compiles_first_and_a_costly_one_does_not():
    assert copied(msoc.parse(PAIRS))._question.compiled is not None
    conditions = " & ".join(f"(exists y. x < y & l{n}(y))" for n in range(24))
    costly = copied(msoc.parse(f"alphabet unranked; query q(x) = {conditions};"))
    assert costly._question.compiled is None
    assert costly.count(f"r({', '.join(f'l{n}' for n in range(24))})") == 1


def test_depth_costs_no_recursion():
    formula = specimens.x < specimens.y
    for _ in range(5000):
        formula = ~formula
    assert specimens.ask_formula(copied(formula)) == specimens.ask_formula(specimens.x < specimens.y)
    assert copied(msoc.parse("var1 x; " + "~(x = 1 | " * 3000 + "x = 0" + ")" * 3000 + ";")).variables == ("x",)


class Tagged(msoc.Query):
    pass


def test_a_users_subclass_stays_itself():
    query = Tagged(msoc.Alphabet({"b": 1, "c": 0}), [specimens.x], msoc.label("b", specimens.x))
    query.tag = query.count("b(c)")
    copy = pickle.loads(pickle.dumps(query))
    assert (type(copy), copy.tag, copy.count("b(b(c))")) == (Tagged, 1, 2)


@pytest.mark.parametrize("head", [(FORMAT + 1, "tree"), (FORMAT, "hedge")])
def test_a_later_format_is_named(head):
    with pytest.raises(msoc.InputError, match="from a later release"):
        restore(*head)


def fields_of(value):
    return list(value.__reduce_ex__(5)[1])


def test_a_huge_number_of_classes_is_refused():
    *head, (letters, tracks, tables) = fields_of(msoc.parse(PAIRS))
    with pytest.raises(msoc.InputError, match="pickled query is damaged: not a valid automaton"):
        restore(*head, (letters, tracks, (*tables[:4], 2**32 - 1, *tables[5:])))


def damaged(value, draw):
    """With one of its numbers changed, or one of its sequences cut short."""
    if isinstance(value, int):
        return draw(st.integers(0, 12) | st.just(2**32 - 1))
    places = [at for at, part in enumerate(value) if isinstance(part, int | tuple | array)]
    if not places or not draw(st.integers(0, 9)):
        return value[:-1]
    at = draw(st.sampled_from(places))
    part = damaged(value[at], draw)
    return (
        value[:at]
        + (array(value.typecode, [part % 256**value.itemsize]) if isinstance(value, array) else (part,))
        + value[at + 1 :]
    )


@pytest.mark.parametrize(
    ("make", "use"),
    [
        (lambda: msoc.parse(PAIRS), lambda q: (q.count(TREE), list(q.run(TREE)), q.table(TREE), q.growth(), q.states)),
        (lambda: msoc.parse(WORDS), lambda q: (q.count("abab"), list(q.run("abab")), q.growth(), q.compile())),
        (lambda: used(specimens.TREE_PROGRAM, lambda p: p.states), lambda p: (p.count(TREE), p.growth())),
        (lambda: msoc.parse(AUTOMATON), lambda a: (a.count("b(c)"), a.growth(), a.ambiguous_tree())),
        (lambda: msoc.tree(TREE), lambda tree: (str(tree), msoc.parse(PAIRS).count(tree))),
        (lambda: msoc.word("abab"), msoc.parse(WORDS).count),
    ],
)
def test_damaged_arrays_are_refused_or_harmless(make, use):
    number, kind, *fields = fields_of(make())
    refusals = []

    @given(st.data())
    def try_one(data):
        try:
            value = restore(number, kind, *damaged(tuple(fields), data.draw))
        except msoc.InputError as refusal:
            refusals.append(refusal)
        else:
            # What passes may mean something else, and may break Python's own checks, but not the process.
            with suppress(msoc.MsocError, ValueError, LookupError, AssertionError), msoc.Limits(states=1000):
                use(value)

    try_one()
    assert refusals
