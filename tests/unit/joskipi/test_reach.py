"""A rule that never fires changes nothing, however far the others look."""

from spejdb.engine import Analyser, StepFiles, load_pipeline, load_tagset

WALKING = """
delete(equal(cas[0],{acc})) # 1 :- and(equal(orth[0],{"dom"}), rlook(0,0,$W,equal({nom},{nom})),
    only(-3,0,$V,rlook($+1W,$+1W,$W,equal({nom},{nom}))), equal(cas[$W],{gen}))
delete(not(equal(cas[0],{gen}))) # 2 :- equal(orth[-1],{"obok"})
"""
IDLE = 'delete(equal(cas[0],{voc})) # 3 :- equal(orth[end],{"zzz"})'


def test_a_variable_that_a_loop_moves_on_is_followed_to_its_end():
    tagset = load_tagset("sgjp")
    for rules in (WALKING, WALKING + IDLE):
        [sentence] = Analyser(tagset).sentences(["I oto już dom stoi tu obok wody."])
        load_pipeline([StepFiles("r.rul", {"": rules.encode()})], tagset).apply(sentence)
        assert [tag for _, tag in sentence.tokens[3].live] == ["subst:sg:nom:m3"]
