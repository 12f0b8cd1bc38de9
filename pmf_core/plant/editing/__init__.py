"""Changes to the plant: proposed, checked, saved and logged."""
