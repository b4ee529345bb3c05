"""Seeded random formulas as source text, with branches, loops, views, masks and handlers."""

import random

UNARY = (
    *("np.sin({})", "np.cos({})", "np.tanh({})", "np.arctan({})", "abs({})", "(-{})", "({})**2"),
    *("np.exp(-({})**2)", "np.log1p(abs({}))", "np.sqrt(1 + ({})**2)", "(1 + abs({}))**0.3"),
    *("np.clip({}, -1, 2)", "({} / 7)", "np.interp({}, [-1, 0, 2], [3, 1, 2])"),
)
BINARY = (
    *("({} + {})", "({} - {})", "({} * {})", "({} / (2 + np.cos({})))", "np.hypot({}, {})"),
    *("np.maximum({}, {})", "np.minimum({}, {})"),
)
OF_VECTOR = ("np.sum({})", "np.mean({})", "np.max({})", "np.linalg.norm({})", "min({})", "{}[-1]")
VECTOR = ("np.cumsum({}) / n", "np.sort({})", "np.roll({}, 1)", "{}[::-1]", "(A @ {})")


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.names = ["x[0]", "x[1]", "x[-1]"]

    def fill(self, templates, part, depth):
        template = self.rng.choice(templates)
        return template.format(*(f"({part(depth - 1)})" for _ in range(template.count("{}"))))

    def test(self, depth):
        """Its threshold is not a value that a formula tends to take, so rounding cannot flip it."""
        simple = f"{self.scalar(depth)} {self.rng.choice('<>')} {self.rng.uniform(-1, 1):.6f}"
        joiner = self.rng.choice(["", "", "and", "or", "and not"])
        return f"({simple} {joiner} {self.test(0)})" if joiner else simple

    def scalar(self, depth):
        kind = self.rng.randrange(7) if depth > 0 else 0
        if kind == 0:
            return self.rng.choice([*self.names, f"({self.rng.uniform(-2, 2):.3f})"])
        if kind == 1:
            return f"({self.scalar(depth - 1)} if {self.test(depth - 1)} else {self.scalar(0)})"
        if kind == 2:
            return self.fill(("max({}, {})", "math.atan2({}, 3 + abs({}))"), self.scalar, depth)
        if kind == 3:
            return self.fill(OF_VECTOR, self.vector, depth)
        return self.fill(UNARY + BINARY * 2, self.scalar, depth)

    def vector(self, depth):
        kind = self.rng.randrange(5) if depth > 0 else 0
        if kind == 0:
            return self.rng.choice(["x", "y", f"(x * {self.scalar(0)})"])
        if kind == 1:
            return self.fill(("np.where({} > 0.123, {}, {})",), self.vector, depth)
        return self.fill(UNARY + BINARY * 2 + VECTOR * 2, self.vector, depth)

    def statements(self, depth, indent, in_loop=False):
        for _ in range(self.rng.randint(1, 3)):
            kind = self.rng.randrange(6 if depth else 3)
            if kind < 2:
                yield f"{indent}{self.rng.choice('ab')} = np.tanh({self.scalar(2)}) + a / 2"
            elif kind == 2:
                yield f"{indent}y[{'i' if in_loop else 1}] += np.sin({self.scalar(1)})"
            elif kind == 3 and not in_loop:
                yield f"{indent}for i in range(n):"
                self.names.append("x[i]")
                if self.rng.random() < 0.3:
                    yield f"{indent}    if x[i] > {self.rng.uniform(0, 2):.6f}: continue"
                yield from self.statements(depth - 1, indent + "    ", True)
                self.names.pop()
            else:
                yield f"{indent}if {self.test(1)}:"
                yield from self.statements(depth - 1, indent + "    ", in_loop)
                if self.rng.random() < 0.5:
                    yield f"{indent}else:"
                    yield from self.statements(depth - 1, indent + "    ", in_loop)


