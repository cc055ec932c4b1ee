"""The named columns that a model was built on."""

from dataclasses import dataclass, fields

from engine.core.inputs import Columns


@dataclass(frozen=True, kw_only=True)
class TrainingData:
    """Each field is a role, and has a row for each fitted value. A class is held as its position among the classes."""

    x: Columns
    y: Columns
    trials: Columns | None = None
    exposure: Columns | None = None
    covariates: Columns | None = None

    def by_role(self) -> dict[str, Columns]:
        """Returns the columns of the roles that have any."""
        every_role = {role.name: getattr(self, role.name) for role in fields(self)}
        return {role: columns for role, columns in every_role.items() if columns is not None}
