"""The LLVM module that one pass writes: its functions, and what they need from outside."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..inference.types import Type, Value, points_to_memory
from ..layout import Register
from .builder import VECTORISE, Builder, typed

HIGHEST = 2**63 - 1
LOOP_MARK = '{0} = distinct !{{{0}, !{{!"llvm.loop.vectorize.enable", i1 true}}}}'
# Accesses with different such tags are known not to touch the same memory.
ALIAS_CLASS = '!{0} = !{{!"class {0}", !1, i64 0}}\n!{1} = !{{!{0}, !{0}, i64 0}}'


class Callback(NamedTuple):
    """A call that Python makes for the compiled code."""

    function: Any
    arguments: tuple[Type, ...]
    keywords: tuple[str, ...]  # the names of the last arguments
    result: Type
    is_kept: bool  # whether the result is one of Python's objects, and not a copy


@dataclass
class Instance:
    """A Python function, translated for one set of argument types."""

    name: str
    key: Hashable
    result: Type | None = None  # None if it never returns
    can_fail: bool = True
    inlining: str = ""  # LLVM's attribute, which says whether to copy it into its callers
    is_finished: bool = False
    is_recursive: bool = False
    leaves_memory: bool = True  # whether its result may be in temporary memory


@dataclass
class Module:
    instances: dict[Hashable, Instance] = field(default_factory=dict)
    definitions: list[str] = field(default_factory=list)
    declarations: dict[str, str] = field(default_factory=dict)
    symbols: dict[str, int] = field(default_factory=dict)  # C functions, with their addresses
    callbacks: dict[Callback, int] = field(default_factory=dict)

    def call_c(
        self, code: Builder, name: str, result: str, *arguments: str, pure: bool = True
    ) -> str:
        """Call one of LLVM's own functions, or one in `symbols`. Arguments are "type name"."""
        types = ", ".join(argument.rpartition(" ")[0] for argument in arguments)
        effects = "nounwind willreturn memory(none)" if pure else "nounwind"
        self.declarations[name] = f"declare {result} @{name}({types}) {effects}"
        instruction = f"call {result} @{name}({', '.join(arguments)})"
        if result != "void":
            return code.get(instruction)
        code.do(instruction)
        return ""

    def define(self, instance: Instance, code: Builder, given: list[Value], result: Any) -> None:
        """Finish a function, whose last block is still open unless `result` is None.

        It gives whether it has succeeded, and writes its result where its caller says.
        """
        entry = ""
        if result is not None:
            instance.leaves_memory = code.allocates and points_to_memory(result.type)
            if code.allocates and not instance.leaves_memory:
                entry = _free_temporary_memory(code)
            for index, slot in enumerate(typed(result.type.slots, result.slots)):
                code.do(
                    f"store {slot}, ptr {code.get(f'getelementptr i64, ptr %result, i64 {index}')}"
                )
            code.do("ret i1 true")
        slots = ["ptr noalias %run", "ptr noalias %result"]
        slots += [slot for value in given for slot in typed(value.type.slots, value.slots)]
        self.definitions.append(
            f"define internal i1 @{instance.name}({', '.join(slots)}) nounwind"
            f" {instance.inlining} {{\n"
            f"entry:\n{entry}  br label %b0\n{code.text()}"
            "failed:\n  ret i1 false\n}\n"
        )
        instance.is_finished, instance.can_fail = True, code.can_fail

    def text(self, main: Instance, sizes: dict[int, int], alias_classes: int) -> str:
        """`run` gives 1, or 0 if the code has handed back. `sizes` are those of the layouts."""
        return "\n".join(
            [
                *self.declarations.values(),
                *(f"@size.{tag} = internal constant i64 {size}" for tag, size in sizes.items()),
                *self.definitions,
                "define i64 @run(ptr %run) {",
                f"  %passed = call i1 @{main.name}(ptr %run, ptr null)",
                "  %word = zext i1 %passed to i64\n  ret i64 %word\n}",
                '!0 = !{!"branch_weights", i32 100000, i32 1}',
                '!1 = !{!"memory"}',
                LOOP_MARK.format(VECTORISE),
                *(ALIAS_CLASS.format(2 * n + 2, 2 * n + 3) for n in range(alias_classes)),
            ]
        )


def _free_temporary_memory(code: Builder) -> str:
    """Free all that a function has allocated, unless it has stored some of that in older memory.

    This writes the function's end, and gives the lines for its start.
    """
    pinned = code.load("%run", Register.PINNED)
    is_free = code.get(f"icmp uge i64 {pinned}, %mark")
    code.store("%run", Register.TOP, code.select(is_free, "%mark", code.load("%run", Register.TOP)))
    is_lower = code.get(f"icmp ult i64 {pinned}, %pinned")
    code.store("%run", Register.PINNED, code.select(is_lower, pinned, "%pinned"))
    return (
        f"  %top.at = getelementptr i64, ptr %run, i64 {Register.TOP}\n"
        f"  %pinned.at = getelementptr i64, ptr %run, i64 {Register.PINNED}\n"
        "  %mark = load i64, ptr %top.at\n"
        "  %pinned = load i64, ptr %pinned.at\n"
        f"  store i64 {HIGHEST}, ptr %pinned.at\n"
    )
