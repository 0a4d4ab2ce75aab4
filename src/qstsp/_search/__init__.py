"""The one search driver, and the threads or cluster that it hands its slices to.

Nothing here knows what an answer or a subproblem holds: `subject.py` says all that is asked of them.
"""
