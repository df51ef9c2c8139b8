"""What a progress bar is owed."""

import numpy as np

from pz90_core.base.feedback import Feedback


def watched(job):
    """The result of `job(feedback)`, and the fractions shown, which must go forward from 0 and stay within 1."""
    shown = []
    result = job(Feedback(show_progress=shown.append))
    assert shown[0] == 0 and shown[-1] <= 1 + 1e-12 and np.diff(shown).min(initial=0) > -1e-12, shown
    return result, shown
