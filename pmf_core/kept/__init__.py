"""What people have told us, which no run can make again."""
