"""What the pages of boards need: choices, answers, storing and pictures."""
