"""Two habits that put several ideas on one line, and that no linter knows."""

import ast

from scripts.extract_messages import PYTHON_FILES, ROOT, source_files


def is_parallel_assignment(node):
    """Whether it is `a, b = x, y`. Unpacking one value, as in `a, b = pair`, is fine."""
    if not isinstance(node, ast.Assign):
        return False
    return isinstance(node.value, ast.Tuple) and any(isinstance(target, ast.Tuple) for target in node.targets)


def is_sequence(node):
    is_string = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    return is_string or isinstance(node, ast.JoinedStr | ast.List | ast.Tuple | ast.ListComp)


def looks_boolean(node):
    """Whether an expression is a test, or has a name such as `is_total`. Types are not known here."""
    if isinstance(node, ast.Call):
        node = node.func
    name = getattr(node, "id", "") or getattr(node, "attr", "")
    if name in ("bool", "any", "all", "isinstance") or name.startswith(("is_", "has_", "can_")):
        return True
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return is_negation or isinstance(node, ast.Compare | ast.BoolOp)


def is_sequence_times_boolean(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    operands = (node.left, node.right)
    return any(map(is_sequence, operands)) and any(map(looks_boolean, operands))


def is_dense(node):
    return is_parallel_assignment(node) or is_sequence_times_boolean(node)


def dense_lines(source):
    return sorted(node.lineno for node in ast.walk(ast.parse(source)) if is_dense(node))


def test_the_check_notices_both_habits_and_nothing_else():
    lines = [
        "a, b = 1, 2",
        "'s' * (count != 1)",
        "row.is_total * ['total']",
        "a, b = pair",
        "[0] * count",
        "2 * (a > b)",
    ]
    assert dense_lines("\n".join(lines)) == [1, 2, 3]


def test_the_source_has_one_idea_to_a_line():
    lines_by_file = {}
    for path in source_files(PYTHON_FILES):
        if lines := dense_lines(path.read_text(encoding="utf-8")):
            lines_by_file[path.relative_to(ROOT).as_posix()] = lines
    assert lines_by_file == {}
