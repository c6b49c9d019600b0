"""Random queries that are likely to have hits in a given corpus."""

import re
from random import Random

OPERATORS = ["~", "~", "=", "=", "~~", "==", "!~", "!=", "!~~", "!=="]
QUANTIFIERS = ["?", "*", "+", "+", "{2}", "{0,2}", "{1,3}", "{2,}", "{,1}"]
KEYS = ["orth", "base", "1.base", "-1.orth", "2.pos", "case", "-2.tag", "space", "deleted_by"]
KEYS += ["1.added_by", "rule", "type", "meta.document", "synh.base", "semh.case", "lemma"]


def quoted(text):
    return '"' + re.escape(text).replace('"', '\\"') + '"'


class Generator:
    """Each query draws on only some features, so that every kind of plan gets its share."""

    def __init__(self, seed, tagset, sentences):
        self.random = Random(seed)
        self.tagset = tagset
        self.tokens = [token for s in sentences for token in s.tokens if token.interpretations]
        self.types = [group.type for s in sentences for group in s.groups] or ["NG"]
        self.titles = [effect.rule.title for s in sentences for effect in s.effects] or ["none"]
        self.spans = [span for s in sentences for span in s.origin.spans]
        self.types += [span.type for span in self.spans]
        columns = [(s.origin.markup or {}).get("columns", {}) for s in sentences]
        self.upos = [cell for each in columns for cell in each.get("upos", ())]
        self.keys = KEYS + ["upos", "1.upos"] * bool(self.upos)

    def query(self):
        optional = ["words", "spans", "provenance", "variables", "structures", "relations"]
        self.features = {each for each in optional if self.chance(0.35)}
        sign = self.pick("~", "=", "")
        self.operators = [each for each in OPERATORS if sign in each]
        text = self.pattern(2)
        text += f" ^ {self.pattern(1)}" if self.chance(0.15) else ""
        if self.chance(0.25):
            text += f" within {self.pick('s', 'p', 'p', self.container())}"
        if "relations" in self.features:
            text += "".join(self.relation(1) for _ in range(self.pick(1, 1, 2)))
        if self.chance(0.1):
            text += f' meta document{self.pick("=", "!=")}".*[a1].*"'
        if self.chance(0.25):
            text += f" group by {'; '.join(self.random.sample(self.keys, self.pick(1, 1, 2)))}"
        return text

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *options):
        return self.random.choice(options)

    def apart(self, depth):
        """Return a pattern with no variables, as those cannot reach across a relation."""
        features, self.features = self.features, self.features - {"variables"}
        pattern, self.features = self.pattern(depth), features
        return f"({pattern} []{{0}})" if pattern[0] not in "[(" else pattern

    def relation(self, depth):
        name = self.pick("containing", "containing", "within", "near -2..1", "near 0..2")
        return f" {self.pick('', '!')}{name} {self.apart(self.pick(0, depth))}"

    def structure(self):
        names = ["s", "s", "p"]
        if self.spans:
            layer, type, *_ = self.pick(*self.spans)
            names += [layer, f"{layer}={quoted(type)}", f'{layer} size="[12]"']
        name = self.pick(*names)
        return self.pick(f"<{name}/>", f"(<{name}> {self.item()})", f"([] </{name}>)")

    def pattern(self, depth):
        parts = [self.piece(depth) for _ in range(self.pick(1, 1, 2, 2, 3) if depth else 1)]
        return " ".join(parts) + (
            f" | {self.pattern(depth - 1)}" if depth and self.chance(0.2) else ""
        )

    def piece(self, depth):
        atom = f"({self.pattern(depth - 1)})" if depth and self.chance(0.2) else self.item()
        if depth and "relations" in self.features and self.chance(0.2):
            atom = f"({self.apart(0)}{self.relation(0)})"
        return atom + (self.pick(*QUANTIFIERS) if self.chance(0.35) else "")

    def item(self):
        if "structures" in self.features and self.chance(0.4):
            return self.structure()
        if "spans" in self.features and self.chance(0.5):
            return self.container() if self.chance(0.9) else f"[rule={self.title()}]"
        if "words" in self.features and self.chance(0.15):
            return self.text(self.pick(*self.tokens).orth)
        return "[]" if self.chance(0.15) else f"[{self.condition(2)}]"

    def container(self):
        inner, other = f"[{self.condition(1)}]", f"[{self.condition(0)}]"
        of_type = f"type{self.pick('=', '=', '!=')}{quoted(self.pick(*self.types))}"
        options = [of_type, of_type, 'type=".*"', f"{of_type} & synh={inner}", f"semh={inner}"]
        options += [f"head={inner}", f"head={inner}{other}", f"syntok={inner}", "syntok=[]"]
        options += [f"{of_type} | rule={self.title()}", f"synh!={inner}"]
        return f"[{self.pick(*options)}]"

    def condition(self, depth):
        if not depth or self.chance(0.55):
            return self.comparison()
        if self.chance(0.25):
            return f"{self.reading()} && {self.pick(self.reading, self.comparison)()}"
        left, right = self.condition(depth - 1), self.condition(depth - 1)
        return self.pick(f"{left} & {right}", f"({left} | {right})", f"!({left})")

    def comparison(self):
        operator = self.pick(*self.operators)
        if "provenance" in self.features and self.chance(0.4):
            deleted = f"deleted{operator}[{self.reading()}]"
            return self.pick(deleted, f"deleted_by{operator}{self.title()}", 'added_by=".*"')
        if "words" in self.features and self.chance(0.3):
            form = f"orth{operator}{self.text(self.pick(*self.tokens).orth)}"
            others = [f"space{operator}{self.pick(0, 1)}", f"ign={self.pick('true', 'false')}"]
            others += [f"upos{operator}{self.pick(*self.upos)}"] * 2 if self.upos else []
            return self.pick(form, form, form.replace("orth", "word", 1), *others)
        return self.reading()

    def reading(self):
        operator = self.pick(*self.operators)
        base, tag = self.pick(*self.pick(*self.tokens).interpretations)
        if "variables" in self.features and self.chance(0.5):
            return self.pick(f"case{operator}$1", f"number{operator}$n")
        if "words" in self.features and self.chance(0.4):
            return f"base{operator}{self.text(base)}"
        attribute, value = self.pick(("tag", tag), *self.tagset.values(tag).items())
        return f"{attribute}{operator}{quoted(value)}"

    def text(self, text):
        start, end = quoted(text[:2]), quoted(text[-1:])
        options = [f'{start[:-1]}.*"', f'".*{end[1:]}', f"{end}/x", f"{quoted(text.upper())}/i"]
        options.append(f"{quoted(text.upper().replace('Ą', 'A').replace('Ł', 'L'))}%cd")
        return self.pick(quoted(text), quoted(text), *options)

    def title(self):
        return self.pick(quoted(self.pick(*self.titles)), '".*"')
