"""Tables past the dense spline's limit open with no refusal and no choice to make."""

import io

import numpy as np
import pytest

from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.recipe_changes import with_columns
from splineviz.analysis.saved import Saved
from splineviz.ui.controls.exports.export_menu import export_menu
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.remedies import remedy_for
from tests.data.tables import read


def table(rows, predictors):
    random, file = np.random.default_rng(0), io.BytesIO()
    x = random.random((rows, predictors))
    y = np.sin(6 * x).sum(axis=1) + 0.1 * random.normal(size=rows)
    np.savetxt(file, np.c_[x, y], "%.7f", ",", header=",".join([*"abc"[:predictors], "y"]), comments="")
    return file.getvalue()


def test_a_long_curve_opens_and_every_tab_and_export_works(visitor):
    user = visitor("mcycle")
    user.session.files.open(table(20_000, 1), "spectrum.csv")
    scene = user.settle()
    assert (user.session.notices.problem, user.session.recipe.model) == (None, "tps")
    assert scene.fit.n == 20_000 and scene.fit.sigma == pytest.approx(0.1, rel=0.03)
    assert "Approximate" in scene.cards["spectrum"].frame.caption
    sketch = scene.analysis.model.solver.sample.even_eigenvalues(np.arange(1.0, 20_000))
    assert 2 + np.sum(sketch / (sketch + 10**scene.fit.log10_nlam)) == pytest.approx(scene.fit.edf, rel=0.01)
    for view in scene.cards["fit"].tabs:
        user.session.view.show_tab("fit", view)
        user.session.view.select((7,))
        assert user.settle().cards["fit"].view == view
    user.session.view.show_tab("fit", "curve")
    user.session.editor.smooth(Smoothing(criterion="ocv"))
    assert user.settle().fit.edf == pytest.approx(scene.fit.edf, rel=0.05)
    for choice in export_menu(user.session):
        choice.act()
        user.settle()
        assert user.session.notices.problem is None


def test_a_large_surface_goes_to_multigrid_and_says_so(visitor):
    user = visitor("mcycle")
    user.session.files.open(table(7000, 2), "stations.csv")
    assert user.settle().analysis.entry.name == "multigrid"
    assert (
        "7,000 distinct sites" in user.session.notices.problem.message
        and "multigrid" in user.session.notices.problem.message
    )
    assert user.session.fitting.phase is Phase.CURRENT


@pytest.mark.parametrize(("predictors", "model"), [(2, "posterior"), (2, "anova"), (1, "jump"), (3, "tps")])
def test_a_refusal_offers_multigrid_only_where_it_works(visitor, predictors, model):
    user = visitor("mcycle")
    content = table(6100, predictors)
    if model == "posterior":
        content = b"a,b,y\n" + b"".join(
            line[:20] + b"%d\n" % (b"-" in line) for line in content.splitlines()[1:]
        )
    user.session.files.open(content, "large.csv")
    user.settle()
    user.session.editor.choose_model(model)
    user.session.editor.edit(with_columns(user.session.recipe, "x", tuple("abc"[:predictors])))
    user.settle()
    problem = user.session.notices.problem
    assert "distinct sites" in problem.message
    assert "multigrid" not in " ".join([problem.message, *(offer.label for offer in problem.offers)])


@pytest.mark.parametrize(("model", "rows"), [("posterior", 200), ("generalized", 200), ("generalized", 100)])
def test_many_predictors_are_one_click_from_a_curve_for_each(visitor, model, rows):
    random, names = np.random.default_rng(0), tuple("abcdefg")
    x = random.normal(size=(rows, 7))
    file = io.BytesIO()
    np.savetxt(
        file,
        np.c_[x, random.logistic(size=rows) < x[:, 0]],
        "%.4g",
        ",",
        header="a,b,c,d,e,f,g,y",
        comments="",
    )
    user = visitor("topo")
    user.session.files.load(lambda: Saved(Recipe(model, {"x": names, "y": ("y",)}), read(file.getvalue())))
    scene = user.settle()
    problem = user.session.notices.problem
    offer = problem.offers[0] if problem else remedy_for(scene.notes[0], scene, user.session)
    assert offer.label == "Fit a curve for each predictor"
    offer.accept()
    assert user.settle().fit.term_names == names and user.session.notices.problem is None
