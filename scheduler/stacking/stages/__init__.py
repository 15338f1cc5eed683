"""The stages that add the tasks' moves to a draft."""
