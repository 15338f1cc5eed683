"""From the plan in force to the next command of each crane."""
