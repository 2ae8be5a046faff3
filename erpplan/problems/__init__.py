"""The planning problems: each has a model, a checker and a plain rule."""
