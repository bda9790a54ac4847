"""What several test files share."""

from mmrsp import InputError


def complain(row, complaint):
    return InputError(complaint)
