"""What the source itself shows: texts are marked in a way that can be extracted and translated."""

import ast
import re
from collections import defaultdict
from functools import cache
from html.parser import HTMLParser
from string import Formatter
from typing import NamedTuple

import pytest
from django.template.base import Lexer, TokenType

from scripts.extract_messages import KEYWORDS, PYTHON_FILES, ROOT, TEMPLATE_FILES, source_files

DECLARATIONS = {"message_type", "plural_message_type"}
# These define the marking functions, and so pass them texts that were marked elsewhere.
MACHINERY = {"epmsite/text/translation.py", "epmsite/text/messages.py", "static/epm/i18n.js"}
WORD = re.compile(r"[^\W\d_]{2,}")
# Names and units, which are the same in every language.
NEUTRAL_WORDS = {"EPM", "PDF", "CSV", "CUFES", "API", "UTC", "GPX", "SHA", "mm", "km"}
# The attributes of HTML whose values a person reads.
SHOWN_ATTRIBUTES = {"alt", "title", "placeholder", "aria-label", "aria-description", "data-busy", "data-confirm"}


def name_of(path):
    return path.relative_to(ROOT).as_posix()


class MarkingCall(NamedTuple):
    """A call of a function that marks a text."""

    place: str
    # The function's own name, even if it was imported as `_`.
    function: str
    # The arguments that must be literals: the code or the context if there is one, and then the text's forms.
    literals: list[ast.expr]
    runs_at_import: bool


def marking_calls_in(source, file_name):
    tree = ast.parse(source)
    real_names = {}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            real_names |= {alias.asname or alias.name: alias.name for alias in node.names}

    def calls_under(node, runs_at_import):
        if isinstance(node, ast.Call):
            called_name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            function = real_names.get(called_name, called_name)
            if function in KEYWORDS and (function in DECLARATIONS or file_name not in MACHINERY):
                last_position = (KEYWORDS[function] or (1,))[-1]
                yield MarkingCall(f"{file_name}:{node.lineno}", function, node.args[:last_position], runs_at_import)
        deferred = []
        if isinstance(node, ast.FunctionDef):
            deferred = node.body
        elif isinstance(node, ast.Lambda):
            deferred = [node.body]
        for child in ast.iter_child_nodes(node):
            yield from calls_under(child, runs_at_import and child not in deferred)

    return list(calls_under(tree, runs_at_import=True))


@cache
def marking_calls():
    calls = []
    for path in source_files(PYTHON_FILES):
        calls += marking_calls_in(path.read_text(encoding="utf-8"), name_of(path))
    return calls


def has_only_literals(call):
    return bool(call.literals) and all(isinstance(argument, ast.Constant) for argument in call.literals)


def is_translated_at_import(call):
    is_deferred = call.function.endswith(("_lazy", "_noop")) or call.function in DECLARATIONS
    return call.runs_at_import and not is_deferred


def test_the_checks_of_python_notice_mistakes():
    source = """
from epmsite.text import gettext as _, gettext_lazy
EARLY = _("Early")
LAZY = gettext_lazy("Lazy")
def function(tow, default=_("Early too")):
    return _(f"Tow {tow}"), _("Good")
"""
    calls = marking_calls_in(source, "made_up.py")
    assert [call.place for call in calls if not has_only_literals(call)] == ["made_up.py:6"]
    assert [call.place for call in calls if is_translated_at_import(call)] == ["made_up.py:3", "made_up.py:5"]


def test_every_marked_text_is_a_literal():
    assert [call.place for call in marking_calls() if not has_only_literals(call)] == []


def faults_in_script(source, extracted_texts):
    """Return the calls of gettext that have no literal, and the strings that read as English but were not extracted."""
    source = re.sub(r"/\*.*?\*/|^\s*//[^\n]*", "", source, flags=re.DOTALL | re.MULTILINE)
    # A long literal may be written as several, joined by plus signs.
    source = re.sub(r'"\s*\+\s*"', "", source)
    calls_without_literal = re.findall(r"""\bn?gettext\((?!\s*"[^"]*"\s*[,)])[^\n]*""", source)
    phrases = re.findall(r"""(?<!Error\()["`]([A-Z][a-z]+[ .…][^"`\n]*)["`]""", source)
    return calls_without_literal + [phrase for phrase in phrases if phrase not in extracted_texts]


