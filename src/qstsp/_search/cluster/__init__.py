"""Run slices on a Dask cluster. The driver stays in the caller's process, so no fault out there loses its state.

A frozen scheduler or worker raises nothing. So all that waits for one is a coroutine on the client's event loop,
where it can be abandoned, and the driver only ever waits for a time.
"""
