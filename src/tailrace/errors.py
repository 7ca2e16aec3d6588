"""The errors that a user can put right."""

from collections.abc import Sequence


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the remedy.

    `field` is the option or setting that settles it (`flow_unit`, `price`), so that a form can
    show the message beside it. `choices` are the values that the field could take.
    """

    def __init__(self, message: str, field: str | None = None, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.field = field
        self.choices = tuple(choices)


class NoEnergyError(InputError):
    """A record in which water never flows through a pressure drop, as at a shut valve."""
