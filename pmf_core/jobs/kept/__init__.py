"""What people ask of kept boards and of the names of parts."""