def test_the_check_of_scripts_notices_mistakes():
    source = 'show(gettext("Good " + "text."), "Not marked.");\ngettext(text);'
    assert faults_in_script(source, {"Good text."}) == ["gettext(text);", "Not marked."]


def test_scripts_mark_their_texts_as_literals(catalogues):
    extracted = {form for entry in catalogues["djangojs"] for form in forms_of(entry)}
    faults = []
    for path in source_files(("static/epm/*.js",)):
        if name_of(path) not in MACHINERY:
            faults += faults_in_script(path.read_text(encoding="utf-8"), extracted)
    assert faults == []


def test_no_text_is_translated_at_import():
    assert [call.place for call in marking_calls() if is_translated_at_import(call)] == []


def test_every_message_is_declared_once_and_at_import():
    """A stored message can only be put into words if its declaration has run."""
    declarations = [call for call in marking_calls() if call.function in DECLARATIONS]
    places_by_code = defaultdict(list)
    for call in declarations:
        places_by_code[call.literals[0].value].append(call.place)
    assert {code: places for code, places in places_by_code.items() if len(places) > 1} == {}
    assert [call.place for call in declarations if not call.runs_at_import] == []


def forms_of(entry):
    return list(entry.id) if entry.pluralizable else [entry.id]


def test_every_marked_text_is_extracted(catalogues):
    extracted = {form for entry in catalogues["django"] for form in forms_of(entry)}
    calls = filter(has_only_literals, marking_calls())
    assert [call.place for call in calls if call.literals[-1].value not in extracted] == []


def placeholders_of(text):
    """Return the names of a text's placeholders. One that goes by position has an empty name or a number."""
    in_braces = {name for _, name, _, _ in Formatter().parse(text) if name is not None}
    outside_braces = re.sub(r"{[^}]*}|%%", "", text)
    after_percent_signs = re.findall(r"%(?:\((\w+)\))?[sd]", outside_braces)
    return in_braces | set(after_percent_signs)


@pytest.mark.parametrize("domain", ["django", "djangojs"])
def test_placeholders_are_named_and_the_same_in_both_forms(catalogues, domain):
    faulty = []
    for entry in catalogues[domain]:
        singular, *plural = map(placeholders_of, forms_of(entry))
        are_named = all(name.isidentifier() for name in singular)
        # The singular may say "the tow" where the plural says "the {count} tows".
        are_the_same = all(names - {"count"} == singular - {"count"} for names in plural)
        if not (are_named and are_the_same):
            faulty.append((entry.locations[0], entry.id))
    assert faulty == []


# Words that EPM once used, with the field's own words for the same things.
REPLACED_WORDS = {
    r"follicle age": "POF age",
    r"(leaves?|leaving|left)( it| them)? out": "exclude",
    r"(brings?|brought)( it| them)? back": "include",
    r"(works?|worked|working)( it| them)? out": "calculate",
    r"standing(?! stock)": "status",
    r"(un)?settle[sd]?": "resolve",
    r"fecundity line": "batch fecundity regression",
    r"the paper": "the author and the year",
    r"slide \S+/\S+": "trawl 1, fish 3",
}


def test_texts_use_the_words_of_the_field(catalogues):
    corrections = {}
    for entry in (*catalogues["django"], *catalogues["djangojs"]):
        for pattern, replacement in REPLACED_WORDS.items():
            if re.search(rf"(?<![\w{{(]){pattern}\b", " ".join(forms_of(entry)), flags=re.IGNORECASE):
                corrections[entry.locations[0]] = replacement
    assert corrections == {}


