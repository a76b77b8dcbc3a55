import pytest

from amr_scheduler.web.dashboard.shared_answers import SharedAnswers


@pytest.mark.parametrize(("drawing", "kept"), [(0.01, 0.8), (0.5, 2.0), (3.0, 4.0)])
def test_what_is_slow_to_draw_is_kept_for_longer(drawing, kept):
    now, drawn = [0.0], []
    shared = SharedAnswers(lambda: now[0])

    def draw():
        drawn.append(now[0])
        now[0] += drawing

    while len(drawn) < 2:
        shared.get("page", lambda: shared.get("part", draw))
        now[0] += 0.01
    assert drawn[1] == pytest.approx(kept, abs=0.02)
