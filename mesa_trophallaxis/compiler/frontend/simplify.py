"""Stage 1: from a function's Python syntax to the nodes of `nodes.py`."""

import ast
import operator
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from inspect import Parameter, Signature
from typing import Any

from . import nodes
from .nodes import Assign, Block, Call, Held, If, Jump, Let, Literal, Name, Node, Unknown

NOTHING = Literal(None)
OPERATORS = {
    ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.FloorDiv: "floordiv",
    ast.Mod: "mod", ast.Pow: "pow", ast.MatMult: "matmul", ast.BitAnd: "and", ast.BitOr: "or",
    ast.BitXor: "xor", ast.LShift: "lshift", ast.RShift: "rshift", ast.USub: "neg",
    ast.UAdd: "pos", ast.Invert: "invert", ast.Not: "not", ast.Eq: "eq", ast.NotEq: "ne",
    ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge",
}  # fmt: skip
KEYWORDS = {ast.With: "`with`", ast.Global: "`global`", ast.ClassDef: "a class within a rule"}
FIRST = "__first_iterable__"  # the parameter of a comprehension
GLOBAL_ADVICE = "Keep what changes on an agent or on the model"


def make_tuple(*items: Any) -> tuple[Any, ...]:
    """`(a, b)`."""
    return items


def unpack(items: Any, count: int) -> tuple[Any, ...]:
    """The right side of `a, b = items`."""
    items = tuple(items)
    if len(items) != count:
        raise ValueError
    return items


def expect_items(items: list[Any], iterable: Any) -> None:
    """A hint that a new list will get about as many items as the iterable has."""


def begin_loop(iterable: Any) -> Any:
    """What a generator expression loops over, as it is when the generator is made."""
    return iterable


def as_key(value: Any) -> Any:
    """The value, which must be one that a set can hold."""
    hash(value)
    return value


def folded_set(members: frozenset[Any]) -> frozenset[Any]:
    """The equal constant that Python has put in the function's code. Its order may differ."""
    return members


def note_handler() -> None:
    """Marks a `try`, whose handlers are code that the translator does not see."""


def call(function: Any, *arguments: Node) -> Call:
    return Call(Literal(function), list(arguments))


def call_method(receiver: Node, name: str, *arguments: Node) -> Call:
    return Call(call(getattr, receiver, Literal(name)), list(arguments))


def let(value: Node, body: Callable[[Node], Node]) -> Let:
    """`body(value)`, in which the value is computed once however often it is used."""
    held = Let(value, NOTHING)
    held.body = body(Held(held))
    return held


@lru_cache(maxsize=4096)
def simplify(function: ast.FunctionDef | ast.Lambda, class_name: str = "") -> nodes.Function:
    """The function in the simple language. Private names are mangled with `class_name`."""
    return Simplifier(class_name).function(function)


@dataclass
class Scope:
    """What is known so far of the function or comprehension that is being rewritten."""

    first_parameter: str
    is_comprehension: bool = False
    is_generator: bool = False
    variables: set[str] = field(default_factory=set)
    nonlocals: set[str] = field(default_factory=set)


