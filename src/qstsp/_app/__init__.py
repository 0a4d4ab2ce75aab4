"""The planner's page. It knows nothing of networks: it edits a command line, and shows the answers."""
