"""The one search driver, and the threads or cluster that it hands its slices to."""
