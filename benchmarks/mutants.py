"""Make the mutants of a module with mutmut's operators, for `benchmarks.mutation`.

mutmut's own runner is not used. It selects tests by function and not by line, and it skips properties.
"""

import difflib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

# The kinds that change arithmetic or logic. The others change a string, drop an argument or put None for a value.
KINDS = {"number", "operator", "operator.unary", "assignment.augmented", "if_expression", "keyword", "name"}
OPERATORS = [(node_type, operator) for node_type, kind, operator in mutation_operators if kind in KINDS]

GETTEXT_FUNCTIONS = {"_", "ngettext", "gettext_lazy"}


@dataclass(frozen=True)
class Mutant:
    """One small change to the body of one function."""

    path: Path
    # The function's qualified name, such as "Estimate.se".
    function_name: str
    # Its place among the function's mutants, from 1.
    number: int
    # From the start of the statement to the end of the change. A test reaches the mutant if it runs one of these.
    lines: range
    function: cst.FunctionDef
    original_node: cst.CSTNode
    mutated_node: cst.CSTNode

    @property
    def name(self) -> str:
        """A name that stays the same for as long as the function does."""
        return f"{self.path}:{self.function_name}:{self.number}"

    def diff(self) -> str:
        """Return the lines that the mutant removes and adds."""
        before = _source_of(self.function).splitlines()
        after = _source_of(self._mutated_function()).splitlines()
        # The first two lines of a unified diff name the files.
        lines = list(difflib.unified_diff(before, after, n=0))[2:]
        return "\n".join(f"{line[0]} {line[1:].strip()}" for line in lines if not line.startswith("@@"))

    def code(self) -> CodeType:
        """Compile the mutated function."""
        # The class lets a method call super().
        owner = cst.ClassDef(cst.Name("Owner"), cst.IndentedBlock([self._mutated_function()]))
        module_code = compile(_source_of(owner), str(self.path), "exec")
        return _inner_code(_inner_code(module_code, "Owner"), self.function.name.value)

    def _mutated_function(self) -> cst.FunctionDef:
        return cst.ensure_type(self.function.deep_replace(self.original_node, self.mutated_node), cst.FunctionDef)


def mutants_of(path: Path) -> list[Mutant]:
    """Return the mutants of the functions and methods in a file, except those that would only change a message."""
    collector = _MutantCollector(path)
    MetadataWrapper(cst.parse_module(path.read_text(encoding="utf-8"))).visit(collector)
    return collector.mutants


class _MutantCollector(cst.CSTVisitor):
    """Walks through a module, and applies each operator to each node that is inside a function."""

    METADATA_DEPENDENCIES = (PositionProvider,)

    def __init__(self, path: Path) -> None:
        self.path = path
        self.mutants: list[Mutant] = []
        self.ancestors: list[cst.CSTNode] = []
        self.counts: Counter[str] = Counter()

    def on_visit(self, node: cst.CSTNode) -> bool:
        self.ancestors.append(node)
        if isinstance(node, cst.Annotation | cst.Decorator | cst.Parameters) or _is_message(node):
            return False
        for node_type, operator in OPERATORS:
            if isinstance(node, node_type):
                for mutated_node in operator(node):
                    self._add(node, mutated_node)
        return True

    def on_leave(self, original_node: cst.CSTNode) -> None:
        self.ancestors.pop()

    def _add(self, node: cst.CSTNode, mutated_node: cst.CSTNode) -> None:
        functions = [ancestor for ancestor in self.ancestors if isinstance(ancestor, cst.FunctionDef)]
        if not functions:
            return
        outer_function = functions[0]
        classes = [ancestor for ancestor in self.ancestors if isinstance(ancestor, cst.ClassDef)]
        function_name = ".".join([*(owner.name.value for owner in classes), outer_function.name.value])
        statements = [ancestor for ancestor in self.ancestors if isinstance(ancestor, cst.BaseStatement)]
        first_line = self.get_metadata(PositionProvider, statements[-1]).start.line
        last_line = self.get_metadata(PositionProvider, node).end.line
        self.counts[function_name] += 1
        mutant = Mutant(
            path=self.path,
            function_name=function_name,
            number=self.counts[function_name],
            lines=range(first_line, last_line + 1),
            function=outer_function,
            original_node=node,
            mutated_node=mutated_node,
        )
        self.mutants.append(mutant)


def _is_message(node: cst.CSTNode) -> bool:
    """Whether a node only makes a text. Message types are the only constants that are called."""
    if isinstance(node, cst.Call) and isinstance(node.func, cst.Name):
        return node.func.value.isupper() or node.func.value in GETTEXT_FUNCTIONS
    return isinstance(node, cst.Raise | cst.Assert)


def _source_of(definition: cst.FunctionDef | cst.ClassDef) -> str:
    return cst.Module([definition]).code


def _inner_code(code: CodeType, name: str) -> CodeType:
    return next(inner for inner in code.co_consts if isinstance(inner, CodeType) and inner.co_name == name)
