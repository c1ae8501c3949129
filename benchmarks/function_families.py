"""Functions from the literature, and weighted automata, for verification and composition."""

from __future__ import annotations

from itertools import product
from random import Random

DEWEY = """# Engelfriet, Vogler; Engelfriet, Maneth: each leaf gets its reversed Dewey path.
alphabet a:2, c:0;
transducer dewey to a:2, c:1, 1:1, 2:1, e:0 {
  states main, q;
  main(a(l, r)) -> a(q(l, 1(e)), q(r, 2(e)));  main(c) -> c(e);
  q(a(l, r), y) -> a(q(l, 1(y)), q(r, 2(y)));  q(c, y) -> c(y);
}
"""
SUBSTITUTE = """# let(e, body) substitutes e for v. Here no let is inside another.
alphabet let:2, f:2, v:0, c:0;
assume !exists x y. let(x) & let(y) & x < y;
transducer inline to f:2, v:0, c:0 {
  states main, q;
  main(let(e, b)) -> q(b, main(e));  main(f(l, r)) -> f(main(l), main(r));  main(_) -> _;
  q(f(l, r), y) -> f(q(l, y), q(r, y));  q(v, y) -> y;  q(c, y) -> c;
}
"""
FIBONACCI = """# Lindenmayer's algae: a -> ab, b -> a.
alphabet h:1, e:0;
transducer fibonacci to a:1, b:1, e:0 {
  states out, A, B;
  out(h(w)) -> A(w, B(w, e));  out(e) -> a(e);
  A(h(w), r) -> A(w, B(w, r));  A(e, r) -> a(r);
  B(h(w), r) -> A(w, r);        B(e, r) -> b(r);
}
"""
SWAP = """# A copyless streaming string transducer: w becomes w reverse(w), with the letters a of w moved to the front.
alphabet a:1, b:1, e:0;
transducer sst to a:1, b:1, e:0 {
  states out, A, B, R;
  out(a(w)) -> a(A(w, B(w, R(w, a(e)))));  out(b(w)) -> A(w, b(B(w, R(w, b(e)))));  out(e) -> e;
  A(a(w), r) -> a(A(w, r));  A(b(w), r) -> A(w, r);     A(e, r) -> r;
  B(a(w), r) -> B(w, r);     B(b(w), r) -> b(B(w, r));  B(e, r) -> r;
  R(_(w), r) -> R(w, _(r));  R(e, r) -> r;
}
"""
BLIND_SQUARE = """# u becomes (u s)^|u|.
alphabet words a, b;
walker blind_square to word a, b, s {
  states outer, inner, back;
  outer(_) -> inner(first, here);
  inner(_, p) -> _ inner(next, p) if !last(here);
  inner(_, p) -> _ s back(p) otherwise;
  back(_) -> outer(next) if !last(here);
  back(_) -> () otherwise;
}
"""
ODD_LETTERS = """# A sequential function: keeps every other letter.
alphabet words a, b, s;
walker odd_letters to word a, b, s {
  states keep, skip;
  keep(_) -> _ skip(next) if !last(here);  keep(_) -> _ otherwise;
  skip(_) -> keep(next) if !last(here);    skip(_) -> () otherwise;
}
"""
FLATTEN_WALKER = """# examples/flatten_macro.mso as an attribute grammar.
alphabet a:2, c:0, d:0;
walker flatten to tree C:1, D:1, end:0 {
  states down, done;
  down(a(l, r)) -> down(l);  down(c) -> C(done(here));  down(d) -> D(done(here));
  done(_) -> down(next) if exists y. next(here, y);
  done(_) -> end if root(here);
  done(_) -> done(up) otherwise;
}
"""


def weighted_automaton(states: int, transitions: int, is_split: bool = False, is_changed: bool = False) -> str:
    """A random one in Timbuk's format, over a:2, b:1 and c:0.

    With `is_split`, the last state has a twin that takes some of its weight, which keeps the values. With
    `is_changed`, one transition weighs more.
    """
    random, last = Random(states), states - 1
    rules = {("c", (), 0): 2} | {("b", (state,), state + 1): 2 for state in range(last)}
    while len(rules) < transitions:
        letter, rank = random.choice([("a", 2), ("b", 1)])
        rules[letter, tuple(random.choices(range(states), k=rank)), random.randrange(states)] = random.randint(2, 9)
    rules["b", (last - 1,), last] += is_changed

    def copies(state: int) -> list[int]:
        return [last, states] if is_split and state == last else [state]

    lines = ["Final States " + " ".join(f"q{state}" for state in copies(last)), "Transitions"]
    for (letter, children, target), weight in rules.items():
        shares = [weight - 1, 1] if len(copies(target)) > 1 else [weight]
        for own, (state, share) in product(product(*map(copies, children)), zip(copies(target), shares, strict=True)):
            arguments = f"({', '.join(f'q{child}' for child in own)})" if own else ""
            lines.append(f"{letter}{arguments} -> q{state} weight {share}")
    return "\n".join([*lines, ""])
