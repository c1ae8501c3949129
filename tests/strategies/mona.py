"""Seeded MONA programs that are well typed and small enough to decide at once."""

import random
import re
from collections import Counter

MODES = ("ws1s", "ws2s", "m2l-str", "m2l-tree")
NAME = r"[A-Za-z$][\w']*"


class ProgramGenerator:
    """A scope maps names to orders.

    An *ordinary* program has no `restrict`, and no restriction that can leave a quantifier without values. In the
    others MONA's verdict may depend on its optimizer.
    """

    def __init__(self, seed, mode, ordinary):
        self.random = random.Random(f"{seed} {mode} {ordinary}")
        self.mode = mode
        self.ordinary = ordinary
        self.on_trees = mode in ("ws2s", "m2l-tree")
        self.definitions = []
        self.free = {}
        self.restricted_booleans = set()
        self.globals_in_definitions = {"$"}

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def name(self, scope, order):
        names = [name for name in scope if scope[name] == order]
        # The latest name is the likeliest, so that few quantifiers are idle.
        return self.pick(*names, names[-1], names[-1]) if names else None

    def new_name(self, order):
        """Few names, so that they often shadow one another."""
        return self.pick(*(("a", "b'"), ("x", "y", "z", "u'"), ("X", "Y", "Z"))[order])

    def program(self):
        lines, scope = [f"{self.mode};"], {}
        if self.mode.startswith("m2l"):
            scope["$"] = 2
        elif self.chance(0.15):
            lines += ["var2 $ where true; allpos $;", "defaultwhere1(p) = p in $;", "defaultwhere2(P) = P sub $;"]
            scope["$"] = 2
        elif not self.on_trees and self.chance(0.15):
            lines += ["var1 $; lastpos $;", self.pick("", "defaultwhere1(p) = p <= $;")]
            scope["$"] = 1
        elif self.chance(0.15):
            lines.append(f"defaultwhere1(p) = {self.restriction('p', {'p': 1})};")
        for index in range(self.pick(0, 0, 1, 2, 3)):
            order = self.pick(0, 1, 1, 2, 2)
            name = f"{'bpP'[order]}{index}"
            lines.append(f"var{order} {self.declared(name, order, scope)};")
            self.free[name] = order
            if order == 0 and "where" in lines[-1]:
                self.restricted_booleans.add(name)
        for index in range(self.pick(0, 1, 2)):
            lines.append(self.definition(f"f{index}", scope))
        if self.free and self.chance(0.2):
            lines.append(f"assert {self.formula(scope, 1)};")
        lines.append(f"{self.formula(scope, self.pick(2, 3, 3, 4))};")
        return "\n".join(lines) + "\n"

    def assignment(self):
        """Values for the free variables of the last program."""

        def position():
            return self.pick("root", "root.0", "root.1", "root.0.1") if self.on_trees else self.random.randrange(4)

        def value(order):
            return (self.chance(0.5), position(), sorted({position() for _ in range(self.pick(0, 1, 2))}))[order]

        return {name: value(order) for name, order in self.free.items()}

    def declared(self, name, order, scope, restricted=True):
        """Also puts the name in scope."""
        scope.pop(name, None)
        scope[name] = order
        return f"{name} where {self.restriction(name, scope)}" if restricted and self.chance(0.3) else name

    def restriction(self, name, scope):
        if not self.ordinary:
            return self.formula(scope, self.pick(0, 0, 1))
        if scope[name] == 0:
            return self.pick(name, f"~{name}", f"({name} <=> {self.atom({})})")
        if scope[name] == 2:
            return self.pick(f"~empty({name})", f"{'root' if self.on_trees else 0} notin {name}", "true")
        return self.pick(f"{name} ~= root", f"root.1 <= {name}") if self.on_trees else f"{name} {self.pick(*'<>')} 2"

    def definition(self, name, scope):
        # MONA may crash, or answer wrongly, if a predicate mentions a global Boolean with a restriction.
        inner, parameters = {each: scope[each] for each in scope if each not in self.restricted_booleans}, {}
        for order in self.random.choices((0, 0, 1, 1, 2), k=self.pick(0, 1, 2, 3)):
            parameters[self.new_name(order)] = order
        # MONA refuses a where clause on a Boolean parameter, and may crash on one among the parameters of a macro.
        kind = self.pick("pred", "macro")
        heads = [
            f"var{order} {self.declared(each, order, inner, kind == 'pred' and order > 0)}"
            for each, order in parameters.items()
        ]
        text = f"{kind} {name}({', '.join(heads)}) = {self.formula(inner, 2)};"
        self.definitions.append((name, list(parameters.values())))
        self.globals_in_definitions.update(self.free.keys() & re.findall(NAME, text))
        return text

    def formula(self, scope, depth):
        if depth == 0:
            return self.atom(scope)
        roll, inner = self.random.random(), dict(scope)
        if roll < 0.35 or not scope:
            order = self.pick(0, 1, 1, 1, 1, 2, 2)
            names = dict.fromkeys(self.new_name(order) for _ in range(self.pick(1, 1, 2)))
            heads = ", ".join(self.declared(name, order, inner) for name in names)
            return f"({self.pick('ex', 'all')}{order} {heads}: {self.formula(inner, depth - 1)})"
        if roll < 0.43:
            # No let0: MONA 1.4-18 ignores its body.
            order = self.pick(1, 2)
            name, value = self.new_name(order), self.argument(order, scope)
            inner.pop(name, None)
            return f"(let{order} {name} = {value} in {self.formula({**inner, name: order}, depth - 1)})"
        if roll < 0.63 and self.definitions:
            name, orders = self.pick(*self.definitions)
            return f"{name}({', '.join(self.arguments(orders, scope))})"
        if roll < 0.66 and not self.ordinary:
            return f"restrict({self.formula(scope, depth - 1)})"
        if roll < 0.72:
            return f"~{self.formula(scope, depth - 1)}"
        # No parentheses within a run, so that precedence is tested.
        text = self.formula(scope, depth - 1)
        for _ in range(self.pick(1, 1, 2)):
            text += f" {self.pick('&', '|', '=>', '<=>', '<=>')} {self.formula(scope, self.random.randrange(depth))}"
        return f"({text})"

    def arguments(self, orders, scope):
        """Keeps clear of two faults of MONA's that docs/mona.md lists."""
        while True:
            arguments = [self.argument(order, scope) for order in orders]
            mentions = Counter(re.findall(NAME, " ".join([*arguments, *self.globals_in_definitions])))
            bare = [re.sub(r"[()]| [+-] 0", "", argument) for argument in arguments]
            aliased = any(order and mentions[text] > 1 for order, text in zip(orders, bare, strict=True))
            shifted = any(order == 2 and text.endswith((".0", ".1")) for order, text in zip(orders, bare, strict=True))
            if not aliased and not shifted:
                return arguments

    def argument(self, order, scope):
        return self.formula(scope, self.pick(0, 0, 1)) if order == 0 else self.term(order, scope)

    def term(self, order, scope, depth=2):
        name = self.name(scope, order)
        if name and (depth == 0 or self.chance(0.6)):
            return name
        if depth == 0 or self.chance(0.15):
            position = self.pick("root", "root.0", "root.10") if self.on_trees else str(self.random.randrange(4))
            return position if order == 1 else f"{{{position}}}"

        def inner(order):
            return self.term(order, scope, depth - 1)

        steps = f"{self.pick(*'+-')} {self.pick(0, 1, 1, 2)}"
        if self.chance(0.6) or (self.on_trees and order == 1):
            start = inner(order)
            # A number below 0 is an error.
            if not start.strip("()+ 0123"):
                steps = steps.replace("-", "+")
            move = self.pick(".0", ".1", "^") if self.on_trees else f" {steps}"
            # In MONA, T^ has no value if T holds both the root and one of its children.
            return f"(({start} \\ {{root}})^)" if (order, move) == (2, "^") else f"({start}{move})"
        if order == 1:
            return self.pick(f"(min {inner(2)})", f"(max {inner(2)})", f"({inner(1)} {steps} % {inner(1)})")
        operator = self.pick("union", "inter", "\\")
        sets = [f"({inner(2)} {operator} {inner(2)})", f"{{{inner(1)}, {inner(1)}}}", f"{{{inner(1)},...,{inner(1)}}}"]
        return self.pick(*sets) if self.on_trees else self.pick(*sets, *sets, "empty", "pconst(5)")

    def atom(self, scope):
        if (name := self.name(scope, 0)) and self.chance(0.4):
            return name
        if self.chance(0.05):
            return f"empty({self.term(2, scope)})"
        forms = [(1, self.pick("=", "~=", "<", "<=", ">", ">="), 1)] * 2
        if self.name(scope, 2) or self.chance(0.3):
            forms += [(1, self.pick("in", "notin"), 2)] * 2 + [(2, self.pick("=", "~=", "sub"), 2)]
        left, relation, right = self.pick(*forms)
        return f"{self.term(left, scope)} {relation} {self.term(right, scope)}"


def pinned(assignment):
    """Assertions that give the variables these values."""

    def equation(name, value):
        if isinstance(value, bool):
            return name if value else f"~{name}"
        if not isinstance(value, list):
            return f"{name} = {value}"
        return f"{name} = {{{', '.join(map(str, value))}}}" if value else f"empty({name})"

    return "".join(f"assert {equation(name, value)};\n" for name, value in assignment.items())