class Simplifier:
    """Rewrites one function, and those within it."""

    def __init__(self, class_name: str) -> None:
        self.class_name = class_name.lstrip("_")
        self.scopes: list[Scope] = []

    def function(self, syntax: ast.FunctionDef | ast.Lambda) -> nodes.Function:
        signature = self.signature(syntax.args)
        scope = Scope(next(iter(signature.parameters), ""), variables=set(signature.parameters))
        if isinstance(syntax, ast.Lambda):
            return self.within(scope, signature, lambda: Jump("return", self.visit(syntax.body)))
        return self.within(scope, signature, lambda: self.block(syntax.body))

    def within(self, scope: Scope, signature: Signature, body: Callable[[], Node]) -> Any:
        self.scopes.append(scope)
        simple = body()
        self.scopes.pop()
        variables = scope.variables - scope.nonlocals
        return nodes.Function(signature, simple, variables, scope.is_generator)

    def signature(self, args: ast.arguments) -> Signature:
        def parameter(arg: ast.arg, kind: Any, default: ast.expr | None = None) -> Parameter:
            # The defaults of the outermost function were computed when it was defined.
            value = default and (self.visit(default) if self.scopes else NOTHING)
            return Parameter(arg.arg, kind, default=value or Parameter.empty)

        kinds: list[Any] = [Parameter.POSITIONAL_ONLY] * len(args.posonlyargs)
        kinds += [Parameter.POSITIONAL_OR_KEYWORD] * len(args.args)
        defaults = [*[None] * (len(kinds) - len(args.defaults)), *args.defaults]
        listed = list(map(parameter, [*args.posonlyargs, *args.args], kinds, defaults))
        listed += [parameter(args.vararg, Parameter.VAR_POSITIONAL)] if args.vararg else []
        for arg, default in zip(args.kwonlyargs, args.kw_defaults, strict=True):
            listed.append(parameter(arg, Parameter.KEYWORD_ONLY, default))
        listed += [parameter(args.kwarg, Parameter.VAR_KEYWORD)] if args.kwarg else []
        return Signature(listed)

    def visit(self, syntax: Any) -> Node:
        rewrite = self.statement if isinstance(syntax, ast.stmt) else self.expression
        simple = rewrite(syntax)
        if simple.origin is None and simple is not NOTHING:
            simple.origin = syntax
        return simple

    def block(self, statements: list[ast.stmt]) -> Node:
        return Block([*map(self.visit, statements), NOTHING])

    def statement(self, syntax: ast.stmt) -> Node:
        match syntax:
            case ast.Expr(value):
                return self.visit(value)
            case ast.Assign(targets, value):
                return let(self.visit(value), lambda v: Block([self.assign(t, v) for t in targets]))
            case ast.AnnAssign(target, _, value):
                return (
                    let(self.visit(value), lambda v: self.assign(target, v)) if value else NOTHING
                )
            case ast.AugAssign():
                return self.update(syntax)
            case ast.Delete([ast.Subscript(container, index)]):
                return call(operator.delitem, self.visit(container), self.visit(index))
            case ast.If(test, body, orelse):
                return If(self.test(test), self.block(body), self.block(orelse))
            case ast.While() | ast.For():
                return self.loop(syntax)
            case ast.Break():
                return Jump("break", Literal(False))
            case ast.Continue():
                return Jump("continue", NOTHING)
            case ast.Return(value):
                return Jump("return", self.visit(value) if value else NOTHING)
            case ast.Raise():
                return nodes.Raise()
            case ast.Assert(test):
                return If(self.test(test), NOTHING, nodes.Raise()) if __debug__ else NOTHING
            case ast.Try(
                body, _, orelse, []
            ):  # after an error, Python runs the tick and the handler
                return Block([call(note_handler), self.block([*body, *orelse])])
            case ast.Match(subject, cases):
                return let(self.visit(subject), lambda value: self.cases(value, cases))
            case ast.FunctionDef(name, decorator_list=[]):
                return self.bind(name, self.function(syntax))
            case ast.Import([ast.alias(name, alias)]) if name in sys.modules and "." not in name:
                return self.bind(alias or name, Literal(sys.modules[name]))
            case ast.ImportFrom(str(name), aliases, 0) if name in sys.modules:
                found = [
                    call(getattr, Literal(sys.modules[name]), Literal(a.name)) for a in aliases
                ]
                return Block(list(map(self.bind, [a.asname or a.name for a in aliases], found)))
            case ast.Nonlocal(names):
                self.scopes[-1].nonlocals.update(names)
                return NOTHING
            case ast.Pass():
                return NOTHING
        advice = GLOBAL_ADVICE if isinstance(syntax, ast.Global) else ""
        return Unknown(KEYWORDS.get(type(syntax), "this statement"), advice)

    def loop(self, syntax: ast.While | ast.For) -> Node:
        """The value of a loop says whether it ran to its end, which `else` needs to know."""
        loop: Node
        if isinstance(syntax, ast.While):
            end = Jump("break", Literal(True))
            loop = nodes.Loop(If(self.test(syntax.test), self.block(syntax.body), end))
        else:
            loop = self.each(
                self.visit(syntax.iter), syntax.target, lambda: self.block(syntax.body)
            )
        return If(loop, self.block(syntax.orelse), NOTHING) if syntax.orelse else loop

    def each(self, iterable: Node, target: ast.expr, body: Callable[[], Node]) -> Node:
        return nodes.For(let(iterable, lambda item: Block([self.assign(target, item), body()])))

    def cases(self, subject: Node, cases: list[ast.match_case]) -> Node:
        if not cases:
            return NOTHING
        first, *others = cases
        test = self.pattern(subject, first.pattern)
        test = If(test, self.test(first.guard), Literal(False)) if first.guard else test
        return If(test, self.block(first.body), self.cases(subject, others))

    def pattern(self, subject: Node, pattern: ast.pattern) -> Node:
        match pattern:
            case ast.MatchValue(value):
                return call(operator.eq, subject, self.visit(value))
            case ast.MatchSingleton(value):
                return call(operator.is_, subject, Literal(value))
            case ast.MatchAs(None, None):
                return Literal(True)
            case ast.MatchAs(None, str(name)):
                return Block([self.bind(name, subject), Literal(True)])
            case ast.MatchOr(options):
                tests = [self.pattern(subject, option) for option in options]
                return reduce(lambda one, other: If(one, Literal(True), other), tests)
        return Unknown("this pattern")

    def bind(self, name: str, value: Node) -> Node:
        self.scopes[-1].variables.add(name)
        return Assign(name, value)

    def assign(self, target: ast.expr, value: Node) -> Node:
        match target:
            case ast.Name(name):
                return self.bind(name, value)
            case ast.Attribute(holder, name):
                return call(setattr, self.visit(holder), self.attribute(name), value)
            case ast.Subscript(container, index):
                return call(operator.setitem, self.visit(container), self.visit(index), value)
            case ast.Tuple(targets) | ast.List(targets) if not _has_star(targets):

                def assign_each(items: Node) -> Node:
                    each = (call(operator.getitem, items, Literal(i)) for i in range(len(targets)))
                    return Block(list(map(self.assign, targets, each)))

                return let(call(unpack, value, Literal(len(targets))), assign_each)
        return Unknown("`*` in an assignment")

    def update(self, syntax: ast.AugAssign) -> Node:
        """`a.b += c` computes `a` once."""
        change = getattr(operator, f"__i{OPERATORS[type(syntax.op)]}__")
        amount = self.visit(syntax.value)

        def through(read: Any, write: Any, holder: Node, key: Node) -> Node:
            def body(h: Node, k: Node) -> Node:
                return call(write, h, k, call(change, call(read, h, k), amount))

            return let(holder, lambda h: let(key, lambda k: body(h, k)))

        match syntax.target:
            case ast.Name(name):
                return self.bind(name, call(change, Name(name), amount))
            case ast.Attribute(holder, name):
                return through(getattr, setattr, self.visit(holder), self.attribute(name))
        container, index = self.visit(syntax.target.value), self.visit(syntax.target.slice)
        return through(operator.getitem, operator.setitem, container, index)

    def attribute(self, name: str) -> Node:
        is_private = self.class_name and name.startswith("__") and not name.endswith("__")
        return Literal(f"_{self.class_name}{name}" if is_private else name)

    def test(self, syntax: ast.expr) -> Node:
        """An expression of which only the truth matters."""
        if not isinstance(syntax, ast.BoolOp):
            return call(bool, self.visit(syntax))
        tests = map(self.test, syntax.values)
        if isinstance(syntax.op, ast.And):
            return reduce(lambda one, other: If(one, other, Literal(False)), tests)
        return reduce(lambda one, other: If(one, Literal(True), other), tests)

    def expression(self, syntax: ast.expr) -> Node:
        visit = self.visit
        match syntax:
            case ast.Constant(value):
                return Literal(value)
            case ast.Name(name):
                return Name(name)
            case ast.NamedExpr(ast.Name(name), value):
                next(s for s in self.scopes[::-1] if not s.is_comprehension).variables.add(name)
                return Assign(name, visit(value))
            case ast.Attribute(holder, name):
                return call(getattr, visit(holder), self.attribute(name))
            case ast.Subscript(container, index):
                return call(operator.getitem, visit(container), visit(index))
            case ast.Slice(start, stop, step):
                return call(slice, *(visit(end) if end else NOTHING for end in (start, stop, step)))
            case ast.BinOp(left, op, right):
                return call(_operator(op), visit(left), visit(right))
            case ast.UnaryOp(op, operand):
                return call(_operator(op), visit(operand))
            case ast.BoolOp(ast.And(), values):
                return reduce(lambda a, b: let(a, lambda v: If(v, b, v)), map(visit, values))
            case ast.BoolOp(ast.Or(), values):
                return reduce(lambda a, b: let(a, lambda v: If(v, v, b)), map(visit, values))
            case ast.Compare(left, ops, others):
                return let(visit(left), lambda first: self.compare(first, ops, others))
            case ast.IfExp(test, body, orelse):
                return If(self.test(test), visit(body), visit(orelse))
            case ast.Call(ast.Name("super"), []):
                return call(super, Name("__class__"), Name(self.scopes[-1].first_parameter))
            case ast.Call(function, arguments, keywords):
                named = [(keyword.arg, visit(keyword.value)) for keyword in keywords]
                return Call(visit(function), list(map(visit, arguments)), named)
            case ast.Starred(value):
                return nodes.Starred(visit(value))
            case ast.Lambda():
                return self.function(syntax)
            case ast.Yield(value):
                self.scopes[-1].is_generator = True
                return Jump("yield", visit(value) if value else NOTHING)
            case ast.YieldFrom(value):
                self.scopes[-1].is_generator = True
                return nodes.For(let(visit(value), lambda item: Jump("yield", item)))
            case ast.Tuple(items):
                return call(make_tuple, *map(visit, items))
            case ast.List() | ast.Set() | ast.Dict():
                return self.display(syntax)
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                return self.comprehension(syntax)
            case ast.JoinedStr(parts):
                return call_method(Literal(""), "join", call(make_tuple, *map(visit, parts)))
            case ast.FormattedValue(value, -1, spec):
                return call(format, visit(value), visit(spec) if spec else Literal(""))
        return Unknown("this expression")

    def compare(self, left: Node, ops: list[ast.cmpop], others: list[ast.expr]) -> Node:
        op, other = ops[0], others[0]
        is_search = isinstance(op, ast.In | ast.NotIn)
        if is_search and isinstance(other, ast.Set) and _constants(other.elts) is not None:
            left = call(as_key, left)
            other = ast.copy_location(ast.Tuple(other.elts, ast.Load()), other)  # which is quicker
        elif is_search and isinstance(other, ast.List):
            other = ast.copy_location(ast.Tuple(other.elts, ast.Load()), other)  # as Python does

        def with_right(right: Node) -> Node:
            if is_search:
                result = call(operator.contains, right, left)
            else:
                result = call(_operator(op) or operator.is_, left, right)
            result = (
                call(operator.not_, result) if isinstance(op, ast.NotIn | ast.IsNot) else result
            )
            if len(ops) == 1:
                return result
            return let(result, lambda v: If(v, self.compare(right, ops[1:], others[1:]), v))

        return let(self.visit(other), with_right)

    def display(self, syntax: ast.List | ast.Set | ast.Dict) -> Node:
        """`[a, b]` becomes an empty list, to which a and b are added."""
        steps: list[tuple[str, list[Node]]] = []
        if isinstance(syntax, ast.Dict):
            for key, value in zip(syntax.keys, syntax.values, strict=True):
                if key:
                    steps.append(("__setitem__", [self.visit(key), self.visit(value)]))
                else:
                    steps.append(("update", [call_method(self.visit(value), "items")]))
        elif isinstance(syntax, ast.Set) and len(known := _constants(syntax.elts) or ()) > 2:
            steps.append(("update", [call(folded_set, Literal(frozenset(known)))]))
        else:
            add, add_all = (
                ("append", "extend") if isinstance(syntax, ast.List) else ("add", "update")
            )
            for item in map(self.visit, syntax.elts):
                is_starred = isinstance(item, nodes.Starred)
                steps.append((add_all, [item.value]) if is_starred else (add, [item]))  # type: ignore[attr-defined]

        def fill(new: Node) -> Node:
            return Block([*(call_method(new, name, *given) for name, given in steps), new])

        filled = let(call(_CONTAINERS[type(syntax)]), fill)
        if isinstance(syntax, ast.List) and not _has_star(syntax.elts):
            return nodes.ListDisplay([item for _, (item,) in steps], filled)
        return filled

    def comprehension(self, syntax: Any) -> Node:
        """A function of the first iterable, which is called at once."""

        def add(new: Node) -> Node:
            if isinstance(syntax, ast.DictComp):
                return call(operator.setitem, new, self.visit(syntax.key), self.visit(syntax.value))
            if isinstance(syntax, ast.GeneratorExp):
                return Jump("yield", self.visit(syntax.elt))
            method = "append" if isinstance(syntax, ast.ListComp) else "add"
            return call_method(new, method, self.visit(syntax.elt))

        def loops(clauses: list[ast.comprehension], new: Node) -> Node:
            if not clauses:
                return add(new)
            first, *others = clauses

            def body() -> Node:
                tests = list(map(self.test, first.ifs))
                return reduce(
                    lambda inner, t: If(t, inner, NOTHING), tests[::-1], loops(others, new)
                )

            iterable = Name(FIRST) if first is syntax.generators[0] else self.visit(first.iter)
            return self.each(iterable, first.target, body)

        def body() -> Node:
            if isinstance(syntax, ast.GeneratorExp):
                return loops(syntax.generators, NOTHING)
            return let(call(_CONTAINERS[type(syntax)]), fill)

        def fill(new: Node) -> Node:
            hint = [call(expect_items, new, Name(FIRST))] * isinstance(syntax, ast.ListComp)
            return Block([*hint, loops(syntax.generators, new), Jump("return", new)])

        first = self.visit(syntax.generators[0].iter)
        is_generator = isinstance(syntax, ast.GeneratorExp)
        first = call(begin_loop, first) if is_generator else first
        scope = Scope(self.scopes[-1].first_parameter, True, is_generator, {FIRST})
        signature = Signature([Parameter(FIRST, Parameter.POSITIONAL_ONLY)])
        return Call(self.within(scope, signature, body), [first])


_CONTAINERS = {ast.List: list, ast.Set: set, ast.Dict: dict}
_CONTAINERS |= {ast.ListComp: list, ast.SetComp: set, ast.DictComp: dict}


def _operator(op: ast.AST) -> Any:
    return getattr(operator, f"__{OPERATORS[type(op)]}__") if type(op) in OPERATORS else None


def _constants(items: list[ast.expr]) -> list[Any] | None:
    """Their values, if all are written out."""
    try:
        values = [ast.literal_eval(item) for item in items]
        hash(tuple(values))
    except (ValueError, TypeError):
        return None
    return values


def _has_star(items: list[ast.expr]) -> bool:
    return any(isinstance(item, ast.Starred) for item in items)
