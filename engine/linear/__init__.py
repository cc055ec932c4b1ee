"""The ridge form, which serves every model that is linear in its response; and the models that are only a design."""
