"""The simulator: scenarios, plants, the grid, and the replay of logs and trajectories."""
