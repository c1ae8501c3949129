"""The one way to ask about a formula. `engine.Engine` is the door, and nothing above it sees a compiler or a solver."""
