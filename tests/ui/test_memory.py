import gc
import weakref

from splineviz.data.examples import EXAMPLES
from splineviz.recipe import Recipe
from splineviz.ui.scene import Request, compose


def test_nothing_keeps_a_scene_that_is_dropped():
    scene = compose(Request(Recipe.of_example(EXAMPLES["franke"])), None, lambda *_: None)
    kept = [weakref.ref(scene.analysis.model), weakref.ref(scene.cards["fit"].figure.figure)]
    del scene
    gc.collect()
    assert [each() for each in kept] == [None, None]
