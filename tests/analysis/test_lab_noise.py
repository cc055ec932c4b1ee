"""The lab draws each kind of noise, shows its remedy, and opens on a fit that has learnt its noise."""

import numpy as np
import pytest

import splineviz as sv
from engine.core.choice import Rule
from splineviz.analysis import lab
from splineviz.settings import Settings
from splineviz.teaching.lesson_file import read_lesson
from splineviz.ui.runtime import pools
from splineviz.ui.state.changes import step_request
from splineviz.ui.state.compose import compose
from splineviz.ui.state.plan import make_plan

GCV = Rule("gcv")
CURVE = 'example = "wahba_wold"'


def request_of(recipe, settings=""):
    file = f'title = "A"\n[[step]]\ntext = "A"\n{recipe}\n[step.settings]\nlab = true\n{settings}'
    return step_request(read_lesson(file.encode(), "a.toml"), 0)


def scene_of(recipe, settings=""):
    return compose(request_of(recipe, settings), None, lambda *_: None)


@pytest.fixture
def two_refits(monkeypatch):
    monkeypatch.setattr(lab, "FEWER_WHEN_REFITTED", 150)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("noise", "rows", "before", "after"),
    [
        ("noise_correlation = 0.6", slice(None), 0.6, 0.82),
        ('lab_noise = "outliers"', slice(None), 0.92, 0.93),
        ('lab_noise = "changing"', slice(-20, None), 0.8, 0.92),
        ('lab_noise = "subjects"', slice(None), 0.75, 0.88),
    ],
)
def test_the_remedy_restores_coverage_and_cuts_the_error(noise, rows, before, after):
    ignored = scene_of(CURVE, noise).experiment.outcomes[GCV]
    allowed = scene_of(CURVE, f"{noise}\nlab_remedy = true").experiment.outcomes[GCV]
    assert ignored.covered[rows].mean() < before < after < allowed.covered[rows].mean()
    assert np.median(allowed.risk) < 0.6 * np.median(ignored.risk)


def test_each_repeat_is_what_a_fit_of_its_own_gives(two_refits):
    scene = scene_of(CURVE, 'lab_noise = "changing"\nspread_ratio = 4\nlab_remedy = true')
    experiment, x = scene.experiment, scene.analysis.values("x")
    fits = [sv.ThinPlate(x, y, noise="changing").fit("gcv") for y in experiment.responses]
    assert experiment.outcomes[GCV].edf == pytest.approx([fit.edf for fit in fits])
    assert experiment.outcomes[GCV].risk == pytest.approx(
        [np.mean((fit.fitted - experiment.truth) ** 2) for fit in fits]
    )
    assert experiment.fans[GCV][1] == pytest.approx(fits[1].predict(experiment.fan_places))


@pytest.mark.parametrize(
    "recipe",
    [
        'example = "mcycle"\noptions = { noise = ["outliers", "changing"] }',
        'example = "franke_grid"\nmodel = "tps"\ncolumns = { x = "x1", y = "y", subject = "x2" }',
        'example = "mcycle"\nmodel = "periodic"\noptions = { period = 70, noise = ["outliers"] }',
        'example = "mcycle"\nmodel = "jump"\noptions = { noise = ["outliers"] }',
        f'{CURVE}\noptions = {{ noise = ["correlated"], season = [0.7] }}',
        f"{CURVE}\noptions = {{ season = [0.7] }}",
        'example = "franke"\noptions = { noise = ["changing"] }',
        'example = "collinear"\noptions = { noise = ["outliers"] }',
    ],
)
@pytest.mark.parametrize("settings", ["", 'lab_noise = "subjects"\nlab_remedy = true'])
def test_the_lab_opens_on_a_fit_that_has_learnt_its_noise(recipe, settings, two_refits):
    scene = scene_of(recipe, settings)
    assert scene.cards["criterion"].tabs == ("lab_coverage",)
    assert scene.cards["fit"].view == "fan" and np.isfinite(scene.experiment.fans[GCV]).all()
    assert scene.experiment.outcomes[GCV].covered.mean() > 0.5


@pytest.mark.parametrize(
    ("recipe", "settings", "message"),
    [
        ('example = "franke"', "", "correlated"),
        ('example = "mcycle"', "", "one row at each value"),
        ('example = "blurred"', "", "takes no noise model"),
        (f"{CURVE}\ndraw = {{ n = 1000 }}", 'lab_noise = "outliers"', "too slow for over 500 rows"),
    ],
)
def test_without_a_remedy_the_lab_runs_as_it_would_and_says_why(recipe, settings, message):
    asked, plain = scene_of(recipe, f"{settings}\nlab_remedy = true"), scene_of(recipe, settings)
    assert message in asked.experiment.why_no_remedy
    assert np.array_equal(asked.experiment.outcomes[GCV].edf, plain.experiment.outcomes[GCV].edf)


def test_a_learnt_fit_with_too_many_rows_is_shown_without_the_lab(monkeypatch):
    monkeypatch.setattr(lab, "MAX_REFITTED_ROWS", 99)
    scene = scene_of(f'{CURVE}\noptions = {{ noise = ["outliers"] }}')
    assert scene.lab is None
    assert "over 99 rows. Remove them, or use fewer rows." in lab.why_no_lab(scene.analysis)


def test_refits_keep_off_the_quick_threads_and_report_so_that_they_can_be_cancelled():
    class CancelledError(Exception):
        pass

    def progress(stage, share):
        if stage == "Fitting repeat 2 of 60":
            raise CancelledError

    request = request_of(CURVE, 'lab_noise = "outliers"\noutlier_share = 0.02\nlab_remedy = true')
    assert make_plan(request, scene_of(CURVE)).pool is pools.BUILDS
    with pytest.raises(CancelledError):
        compose(request, None, progress)


def test_the_control_of_repeats_shows_the_number_that_is_run():
    scene = scene_of(CURVE, 'lab_noise = "outliers"\nlab_remedy = true\nreplicates = 100')
    (control,) = [each for each in scene.controls if each.name == "replicates"]
    assert control.choices[str(len(scene.experiment.outcomes[GCV].edf))] == 100


def test_the_settings_survive_as_plain_values():
    plain = {"lab": True, "lab_noise": "subjects", "lab_remedy": True}
    plain |= {"subject_sd": 2.0, "outlier_share": 0.1, "spread_ratio": 3.0}
    assert Settings.from_plain(plain).to_plain() == plain
