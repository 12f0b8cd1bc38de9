"""What is shown of the factory itself."""
