"""Input far past a limit is refused, in little memory."""

import re
import resource

import pytest

from tests.samples import TEXT, write

TOKEN = "<tok><orth>{}</orth><lex><base>a</base><ctag>ign</ctag></lex></tok>"
SENTENCE = '<cesAna><chunkList><chunk type="s">{}</chunk></chunkList></cesAna>'
RULE = "Match: {}; Eval: {};"
GROUP = '<group type="X" synh="a" semh="a">'
HEAD = TOKEN.replace("<tok>", '<tok id="a">')
DOUBLING = "Define m0 = [] [];" + "".join(f"Define m{n + 1} = $m{n} $m{n};" for n in range(30))
GROWING = RULE.format("[]", "word(xxx, 1.base 1.base 1.base 1.base)") * 40
SEARCH = "rlook(0, end, $A, rlook(0, end, $B, rlook(0, end, $C, equal(flex[$C], {ign}))))"
NEGATIONS = "not(" * 5_000 + "isbig(orth[0])" + ")" * 5_000
LONG_SENTENCE = "kot " * 500
CHANNELS = "".join(f'<ann chan="c{n}" head="1">1</ann>' for n in range(240))
CCL = f"<chunkList><chunk><sentence>{TOKEN}</sentence></chunk></chunkList>"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    # Not a measure of speed: it ends a case whose limit is broken, which would run for hours.
    resource.setrlimit(resource.RLIMIT_CPU, (180, 180))


def refusal(spawn, *arguments):
    process = spawn(*arguments, preexec_fn=cap)
    _, errors = process.communicate()
    assert process.returncode == 1, errors
    assert "Traceback" not in errors, errors
    return errors


def states(message, limit):
    """A number in a path, in a place or in the quoted line is not the limit."""
    return re.search(rf" {limit}(?![0-9]|,[0-9])", message.splitlines()[0]) is not None


def cases(**named):
    return pytest.mark.parametrize("case", named.values(), ids=named)


@pytest.mark.slow
@cases(
    segments=("a.xml", lambda: SENTENCE.format(TOKEN.format("a") * 100_000), "5,000"),
    segment=("a.xml", lambda: SENTENCE.format(TOKEN.format("a" * 10**6)), "2,000"),
    raw_segment=("a.txt", lambda: "a" * 10**5, "2,000"),
    line=("a.conllu", lambda: "# " + "a" * 40_000_000, "32,000,000"),
    depth=("a.xml", lambda: SENTENCE.format(GROUP * 240 + HEAD + "</group>" * 240), "100 deep"),
    channels=("a.xml", lambda: CCL.format("a").replace("</tok>", f"{CHANNELS}</tok>"), "100 deep"),
)
def test_a_corpus_file(spawn, tmp_path, case):
    name, content, limit = case
    message = refusal(spawn, "parse", write(tmp_path, name, content()), "--tagset", "sgjp")
    assert states(message, limit)
    assert name in message


@pytest.mark.slow
@cases(
    nesting=(".sr", RULE.format("(" * 5_000 + "[]" + ")" * 5_000, "group(X, 1, 1)"), "32"),
    macros=(".sr", DOUBLING + RULE.format("$m30", "group(X, 1, 1)"), "1,000"),
    repetition=(".sr", RULE.format('[orth~"a{99999}"]', "group(X, 1, 1)"), "255"),
    expansion=(".sr", RULE.format('[orth~"((a{200}){200}){200}"]', "group(X, 1, 1)"), "2,000"),
    gazetteer=(".sr", 'Gazetteer 100000: Entry "a" = group(X, 1, 1);', "100"),
    wildcards=(".sr", RULE.format("[]", f"add(adj{':case*' * 20}, , 1)"), "2,000"),
    depth=(".sr", RULE.format("[]", "word(xxx, a)") * 1_500, "100 deep"),
    base=(".sr", GROWING, "100,000"),
    operators=(".rul", f"delete({NEGATIONS}) # 1 :- isbig(orth[0])", "50"),
    searches=(".rul", f"delete(equal(gnd[0], {{m1}})) # 1 :- not({SEARCH})", "2,000,000"),
    dotted_tags=(".lex", f"a\ta\tadj{':nom.gen.acc' * 30}", "1,000"),
)
def test_a_step(spawn, tmp_path, case):
    suffix, content, limit = case
    text, step = write(tmp_path, "a.txt", LONG_SENTENCE), write(tmp_path, f"s{suffix}", content)
    assert states(refusal(spawn, "parse", text, step), limit)


@pytest.fixture(scope="module")
def corpus(make_corpus):
    return make_corpus(TEXT)


@pytest.mark.slow
@cases(
    length=("[] " * 30_000, "20,000"),
    nesting=("([]" * 3_000 + ")?" * 3_000, "40"),
    repetition=("[]{99999}", "255"),
    items=("(([]{200}){200}){200}", "1,000"),
    variables=("".join(f"[case=${n}]" for n in range(30)), "2,000"),
    keys=("[] group by " + ", ".join(["orth"] * 500), "20"),
)
def test_a_query(spawn, corpus, case):
    text, limit = case
    assert states(refusal(spawn, "query", corpus.name, text), limit)
