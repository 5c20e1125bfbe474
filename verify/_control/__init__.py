"""The run-time controller and the resource agents, fit to deploy."""