class Hazards:
    """Statements that a trace can get wrong in a small region. x holds whole numbers, 0 to 9."""

    VIEWS = ("{}[:]", "{}[::-1]", "{}.reshape(2, 2).ravel()", "np.asarray({})", "{}.real")
    COPIES = ("{}.copy()", "{}[[3, 2, 1, 0]]", "({} + 0)", "{}.reshape(2, 2).T.ravel()")
    HANDLERS = ("except:", "except Exception:", "except BaseException:")
    HANDLERS += ("except (ArithmeticError, LookupError, ValueError, AttributeError):",)

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def array(self):
        return self.rng.choice("uvw")

    def item(self):
        return f"{self.rng.choice('xxuvw')}[{self.rng.randrange(4)}]"

    def rare(self):
        first, second = (
            f"x[{i}] == {self.rng.randrange(10)}" for i in self.rng.sample(range(4), 2)
        )
        return self.rng.choice(
            [first, f"{first} and {second}", f"x.sum() > {self.rng.randint(25, 33)}"]
        )

    def mask(self, array):
        return f"{array} {self.rng.choice(['==', '==', '>', '<'])} {self.rng.randrange(10)}"

    def may_raise(self):
        array = self.array()
        return self.rng.choice(
            [
                f"math.sqrt({self.item()} - 1)",
                f"1 / float({self.item()} - {self.rng.randrange(10)})",
                f"{array}[int(x[0]) - 4]",
                f"{array}[{self.mask(array)}].max()",
                f"{{3: 1.0, 7: 2.0}}[{self.item()}]",
                f"getattr({array}, 'values', {array})[0]",
                "picked.min()",
                "sum(picked.tolist())" if self.rng.random() < 0.3 else "picked.sum()",
            ]
        )

    def simple(self):
        a, b, number = self.array(), self.array(), self.rng.randrange(10)
        return self.rng.choice(
            [
                f"{a} = {self.rng.choice(self.VIEWS).format(b)}",
                f"{a} = {self.rng.choice(self.COPIES).format(b)}",
                f"{a} = {b} if {self.rare()} else {self.array()}.copy()",
                f"{a} = [u, v, w][int(x[1]) % 3]",
                f"{a}[{self.mask(b)}] {self.rng.choice(['=', '+='])} {number}",
                f"{a}[{self.rng.choice(['1', '1:3', '[0, 3]', 'int(x[2]) % 4'])}] = {self.item()}",
                f"{a} -= {b}[::-1]",
                f"picked = {a}[{self.mask(a)}]",
                "picked += 1",
                f"total += {self.item()} + picked.sum()",
            ]
        )

    def statements(self, count, depth):
        for _ in range(count):
            kind = self.rng.randrange(7) if depth else 2
            if kind == 0:
                yield f"if {self.rare()}:"
                yield from (f"    {line}" for line in self.statements(2, depth - 1))
            elif kind == 1:
                yield from ("try:", f"    {self.simple()}", f"    total += {self.may_raise()}")
                yield from (self.rng.choice(self.HANDLERS), "    total -= 100")
            else:
                yield self.simple()


def random_hazard(seed):
    """A module that defines `formula`, of four variables."""
    lines = ["u, v, w, total = x.copy(), x * 2, np.arange(4.0), 0.0", "picked = u[u > 4]"]
    lines += [*Hazards(seed).statements(7, 2), "return total + picked.sum(), [*u, *v, *w]"]
    return "import math\nimport numpy as np\ndef formula(x):\n    " + "\n    ".join(lines) + "\n"


def random_formula(seed):
    """The number of variables, and a module that defines `formula`."""
    writer = Writer(seed)
    n = writer.rng.choice([2, 3, 5, 12, 40])
    lines = [
        "import math",
        "import numpy as np",
        f"n = {n}",
        f"A = np.random.default_rng({seed}).normal(size=(n, n)).round() / n",
        "def formula(x):",
        "    a, b, y = x[0], 0.5, np.zeros(n)",
    ]
    writer.names += ["a", "b"]
    lines += writer.statements(2, "    ")
    if writer.rng.random() < 0.4:
        lines += [f"    if {writer.test(1)}:", f"        return {writer.scalar(2)}, [b], 0.0"]
    lines.append(f"    return {writer.scalar(4)} + a + sum(y), {writer.vector(3)}, b / 1e4")
    return n, "\n".join(lines) + "\n"
