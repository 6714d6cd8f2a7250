import json
import re

from costnet.compiler.model import builtins
from costnet.grammar.parser import GRAMMAR


def test_the_textmate_grammar_has_exactly_the_languages_words():
    patterns = json.loads(GRAMMAR.with_name("costnet.tmLanguage.json").read_text())["patterns"]
    lists = (re.fullmatch(r"\\b\(([\w|]+)\)\\b", pattern["match"]) for pattern in patterns)
    highlighted = {word for found in lists if found for word in found[1].split("|")}
    keywords = re.findall(r"\.2: /(\w+)\\b/", GRAMMAR.read_text())
    built_in = {"bool", "set", "records", *builtins.NAMES, *builtins.CONSTANTS}
    assert highlighted == {*keywords, *built_in}
