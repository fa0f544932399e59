"""The words for a planner's questions."""
