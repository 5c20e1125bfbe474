"""The run-time controller, the resource agents and the closed loop."""
