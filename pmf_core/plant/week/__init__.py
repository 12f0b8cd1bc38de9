"""What only a week reads of the plant: orders, changeover times and shifts."""
