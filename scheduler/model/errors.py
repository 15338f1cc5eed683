"""The two ways in which a job ends badly without being a bug."""


class InputError(ValueError):
    """Bad input. Each of `problems` names a place, a cause and, where there is one, the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class JobError(RuntimeError):
    """The input was sound, but the job could not be done."""
