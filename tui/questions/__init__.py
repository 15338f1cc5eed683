"""What the screen asks before each action, and what it then sends."""
