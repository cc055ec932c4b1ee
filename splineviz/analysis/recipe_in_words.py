"""Says in a few words what a recipe asks for, to tell it from others."""

from engine.scales.scale import LOG, SCALES
from splineviz.analysis.recipe import Recipe
from splineviz.catalog import MODELS
from splineviz.catalog.noise import NOISE, SEASON, SUBJECT


def model_in_words(recipe: Recipe) -> str:
    """Names the model, each option that is not at its default, and how λ is chosen."""
    entry, smoothing = MODELS[recipe.model], recipe.smoothing
    words = [entry.label]
    for option in entry.options:
        value = recipe.options.get(option.name, option.default)
        if option in (NOISE, SEASON):
            if value:
                words.append(f"{option.name} {' + '.join(map(_word, value))}")
        elif value != option.default:
            words.append(option.label.lower() if value is True else f"{option.name} {value}")
    if recipe.project:
        words.append("in km")
    if smoothing.is_manual:
        words.append("λ by hand")
    elif criterion := entry.constructor.criterion_labels.get(smoothing.criterion or ""):
        words.append(criterion)
    if recipe.has_series and recipe.same_lambda and not smoothing.is_manual:
        words.append("one λ for all")
    return ", ".join(words)


def _word(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def columns_in_words(recipe: Recipe) -> str:
    """Names the columns on their scales, and the filter, as in "log(ozone) on wind + site, where year is 1976"."""
    responses = recipe.columns["y"]
    response = responses[0] if len(responses) == 1 else f"each of {len(responses):,} responses"
    if recipe.transform_y:
        response = SCALES[recipe.transform_y].title(response)
    predictors = [LOG.title(name) if name in recipe.logged else name for name in recipe.columns["x"]]
    text = f"{response} on {', '.join(predictors)}"
    for name in recipe.columns.get("covariates", ()):
        text += f" + {name}"
    for name in recipe.columns.get("weights", ()):
        text += f", weights {name}"
    if NOISE in MODELS[recipe.model].options:
        for name in recipe.columns.get(SUBJECT.name, ()):
            text += f", subject {name}"
    for name, values in recipe.where.items():
        text += f", where {name} is {' or '.join(values)}"
    if recipe.by is not None:
        text += f", by {recipe.by}"
    if recipe.has_series and recipe.picked is not None:
        text += f": series “{recipe.picked}”"
    return text