class ShownText(HTMLParser):
    """Collects the text of some HTML that a person reads as language, which code is not."""

    def __init__(self, html):
        super().__init__()
        self.texts = []
        self.code_depth = 0
        self.feed(html)
        self.close()

    def handle_starttag(self, tag, attributes):
        if tag in ("code", "pre", "kbd", "script", "style"):
            self.code_depth += 1
        # The placeholder of a box for a table is the table's header, and headings of data are never translated.
        shown_attributes = SHOWN_ATTRIBUTES - {"placeholder"} if tag == "textarea" else SHOWN_ATTRIBUTES
        self.texts += [value for name, value in attributes if name in shown_attributes and value]

    def handle_endtag(self, tag):
        if tag in ("code", "pre", "kbd", "script", "style"):
            self.code_depth -= 1

    def handle_data(self, data):
        if not self.code_depth:
            self.texts.append(data)


def bare_words_in_template(source):
    """Return the words that are outside the translation tags, and the filters that only suit English."""
    # This block holds the name of a CSS class.
    source = re.sub(r"{% block width %}.*?{% endblock", "{% endblock", source, flags=re.DOTALL)
    html = ""
    filters = []
    is_skipping = False
    for token in Lexer(source).tokenize():
        if token.token_type == TokenType.TEXT and not is_skipping:
            html += token.contents
        elif token.token_type == TokenType.BLOCK:
            tag = token.contents.split()[0]
            if tag.removeprefix("end") in ("blocktranslate", "comment"):
                is_skipping = not tag.startswith("end")
        if token.token_type in (TokenType.BLOCK, TokenType.VAR):
            html += " "
            filters += re.findall(r"\|(pluralize|capfirst|lower|title)\b", token.contents)
    words = WORD.findall(" ".join(ShownText(html).texts))
    return [word for word in words if word not in NEUTRAL_WORDS] + filters


def test_the_check_of_templates_notices_bare_words():
    source = """<p title="Hint" class="quiet">{% translate "Good" %} bare {{ tows|pluralize }} <code>epm</code></p>
    {% blocktranslate %}Good too{% endblocktranslate %}"""
    assert bare_words_in_template(source) == ["Hint", "bare", "pluralize"]


def test_templates_have_no_bare_words():
    words_by_file = {}
    for path in source_files(TEMPLATE_FILES):
        if words := bare_words_in_template(path.read_text(encoding="utf-8")):
            words_by_file[name_of(path)] = words
    assert words_by_file == {}


# The strings of the Typst files that are settings or keys, and are never printed.
TYPST_SETTINGS = {"DejaVu Sans", "bold", "svg", "{page}", "{pages}", "heading", "paragraphs", "warnings", "table"}


def bare_words_in_typst(source):
    """Return the words in strings, in [content blocks] and on lines of markup."""
    source = re.sub(r"//.*", "", source)
    strings = re.findall(r'"([^"]*)"', source)
    texts = [string for string in strings if string not in TYPST_SETTINGS and not string.startswith("#")]
    source = re.sub(r'"[^"]*"', "", source)
    # Brackets are removed from the innermost outwards. What remains at the end is the file's own markup.
    innermost_brackets = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
    markups = []
    while groups := innermost_brackets.findall(source):
        markups += [group for group in groups if group.startswith("[")]
        source = innermost_brackets.sub("", source)
    markups.append(re.sub(r"^#(let|set|show|if|for)\b.*", "", source, flags=re.MULTILINE))
    texts += [re.sub(r"#[\w.-]+", "", markup) for markup in markups]
    return WORD.findall(" ".join(texts))


def test_the_check_of_typst_notices_bare_words():
    source = '#let footer = text(weight: "bold", "Draft", [Page #data.page])\n= Summary #data.title'
    assert bare_words_in_typst(source) == ["Draft", "Page", "Summary"]


@pytest.mark.parametrize("path", source_files(("surveys/**/*.typ", "estimation/**/*.typ")), ids=name_of)
def test_typst_files_have_no_bare_words(path):
    assert bare_words_in_typst(path.read_text(encoding="utf-8")) == []
