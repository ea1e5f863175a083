"""Store results anew, after a change that is meant to alter them: `python -m tests.regression.store [CASE ...]`."""

import gzip
import json
import sys

from tests.regression.cases import CASES, calculated_result, result_file, stored_result
from tests.regression.comparison import differences


def store(name):
    """Calculate a case and write its result. Print what changed, and leave the file alone if nothing did."""
    result = calculated_result(name)
    if result_file(name).exists():
        changes = list(differences(stored_result(name), result, CASES[name].tolerance))
        if not changes:
            return
        print(f"{name}: values that changed: {len(changes)}", *changes[:10], sep="\n  ")
    else:
        print(f"{name}: new")
    text = json.dumps(result, ensure_ascii=False)
    result_file(name).write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    for case_name in sys.argv[1:] or CASES:
        store(case_name)
