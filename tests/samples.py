"""A little Polish, and rules that act on it and on one another's results."""

from importlib.resources import files

PAGE = (files("spejdb.engine") / "data" / "demo.txt").read_text(encoding="utf-8")
TEXT = (
    "Stary kot śpi na ciepłym piecu. Pies nie szczeka w nocy.\n\n"
    "Mała dziewczynka czytała książkę o smokach. Ten blorpek leży pod stołem. Pada.\n"
)

PREPOSITION = """Rule "preposition"
Match: [pos~prep] [pos~adj]* [pos~subst];
Eval:  unify(case, 1, 2, 3);
"""
NOUN_GROUP = """Rule "noun group"
Match: [pos~adj]+ [pos~subst];
Eval:  unify(case number gender, 1, 2); group(NG, 2, 2);
"""
PREPOSITION_GROUP = """Rule "preposition group"
Match: [pos~~prep] [type=NG];
Eval:  group(PG, 1, 2);
"""
NEGATION = """Rule "negation"
Match: [orth~nie/i] [pos~fin];
Eval:  word(2, neg, base);
"""
NEVER = """Rule "never"
Match: [orth~hipopotam];
Eval:  delete(pos~subst, 1);
"""
GRAMMAR = "\n".join([PREPOSITION, NOUN_GROUP, PREPOSITION_GROUP, NEGATION, NEVER])


def write(folder, name, content):
    path = folder / name
    path.write_text(content, encoding="utf-8")
    return path
