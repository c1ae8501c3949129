"""A bound on the depth against the same bound as a sentence, and how witnesses are shortened and printed."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msoc

CONDITIONS = st.sampled_from(["a({0})", "b({0})", "!a({0})", "leaf({0})", "!leaf({0})", "true"])
LINKS = st.sampled_from(["{0} < {1}", "child({0}, {1})", "next({0}, {1})", "before({0}, {1})", "{0} != {1}"])
FORMULAS = st.builds(
    lambda links, conditions: " & ".join(map(str.format, [*links, *conditions], "xyxyz", "yzxyz")),
    st.tuples(LINKS, LINKS),
    st.tuples(CONDITIONS, CONDITIONS, CONDITIONS),
)
FEW = settings(max_examples=settings.default.max_examples // 3)


def depth_of(tree):
    depths = [-1]
    for parent in tree.parents():
        depths.append(depths[parent + 1] + 1)
    return max(depths)


def query(formula, assumption=""):
    return msoc.parse(f"alphabet unranked; {assumption} query q(x, y, z) = {formula};")


@FEW
@given(FORMULAS, st.integers(0, 3))
def test_a_bound_on_the_depth_is_like_its_sentence(formula, depth):
    names = [f"v{n}" for n in range(depth + 2)]
    chain = " & ".join(map("child({}, {})".format, names, names[1:]))
    ours, theirs = (
        query(formula, f"assume depth <= {depth};"),
        query(formula, f"assume !exists {' '.join(names)}. {chain};"),
    )
    growth, expected = ours.growth(), theirs.growth()
    assert (growth.degree, growth.zero) == (expected.degree, expected.zero)
    if not growth.zero:
        assert len(ours.example().tree) == len(theirs.example().tree)
        assert depth_of(growth.pump(3)) <= depth
        assert ours.count(growth.pump(3)) >= 3**growth.degree


@FEW
@given(FORMULAS, st.sampled_from([(), ("x",), ("y",)]))
def test_a_shortened_witness_keeps_its_promise(formula, given):
    growth = (ours := query(formula, "assume exists x. b(x);")).growth(given)
    for n in () if growth.zero else (1, 2, 3, 5):
        tree, fixed = growth.pump(n), growth.given(n)
        assert "b" in dict(tree.preorder())
        assert sum(fixed.items() <= result.items() for result in ours.run(tree)) >= n**growth.degree


@pytest.mark.parametrize(
    ("definition", "pattern"),
    [
        ("(s, p) = section(s) & s < p & para(p); assume depth <= 20", "section(para^n)"),
        ("(x, y) = dt(x) & next(x, y) & dd(y)", "other((dt, dd)^n)"),
        ('(x) = xpath("//a[b]")(x)', "other(a(b)^n)"),
    ],
)
def test_repeated_siblings_are_printed_as_powers(definition, pattern):
    assert msoc.parse(f"alphabet unranked; query q{definition};").growth().pattern == pattern


def test_a_witness_without_copies_stays_an_input():
    assert str(query("a(x) & a(y) & x = z", "assume exists x. !root(x);").growth().pump(0)) != "other"


def test_a_pattern_that_has_no_tree_without_copies():
    growth = query("section(x) & x < y & para(y) & x < z & para(z)").growth()
    assert growth.pump(0).arities[0] <= growth.pump(1).arities[0]
    assert str(growth.pump(0)) == str(msoc.tree(str(growth.pump(0))))


def test_the_depth_is_printed_and_pickled():
    ours = query("x < y & y < z", "assume depth <= 5; assume depth <= 1;")
    assert msoc.parse(str(ours)).growth().zero
    assert (query("x < y & y < z") & pickle.loads(pickle.dumps(query("true", "assume depth <= 1;")))).growth().zero
    assert query("x < y & y < z", "assume depth <= 2;").reparameterize().degree == 1


def test_the_flag(command, tmp_path):
    assert command("check", "--xpath", "/a/b/@c", "--depth", 2).out.startswith("unsatisfiable")
    assert command("check", "--xpath", "/a/b/@c", "--depth", 3).out.startswith("satisfiable")
    (path := tmp_path / "ranked.mso").write_text("alphabet b:1, c:0; query q(x) = b(x);")
    assert "only documents" in command("growth", path, "--depth", 3).err
    assert command("growth", "--xpath", "//a", "--depth", 1001).status == 3
