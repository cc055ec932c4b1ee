"""Charts that help to choose λ and to judge the fit."""
